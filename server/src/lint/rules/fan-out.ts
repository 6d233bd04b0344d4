import { count, listed } from '../../core/words';
import type { JoinView, Projection } from '../../profile/data';
import { sourcesUnder } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Block, Source, SourceColumn } from '../../sql/blocks';
import { childrenOf, isAggregate, sameExpression } from '../../sql/expressions';
import { wordSet } from '../../sql/keywords';
import type { BlockContext, Rule } from '../rule';
import {
  groupKeysOf,
  hasOperator,
  isComputable,
  joinsIn,
  ownColumns,
  ownSources,
  plainColumn,
  plainColumns,
  readsOnly,
  whereConjuncts,
} from '../../sql/conditions';
import { soundsLikeUnitPrice } from '../../rank/name-hints';
import { excerptAt, labelAmong, subjectOfColumns, subjectOfSources } from '../../sql/labels';
import { aggregateBeforeJoin } from '../fixes/aggregate-before-join';
import {
  aggregatesIn,
  callsIn,
  isCountingIdiom,
  keepsOnlySingleRows,
  withoutRepeats,
  type Call,
} from '../aggregates';
import { determinedBy } from '../determined';
import { selectRepeatedRows } from '../evidence-sql';
import { codesOf, projectGrouped, splitByRows } from '../join-groups';
import { isReferencing } from '../keys';
import { asGroupKeys, noteCaution, resultRows, type ResultRows } from '../result-rows';

export const fanOut: Rule = {
  code: 'fan-out',
  manual: {
    summary: 'An aggregate reads only tables whose rows the join repeats within a group.',
    details:
      'Joining an order to its lines gives the order once for each line, so its total is added up several ' +
      'times. The repeats are counted in the rows that pass WHERE, group by group, and `column = parameter` ' +
      'counts as one value. Window aggregates are checked by partition. Where a value is meant once for each ' +
      'joined row, say so with `ignore`.',
    example: 'SELECT SUM(o.total) FROM orders o JOIN order_lines l ON l.order_id = o.id;',
    silent: [
      'The aggregate is `MIN`, `MAX` or `COUNT(*)`, or has `DISTINCT`.',
      'It counts joined rows on purpose: `SUM(CASE … 1 … 0)`, `COUNT` of the row that the group stands for, ' +
        'or `COUNT` of a LEFT JOIN lookup that some rows lack.',
      'It reads several tables whose combination of rows does not repeat, as `SUM(l.quantity * p.price)` does.',
      'It is an `AVG` of the one row that the group stands for.',
    ],
    fix: 'Aggregates the table that causes the repeats before it is joined.',
  },
  checkJoin,
};

const CHANGED_BY_REPEATS =
  wordSet(`SUM TOTAL AVG COUNT GROUP_CONCAT STRING_AGG JSON_GROUP_ARRAY JSONB_GROUP_ARRAY
  JSON_ARRAYAGG MEDIAN PERCENTILE PERCENTILE_CONT PERCENTILE_DISC BIT_XOR STD STDDEV STDDEV_POP STDDEV_SAMP
  VARIANCE VAR_POP VAR_SAMP`);

/** Grouping by a name still means one row a group while namesakes add no more than this. */
const MOST_ROWS_A_NAME = 1.05;

interface Repeats {
  /** How often the aggregate reads the most repeated row, within one group. */
  most: number;
  /** The rows that it should read, and those that it does. */
  distinct: number;
  total: number;
  /** The distinct rows in an average group. */
  rowsAGroup: number;
}

async function checkJoin(context: BlockContext): Promise<void> {
  const { block } = context;
  if (keepsOnlySingleRows(block)) return;
  const suspects = withoutRepeats(callsIn(block)).filter((call) => isSuspect(call, block));
  if (suspects.length === 0) return;
  if (block.resultProblem) return context.skip(block.anchor, block.resultProblem);

  const rows = await resultRows(context);
  for (const call of suspects) await context.attempt(call.range, () => checkCall(call, rows, context));
}

function isSuspect(call: Call, block: Block): boolean {
  if (!CHANGED_BY_REPEATS.has(call.name) || call.distinct || call.star) return false;
  // In a grouped query, a window sees the groups rather than the rows.
  if (!isAggregate(call) && (block.groupBy || aggregatesIn(block).length > 0)) return false;
  const sources = sourcesRead(call, block);
  if (sources.length === 0 || sources.length === block.sources.length || isCountingIdiom(call)) return false;

  const keys = keysOf(call, block);
  if (call.name === 'COUNT' && isGrouped(call.args[0], keys, block)) return false;
  const given = [...sources.flatMap(({ columns }) => columns), ...plainColumns(keys)];
  const { rows } = determinedBy(given, block);
  return block.sources.some((source) => !sources.includes(source) && !rows.has(source));
}

function sourcesRead(call: Call, block: Block): Source[] {
  return ownSources({ ...call, over: undefined, orderBy: undefined }, block);
}

function keysOf(call: Call, block: Block): Expression[] {
  return call.over?.partitionBy ?? groupKeysOf(block);
}

function isGrouped(argument: Expression, keys: readonly Expression[], block: Block): boolean {
  return keys.some((key) => {
    const [column, keyColumn] = [plainColumn(argument), plainColumn(key)];
    if (!column || !keyColumn) return sameExpression(key, argument);
    const isEqual = determinedBy([keyColumn], block, false).columns.has(column);
    return column === keyColumn || (isEqual && !determinedBy([], block, false).columns.has(column));
  });
}

async function checkCall(call: Call, rows: ResultRows, context: BlockContext): Promise<void> {
  const { block, catalog, resolved } = context;
  const { view } = rows;
  const sources = sourcesRead(call, block);
  if (call.name === 'COUNT' && sources.every((source) => isOptionalLookup(source, view, block))) return;
  const keys = [...asGroupKeys(keysOf(call, block), block, catalog), ...rows.pinned];
  const repeats = await repeatsOf(call, sources, keys, view, context);
  if (repeats.most <= 1) return noteCaution(rows, context);
  if (readsTheGroupsRow(call, sources, repeats, block)) return;

  const names = listed(sources.map((source) => labelAmong(source, block.sources)));
  const noun = sources.length > 1 ? 'combination' : 'row';
  const columns = call.args.flatMap((argument) => ownColumns(argument, block));
  const others = block.sources.filter((source) => !sources.includes(source));
  const fix = await aggregateBeforeJoin(call, context, (rest) => repeatsWithin(rest, sources, keys, view));
  context.report({
    range: call.range,
    message:
      `${excerptAt(call.range, resolved)} reads the same ${names} ${noun} up to ${count(repeats.most)} times` +
      `${keysOf(call, block).length > 0 ? ' in a group' : ''}: the join turns ${count(repeats.distinct, noun)} ` +
      `into ${count(repeats.total)}. ${adviceOn(call, columns)}`,
    subject: `${call.name}(${subjectOfColumns(columns)}) with ${subjectOfSources(others)}`,
    evidenceSql: selectRepeatedRows(view.plan, sources, keys, catalog),
    fixes: fix ? [fix] : [],
  });
}

function adviceOn(call: Call, columns: readonly SourceColumn[]): string {
  if (call.name === 'COUNT') return 'Count with DISTINCT, or use COUNT(*) if joined rows are meant.';
  return columns.some(({ name }) => soundsLikeUnitPrice(name))
    ? 'If it is due once for each joined row, that is right and you can ignore this. If not, aggregate before joining.'
    : 'Aggregate before joining.';
}

/** Where a group stands for one row, COUNT of that row counts its matches, and AVG gives its value. */
function readsTheGroupsRow(call: Call, sources: Source[], { rowsAGroup }: Repeats, block: Block): boolean {
  if (call.name !== 'COUNT' && call.name !== 'AVG') return false;
  if (rowsAGroup > (call.name === 'COUNT' ? MOST_ROWS_A_NAME : 1)) return false;
  // One order for each customer is chance: the query must single the row out by a column of its own.
  const keys = keysOf(call, block);
  const filters = whereConjuncts(block).filter((condition) => readsOnly(condition, sources));
  const choosing = (keys.length > 0 ? keys : filters).flatMap((key) => ownColumns(key, block));
  const { columns, rows } = determinedBy(choosing, block);
  return sources.every(
    (source) =>
      rows.has(source) || source.columns.some((column) => columns.has(column) && !isReferencing(column)),
  );
}

/** `COUNT(manager.id)` after a LEFT JOIN to the one manager is the usual way to count the rows that have one. */
function isOptionalLookup(source: Source, view: JoinView, block: Block): boolean {
  const join = joinsIn(block.from).find(
    ({ type, right }) => type === 'left' && sourcesUnder(right).includes(source),
  );
  const position = view.plan.steps.findIndex((step) => step.join.keyword === join?.keyword);
  return (
    position >= 0 &&
    view.steps[position].left.unmatched > 0 &&
    view.steps.slice(position).every(({ left }) => left.mostMatches <= 1)
  );
}

async function repeatsOf(
  call: Call,
  sources: Source[],
  keys: Expression[],
  view: JoinView,
  context: BlockContext,
): Promise<Repeats> {
  const repeats = { most: 0, distinct: 0, total: 0, rowsAGroup: 0 };
  if (sources.some((source) => !source.padded && view.repetitions(source).every((times) => times <= 1))) {
    return repeats;
  }
  const { projection, groups } = await projectGrouped(view, sources, keys);
  const isRead = await readPositions(call, sources, projection, view, context);
  const rows = splitByRows(groups, sources, projection);
  const times = new Float64Array(rows.sizes.length);
  rows.ids.forEach((row, position) => {
    if (isRead(position)) times[row] += projection.weights[position];
  });

  for (const time of times.filter((time) => time > 0)) {
    repeats.most = Math.max(repeats.most, time);
    repeats.distinct++;
    repeats.total += time;
  }
  return { ...repeats, rowsAGroup: rows.sizes.length / groups.sizes.length };
}

/** An aggregate passes over NULLs and the rows that its FILTER rejects. */
async function readPositions(
  call: Call,
  sources: Source[],
  projection: Projection,
  view: JoinView,
  { block, catalog }: BlockContext,
): Promise<(position: number) => boolean> {
  const [argument] = call.args;
  const value: Expression = call.filter
    ? { kind: 'case', range: call.range, branches: [{ when: call.filter, then: argument }] }
    : argument;
  const codes: Int32Array[] = [];
  for (const operand of operandsOf(value).filter((part) => isComputable(part, block, catalog))) {
    codes.push(await codesOf(operand, projection, view));
  }
  const rows = sources.map((source) => projection.rows(source));
  return (position) => codes.every((code) => code[position] !== 0) && rows.some((row) => row[position] >= 0);
}

/** A sum or product is NULL just where an operand is, which spares the database computing it for every row. */
function operandsOf(value: Expression): Expression[] {
  if (value.kind === 'literal' && value.type !== 'null') return [];
  return hasOperator(value, ['+', '-', '*']) ? childrenOf(value).flatMap(operandsOf) : [value];
}

/** Whether the rows would still repeat within a group if only `rest` were joined. */
async function repeatsWithin(
  rest: Source[],
  sources: Source[],
  keys: Expression[],
  view: JoinView,
): Promise<boolean> {
  const { projection, groups } = await projectGrouped(view, rest, keys);
  const { ids, sizes } = splitByRows(groups, sources, projection);
  const rows = sources.map((source) => projection.rows(source));
  return ids.some((id, position) => sizes[id] > 1 && rows.some((row) => row[position] >= 0));
}
