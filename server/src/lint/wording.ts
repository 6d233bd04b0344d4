// Phrases that several rules use.
import type { Cell } from '../core/profile';
import { count, listed } from '../core/words';
import type { Expression } from '../sql/ast';
import type { Block, Source } from '../sql/blocks';
import { plainColumn } from '../sql/conditions';
import { columnLabel, labelAmong, valueLabel } from '../sql/labels';
import type { RuleContext, RuleFinding } from './rule';

const MOST_DECIMALS = 8;

export function namesOf(sources: readonly Source[], block: Block): string {
  return listed(sources.map((source) => labelAmong(source, block.sources)));
}

/** " where a.x is '1' and b.y is NULL", or " in one group" for computed keys; empty without keys. */
export function whereValues(keys: readonly Expression[], cells: readonly Cell[]): string {
  const values = keys.map((key, position) => {
    const column = plainColumn(key);
    return column && `${columnLabel(column)} is ${valueLabel(cells[position])}`;
  });
  if (!values.every((value) => value !== undefined)) return ' in one group';
  return values.length > 0 ? ` where ${listed([...new Set(values)])}` : '';
}

export function twoValues(values: readonly Cell[]): string {
  return listed(values.map(valueLabel));
}

/** Both with as many decimals as it takes to tell them apart: "20,848.62" and "2,328.60". */
export function contrasted(one: number, other: number): string[] {
  let decimals = [one, other].every(Number.isInteger) ? 0 : 2;
  while (decimals < MOST_DECIMALS && one.toFixed(decimals) === other.toFixed(decimals)) decimals++;
  return [one, other].map((amount) => {
    if (Math.abs(amount) > Number.MAX_SAFE_INTEGER) return amount.toExponential(3);
    const [whole, fraction] = Math.abs(amount).toFixed(decimals).split('.');
    return `${amount < 0 ? '-' : ''}${count(Number(whole))}${fraction ? `.${fraction}` : ''}`;
  });
}

/** A finding, and what the others of its cause call it. */
export interface Symptom {
  finding: RuleFinding;
  label: string;
}

const MOST_NAMED = 3;

/** Reports the first that is not dismissed, and names the rest in it. */
export function reportOnce(symptoms: readonly Symptom[], context: RuleContext): void {
  const [first, ...others] = symptoms.filter(({ finding }) => !context.isDismissed(finding.subject));
  if (!first) return;
  const labels = others.map(({ label }) => label);
  const named = labels.length > MOST_NAMED ? [...labels.slice(0, 2), `${labels.length - 2} more`] : labels;
  const rest = named.length > 0 ? ` The same goes for ${listed(named)}.` : '';
  context.report({ ...first.finding, message: first.finding.message + rest });
}
