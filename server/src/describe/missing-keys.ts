// The unique constraints that would turn a "one" which only the rows show into a promise.
import type { TableInfo } from '../core/catalog';
import { isLocalRefusal } from '../core/errors';
import type { Cardinality, StepProfile } from '../core/profile';
import { quoteName, quoteTable } from '../core/quote';
import { meaningOfJoin } from '../logic/meaning';
import type { DataAccess } from '../profile/data';
import { sourcesUnder, type PlanStep } from '../profile/plan';
import type { Block, Source } from '../sql/blocks';
import { equatedIn, ownColumns, plainColumns } from '../sql/conditions';

const HANDS = ['left', 'right'] as const;

export async function missingKeysOf(
  step: PlanStep,
  measured: StepProfile,
  declared: Cardinality,
  block: Block,
  data: DataAccess,
): Promise<StepProfile['missingKeys']> {
  if (measured.left.unmatched === measured.left.rows) return undefined;
  const missing: NonNullable<StepProfile['missingKeys']> = [];
  for (const [position, hand] of HANDS.entries()) {
    const isOne = (cardinality: Cardinality): boolean => cardinality.split(':')[position] === '1';
    if (!isOne(measured.cardinality) || isOne(declared)) continue;
    for (const source of sourcesUnder(step[hand])) {
      const { table } = source;
      const columns = equatedColumns(source, step);
      if (table?.kind !== 'table' || table.module || columns.length === 0) continue;
      const moreKeys = (other: TableInfo): string[][] => (other === table ? [columns] : []);
      if (!isOne(meaningOfJoin(step, block.sources, data.catalog, { moreKeys }).promiseOf(step).cardinality))
        continue;
      // Two rows that shared the columns would both match the same row, unless neither matches any.
      const read = step.conditions.flatMap((condition) => ownColumns(condition, block));
      const isShown =
        step[hand].kind === 'source' &&
        measured[hand].unmatched === 0 &&
        read.every((column) => column.source !== source || columns.includes(column.name));
      if (isShown || (await isUnique(table, columns, data))) missing.push({ table: table.name, columns });
      break;
    }
  }
  return missing.length > 0 ? missing : undefined;
}

function equatedColumns(source: Source, { conditions }: PlanStep): string[] {
  const equated = plainColumns(conditions.flatMap(equatedIn).flat());
  return source.columns.filter((column) => column.base && equated.includes(column)).map(({ name }) => name);
}

/** Whether the database would accept the constraint today. */
async function isUnique(table: TableInfo, columns: readonly string[], data: DataAccess): Promise<boolean> {
  const { dialect } = data.database;
  const names = columns.map((name) => quoteName(name, dialect));
  const sql =
    `SELECT 1 FROM ${quoteTable(table, dialect)} WHERE ${names.map((name) => `${name} IS NOT NULL`).join(' AND ')} ` +
    `GROUP BY ${names.join(', ')} HAVING COUNT(*) > 1 LIMIT 1`;
  try {
    return (
      (await data.fitsInMemory([table])) && (await data.database.query(sql, 1, data.budget)).rows.length === 0
    );
  } catch (error) {
    if (isLocalRefusal(error)) return false;
    throw error;
  }
}
