// Columns that are calculated from others in their row, or merely repeat one.
import type { Budget } from '../../core/budget';
import type { TableInfo } from '../../core/catalog';
import { groupBy, haveSameItems, isSubset, obtain } from '../../core/collections';
import { isInForeignKey } from '../../core/tables';
import type { EncodedTable } from '../../db/database';
import { isCut } from '../../db/cells';
import { firstRows } from '../../fd/codes';
import { attributesOf, determinantRank, isMoment, spreadFilledRows } from '../../rank/attributes';
import { withoutBlanks } from '../../rank/blanks';
import { closureOf } from '../../rank/closure';
import { Effort } from '../../rank/effort';
import { soundsLikeEditStamp, soundsLikeTotal } from '../../rank/name-hints';
import { spreadOf } from '../../rank/row-groups';
import type { Formula } from '../analysis';
import type { Comparison } from './comparison';
import { findFormulas, type Found } from './formula-search';
import { columnsOf, SHAPES } from './formulas';
import { numberColumns } from './numbers';

export interface Derivation extends Comparison {
  column: number;
  formula: Formula;
}

/** Equal columns need so many rows beside those of their commonest value. */
const TELLING_ROWS = 20;
const SIGNATURE_ROWS = 8;
const FORMULA_EFFORT = 200_000_000;

const derivationsByTable = new WeakMap<EncodedTable, { derived: Derivation[]; complete: boolean }>();

/** No column is derived twice, or from itself by way of others. */
export function derivedColumns(
  table: TableInfo,
  encoded: EncodedTable,
  budget: Budget,
): { derived: Derivation[]; complete: boolean } {
  return obtain(derivationsByTable, encoded, () => {
    const effort = new Effort(FORMULA_EFFORT, budget);
    const chosen = duplicates(table, encoded);
    const columns = numberColumns(table, encoded).filter(
      ({ position }) => !chosen.some(({ column }) => column === position),
    );
    const involved = ({ column, formula }: Derivation): number[] => [column, ...columnsOf(formula)];
    for (const found of likeliestFirst(findFormulas(columns, encoded.rows, effort), table)) {
      const feeds = chosen.map(({ column, formula }) => ({ lhs: [column], rhs: columnsOf(formula) }));
      const isTaken = chosen.some(
        (other) => other.column === found.column || haveSameItems(involved(other), involved(found)),
      );
      if (!isTaken && !closureOf(columnsOf(found.formula), feeds).has(found.column)) chosen.push(found);
    }
    // The database keeps a generated column right.
    const derived = chosen.filter(({ column }) => !table.columns[column].generated);
    return { derived: derived.sort((a, b) => a.column - b.column), complete: !effort.exhausted };
  });
}

/** `a + b = c` can be solved for any of the three. The result is mostly named like one, or comes last. */
function likeliestFirst(all: readonly Found[], table: TableInfo): Found[] {
  const isOutdone = (one: Found): boolean =>
    all.some((other) => {
      if (other.column !== one.column) return false;
      const [own, others] = [columnsOf(one.formula), columnsOf(other.formula)];
      // A formula without a constant is the plainer one, even with an operand more.
      const isPlainer = own.length > others.length && (one.scaled || !other.scaled);
      if (isPlainer) return isSubset(others, own) && other.exceptions <= one.exceptions;
      return own.length < others.length && isSubset(own, others) && other.exceptions < one.exceptions;
    });
  const order = ({ column, formula, shape, scaled, exceptions }: Found): number[] => {
    const { name, generated } = table.columns[column];
    const divides = 'operator' in formula && formula.operator === '/';
    const kind = shape.operands === 1 ? 2.5 : shape.operands + Number(scaled) + Number(divides);
    return [
      -Number(Boolean(generated)),
      kind,
      -Number(soundsLikeTotal(name)),
      -column,
      exceptions,
      SHAPES.indexOf(shape),
    ];
  };
  return all
    .filter((one) => !isOutdone(one))
    .map((found) => ({ found, keys: order(found) }))
    .sort((a, b) => a.keys.map((key, i) => key - b.keys[i]).find(Boolean) ?? 0)
    .map(({ found }) => found);
}

/** A start that always equals its end is a fact about events, so moments are left out. So are two references. */
function duplicates(table: TableInfo, encoded: EncodedTable): Derivation[] {
  const attributes = attributesOf(table, encoded);
  const eligible = [...attributes.keys()].filter((position) => {
    const { name, column } = attributes[position];
    const { filled, commonest } = spreadOf(withoutBlanks(column));
    return (
      filled - commonest >= TELLING_ROWS && !isMoment(attributes[position]) && !soundsLikeEditStamp(name)
    );
  });
  const signature = (position: number): string => {
    const { column } = attributes[position];
    return spreadFilledRows(column.codes, SIGNATURE_ROWS)
      .map((row) => `${row} ${column.cell(row)}`)
      .join();
  };
  const rank = (position: number): number => determinantRank(attributes[position]);
  return [...groupBy(eligible, signature).values()].flatMap((alike) => {
    alike.sort((a, b) => rank(a) - rank(b));
    return alike.flatMap((column, i): Derivation[] => {
      if (rank(column) === 0 || isInForeignKey(table, attributes[column].name)) return [];
      const original = alike.slice(0, i).find((other) => areEqual(encoded, column, other));
      if (original === undefined) return [];
      const rows = spreadOf(encoded.columns[column]).filled;
      return [{ column, formula: { column: original }, rows, exceptions: 0, tolerance: 0 }];
    });
  });
}

function areEqual({ columns }: EncodedTable, first: number, second: number): boolean {
  const [one, other] = [columns[first], columns[second]];
  const models = firstRows({ codes: one.values, size: one.valueCount });
  return (
    one.values.every((id, row) => other.values[row] === other.values[models[id]]) &&
    models.every((row) => row < 0 || (one.cell(row) === other.cell(row) && !isCut(one.cell(row) ?? '')))
  );
}
