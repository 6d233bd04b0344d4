// What declared keys and the block's equalities prove about its rows, without reading any.
import { sourcesUnder } from '../profile/plan';
import type { Expression } from '../sql/ast';
import type { Block, Join, Source, SourceColumn } from '../sql/blocks';
import { equatedIn, joinsIn, ownColumns, plainColumn, whereConjuncts } from '../sql/conditions';
import { coversUniqueKey, uniqueKeysOf } from './keys';

export interface Determined {
  columns: Set<SourceColumn>;
  /** The sources whose very row is determined. */
  rows: Set<Source>;
}

interface Implication {
  from: SourceColumn[];
  to: SourceColumn | Source;
}

/** All that the given columns determine in the block's result. Keys can be left out of the proof. */
export function determinedBy(given: readonly SourceColumn[], block: Block, useKeys = true): Determined {
  const implications = [...fromEqualities(block), ...(useKeys ? fromKeys(block) : [])];
  const determined: Determined = { columns: new Set(given), rows: new Set() };
  for (;;) {
    const next = implications.findIndex(({ from }) => from.every((column) => determined.columns.has(column)));
    if (next < 0) return determined;
    const [{ to }] = implications.splice(next, 1);
    if ('columns' in to) determined.rows.add(to);
    for (const column of 'columns' in to ? to.columns : [to]) determined.columns.add(column);
  }
}

/** The right side of a LEFT JOIN, if it is a table of which the condition picks at most one row by key. */
export function lookedUpSource(join: Join, block: Block): Source | undefined {
  if (join.type !== 'left' || join.right.kind !== 'source') return undefined;
  const { source } = join.right;
  const fixed = fixedColumns(join.conditions, block).filter(({ by }) => by?.source !== source);
  const columns = fixed.map(({ column }) => column);
  return coversUniqueKey(columns, source) ? source : undefined;
}

function fromEqualities(block: Block): Implication[] {
  return fixedColumns(alwaysTrue(block), block).map(({ column, by }) => ({
    from: by ? [by] : [],
    to: column,
  }));
}

function fromKeys(block: Block): Implication[] {
  const compared = new Set(alwaysTrue(block).flatMap(equatedIn).flat().map(plainColumn));
  const isNeverNull = (column: SourceColumn): boolean =>
    !column.base?.column.nullable || compared.has(column);
  const byKey = block.sources.flatMap((source) =>
    uniqueKeysOf(source)
      .filter((key) => key.every(isNeverNull))
      .map((key) => ({ from: key, to: source })),
  );
  const byLookup = joinsIn(block.from).flatMap((join) => {
    const source = lookedUpSource(join, block);
    if (!source || !isNeverPadded(join)) return [];
    const read = join.conditions.flatMap((condition) => ownColumns(condition, block));
    return [{ from: read.filter((column) => column.source !== source), to: source }];
  });
  return [...byKey, ...byLookup];
}

/** Whether every row of the result comes from a row of this join. */
function isNeverPadded(join: Join): boolean {
  return sourcesUnder(join).some((source) => !source.padded);
}

/** The conditions that every row of the result meets. */
function alwaysTrue(block: Block): Expression[] {
  const inner = joinsIn(block.from).filter((join) => join.type === 'inner' && isNeverPadded(join));
  return [...inner.flatMap((join) => join.conditions), ...whereConjuncts(block)];
}

/** The columns that an equality narrows to one value: that of another column, or a constant. */
function fixedColumns(
  conditions: readonly Expression[],
  block: Block,
): { column: SourceColumn; by?: SourceColumn }[] {
  return conditions
    .flatMap(equatedIn)
    .flatMap(([left, right]) => [
      [left, right],
      [right, left],
    ])
    .flatMap(([operand, value]) => {
      const column = plainColumn(operand);
      if (!column || !block.sources.includes(column.source) || !picksOneValue(column, value)) return [];
      return [{ column, by: ownColumns(value, block)[0] }];
    });
}

function picksOneValue(column: SourceColumn, value: Expression): boolean {
  if (value.kind === 'parameter') return true;
  if (value.kind === 'literal') return value.type === 'string' || column.base?.column.family === 'integer';
  const other = plainColumn(value);
  return !!other && compareAlike(column, other);
}

/** Under another type or collation, `=` can match several values that a key keeps apart. */
export function compareAlike(one: SourceColumn, other: SourceColumn): boolean {
  const [first, second] = [one.base?.column, other.base?.column];
  return !!first && first.family === second?.family && first.collation === second.collation;
}
