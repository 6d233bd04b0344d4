// Pairs of conditions that no value meets together, under any collation or affinity.
import type { Catalog } from '../core/catalog';
import { isNumeric } from '../core/tables';
import { originOf } from '../logic/references';
import { isNumberText, numberIn, OUTCOMES, textIn, type Comparison } from './comparisons';

/** Texts of one such shape sort as the moments that they stand for. */
const MOMENT = /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?$/;

/** Both must be about the same column. */
export function contradict(one: Comparison, other: Comparison, catalog: Catalog): boolean {
  const order = orderOf(one, other, catalog);
  if (order === undefined) return false;
  if (order === 'different') return one.operator === '=' && other.operator === '=';
  // With the constants at 0 and at `order`, these stand for all the places that a value can have.
  return ![-2, -1, -0.5, 0, 0.5, 1, 2].some(
    (value) =>
      OUTCOMES[one.operator]!.includes(Math.sign(value)) &&
      OUTCOMES[other.operator]!.includes(Math.sign(value - order)),
  );
}

/** The sign of the second constant less the first, as the column compares them; or only that they differ. */
function orderOf(one: Comparison, other: Comparison, catalog: Catalog): number | 'different' | undefined {
  const declared = originOf(one.column, catalog)?.column;
  const [first, second] = [one, other].map((comparison) => numberIn(comparison.other));
  if (first !== undefined && second !== undefined) {
    return first === second || (declared && isNumeric(declared)) ? Math.sign(second - first) : 'different';
  }
  const [text, otherText] = [one, other].map((comparison) => textIn(comparison.other));
  if (text === undefined || otherText === undefined) return undefined;
  if (text === otherText) return 0;
  if (declared?.family !== 'text' && declared?.family !== 'time') {
    return catalog.syntax.dialect === 'sqlite' &&
      ![text, otherText].some(isNumberText) &&
      differ(text, otherText)
      ? 'different'
      : undefined;
  }
  if (MOMENT.test(text) && MOMENT.test(otherText) && text.length === otherText.length)
    return text < otherText ? 1 : -1;
  return declared.family === 'text' && differ(text, otherText) ? 'different' : undefined;
}

/** Collations disagree about case, spaces and all that is not ASCII. */
function differ(one: string, other: string): boolean {
  const fold = (text: string): string => text.toLowerCase().trim();
  return /^[ -~]*$/.test(one + other) && fold(one) !== fold(other);
}
