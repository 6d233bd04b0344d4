// How often a join repeats the rows that an aggregate reads, and what that does to its value.
import type { Cell } from '../../core/profile';
import { meaningOf } from '../../logic/meaning';
import { groupBy, printColumn } from '../../profile/plan-sql';
import type { Expression } from '../../sql/ast';
import type { Source, SourceColumn } from '../../sql/blocks';
import { hasOperator, plainColumn } from '../../sql/conditions';
import { childrenOf } from '../../sql/expressions';
import { printExpression } from '../../sql/print';
import type { Call } from '../aggregates';
import type { BlockContext } from '../rule';
import { askOfRows, keyCounts } from './listing';
import { isKnown, type ResultRows } from './result-rows';

/** About the group in which a row repeats most. */
export interface Repeats {
  most: number;
  /** False where `most` is only what the join's first rows show. */
  isWhole: boolean;
  /** Present where the whole group was listed. */
  group?: {
    keys: Cell[];
    distinctRows: number;
    joinedRows: number;
    /** The aggregate's value as written, and with each row once; where it is a sum, average or count. */
    values?: { given: number; once: number };
  };
}

export interface RepeatsQuestion {
  sources: readonly Source[];
  /** Tells the rows apart, in place of the sources' own identity. */
  key?: readonly SourceColumn[];
  keys: readonly Expression[];
  /** Only the rows that it reads count, and an average only if the repeats change it. */
  call?: Call;
  /** Passes over the groups that hold just one row of the sources. */
  amongSeveral?: boolean;
}

/** Floating-point sums of the same numbers in another order differ by less. */
const ROUNDING = '1e-9';

export async function repeatsIn(
  { plan, isExact }: ResultRows,
  question: RepeatsQuestion,
  context: BlockContext,
): Promise<Repeats | undefined> {
  const { sources, key, keys, call, amongSeveral } = question;
  const counted = key ? undefined : await countedRepeats(plan, question, context);
  if (counted !== undefined) return counted > 1 ? { most: counted, isWhole: true } : undefined;

  const { amount, conditions } = reading(call, context);
  const values = [amount ?? '1', ...(key ?? []).map((column) => printColumn(column, context.catalog))];
  const isAverage = call?.name === 'AVG';
  const [given, once] = isAverage ? ['SUM(v0 * n) / SUM(n)', 'AVG(v0)'] : ['SUM(v0 * n)', 'SUM(v0)'];
  const isChanged = amount ? `ABS(${given} - ${once}) > ${ROUNDING} * ABS(${once})` : 'MIN(n) < MAX(n)';
  const faults = ['MAX(n) > 1', ...(isAverage ? [isChanged] : []), ...(amongSeveral ? ['COUNT(*) > 1'] : [])];
  const answer = await askOfRows(
    plan,
    {
      keys,
      identified: key ? [] : sources,
      values,
      conditions,
      select: ({ from, keys, identity }) =>
        `SELECT ${['MAX(n)', 'COUNT(*)', 'SUM(n)', given, once, ...keys].join(', ')} FROM (SELECT ` +
        `${[...keys, 'v0', 'COUNT(*) AS n'].join(', ')} FROM ${from}${groupBy([...keys, ...identity, ...values.map((_, at) => `v${at}`)])}` +
        `) AS jedi_repeats${groupBy(keys)} HAVING ${faults.join(' AND ')} ORDER BY 1 DESC`,
    },
    context,
  );
  if (!answer) return undefined;
  const { cells, isWhole } = answer;
  const [most, distinctRows, joinedRows, asWritten, eachOnce] = cells.map(Number);
  const group = { keys: cells.slice(5), distinctRows, joinedRows };
  if (!isWhole) return { most, isWhole };
  const isMeasured = amount !== undefined && isExact;
  return {
    most,
    isWhole,
    group: { ...group, values: isMeasured ? { given: asWritten, once: eachOnce } : undefined },
  };
}

/** The most repeats by key counts, where the join is too large to list and they settle the question. */
async function countedRepeats(
  plan: ResultRows['plan'],
  { sources: [source, ...others], keys, call, amongSeveral }: RepeatsQuestion,
  context: BlockContext,
): Promise<number | undefined> {
  const view = others.length === 0 ? await keyCounts(plan, context) : undefined;
  if (!view) return undefined;
  const column = call?.args[0] && plainColumn(call.args[0]);
  const codes = column?.source === source ? view.table(source).columns[column.index].codes : undefined;
  const most = view
    .repetitions(source)
    .reduce((max, times, row) => (codes?.[row] === 0 ? max : Math.max(max, times)), 0);
  const known = meaningOf(context.block, context.catalog).determinedBy([source]);
  const readsAll = !call || ((call.star || !!codes) && !call.filter && call.name !== 'AVG');
  return most <= 1 || (readsAll && !amongSeveral && keys.every(known.has)) ? most : undefined;
}

/** What each row adds to the aggregate, if that is a number, and the conditions under which it adds anything. */
export function reading(
  call: Call | undefined,
  context: BlockContext,
): { amount?: string; conditions: string[] } {
  if (!call) return { conditions: [] };
  const print = (expression: Expression): string => printExpression(expression, context.catalog);
  const { name, filter, args } = call;
  const known = (parts: Expression[]): string[] => parts.filter((part) => isKnown(part, context)).map(print);
  const conditions = [
    ...known(args.slice(0, 1).flatMap(operandsOf)).map((operand) => `${operand} IS NOT NULL`),
    ...known(filter ? [filter] : []),
  ];
  if (![...args, ...(filter ? [filter] : [])].every((part) => isKnown(part, context))) return { conditions };
  if (name === 'COUNT') return { amount: '1', conditions };
  if (!['SUM', 'TOTAL', 'AVG'].includes(name)) return { conditions };
  const amount = `(${print(args[0])} * 1e0)`;
  return {
    amount,
    conditions: name === 'AVG' ? [...conditions, `${amount} IS NOT NULL`] : [...conditions, `${amount} <> 0`],
  };
}

/** A sum or product is NULL just where an operand is, which helps where another operand is a parameter. */
function operandsOf(value: Expression): Expression[] {
  if (value.kind === 'literal' && value.type !== 'null') return [];
  return hasOperator(value, ['+', '-', '*']) ? childrenOf(value).flatMap(operandsOf) : [value];
}
