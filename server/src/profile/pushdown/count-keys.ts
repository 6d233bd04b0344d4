import { MemoryExhausted } from '../../core/budget';
import { quoteTable } from '../../core/quote';
import type { EncodedColumn } from '../../db/database';
import { histogram } from '../../fd/codes';
import { countMatches, type StepCounts } from '../../fd/join-step';
import type { DataAccess } from '../data';
import { codesByValue, valuesOf } from '../join-context';
import { keepsUnmatched, type PlanNode, type PlanStep } from '../plan';
import { alikeColumns, conditionsOf, SIDES } from '../step-conditions';

/** One table must have so many times the rows of the other, which promises that its keys repeat. */
const LEAST_RATIO = 8;
const SHARE_OF_MEMORY = 1 / 8;

/**
 * SQLite groups by sorting, which takes several times as long as reading one column. So the key of a large
 * table that looks up a small one is read and tallied here, where that fits. `inputs` are the step's sides.
 */
export async function countByReadKeys(
  step: PlanStep,
  inputs: PlanNode[],
  data: DataAccess,
): Promise<StepCounts | undefined> {
  const { database, budget } = data;
  const [condition, ...others] = step.conditions;
  if (database.dialect !== 'sqlite' || data.settings.strategy !== 'auto') return undefined;
  if (
    !condition ||
    others.length > 0 ||
    !alikeColumns(condition) ||
    inputs.some(({ kind }) => kind !== 'source')
  )
    return undefined;
  const columns = conditionsOf(step)
    .columnsBySide([condition])
    .flatMap((own) => own[0]?.base ?? []);
  if (columns.length < 2) return undefined;
  const rows = [(await data.sizeOf(columns[0].table)).rows, (await data.sizeOf(columns[1].table)).rows];
  if (Math.max(...rows) < LEAST_RATIO * Math.min(...rows) || Math.max(...rows) > budget.limits.rows)
    return undefined;

  const encoded: EncodedColumn[] = [];
  for (const { table, column } of columns) {
    const relation = { sql: quoteTable(table, 'sqlite'), table, label: table.name, columns: [column.name] };
    try {
      encoded.push((await database.read(relation, budget.withMemory(SHARE_OF_MEMORY))).columns[0]);
    } catch (error) {
      if (error instanceof MemoryExhausted) return undefined;
      throw error;
    }
  }
  const keys = database.matchKeys(encoded[0], encoded[1]);
  if (!keys) return undefined;
  // Each value stands for its rows.
  const sides = SIDES.map((side, index) => ({
    keys: { codes: keys[side], size: keys.size },
    values: { codes: codesByValue(encoded[index]), size: encoded[index].size },
    preserved: keepsUnmatched(step, side),
  }));
  return countMatches(
    sides,
    encoded.map((column) => histogram(valuesOf(column))),
  ).counts;
}
