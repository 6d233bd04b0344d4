import { groupBy } from '../../core/collections';
import type { Severity } from '../../core/rule-codes';
import { count } from '../../core/words';
import { meaningOf } from '../../logic/meaning';
import { isReferencing } from '../../logic/references';
import { soundsLikeUnitPrice } from '../../rank/name-hints';
import type { Expression } from '../../sql/ast';
import type { Source } from '../../sql/blocks';
import { joinsIn, ownColumns, readsOnly, sourcesOf, whereConjuncts } from '../../sql/conditions';
import { isAggregate, sameExpression } from '../../sql/expressions';
import { wordSet } from '../../sql/keywords';
import { excerptAt, subjectOfColumns, subjectOfSources } from '../../sql/labels';
import {
  aggregatesIn,
  callsIn,
  isTally,
  keepsOnlySingleRows,
  keysOf,
  sourcesNamedIn,
  sourcesRead,
  withoutRepeats,
  type Call,
} from '../aggregates';
import { carriedRowsOf } from '../carried-rows';
import { aggregateBeforeJoin } from '../fixes/aggregate-before-join';
import { withSourcesInlined } from '../inline';
import { severityOfRepeats } from '../lookups';
import { blocksFeeding } from '../nesting';
import { selectRepeatedRows } from '../rows/evidence-sql';
import { repeatsIn, type Repeats } from '../rows/repeats';
import { asGroupKeys, noteCaution, resultRows } from '../rows/result-rows';
import type { BlockContext, Rule, RuleFinding } from '../rule';
import { crossedBranches, declaredToMany } from '../to-many';
import { contrasted, namesOf, reportOnce, whereValues, type Symptom } from '../wording';

export const fanOut: Rule = {
  code: 'fan-out',
  manual: {
    summary: 'An aggregate takes its values from rows that the join repeats within a group.',
    details:
      'Joining an order to its lines gives the order once for each line, so its total is added up several ' +
      'times. The rule sees through views, CTEs and derived tables; through one that groups or has a ' +
      "window function, only if it shows the table's key. It checks window " +
      'aggregates by partition. `COUNT(*)` and its conditional forms are checked where two one-to-many joins ' +
      'multiply each other. It is only an information where the value may well be meant once for each joined ' +
      "row, going by the column's name and the order of the tables.",
    example: 'SELECT SUM(o.total) FROM orders o JOIN order_lines l ON l.order_id = o.id;',
    silent: [
      'The aggregate is `MIN` or `MAX`, or has `DISTINCT`.',
      'It counts joined rows on purpose: `COUNT(*)`, `SUM(CASE … 1 … 0)`, `COUNT` of the row that the group ' +
        'stands for, or `COUNT` of a LEFT JOIN lookup that rows may lack.',
      'It reads several tables whose combination of rows does not repeat, as `SUM(l.quantity * p.price)` does.',
      'It reads a price or rate that is looked up for each row of a table named before it.',
      'It is an `AVG` that the repeats leave unchanged.',
    ],
    fix: 'Aggregates the table that causes the repeats before it is joined.',
  },
  checkResult,
};

const CHANGED_BY_REPEATS =
  wordSet(`SUM TOTAL AVG COUNT GROUP_CONCAT STRING_AGG JSON_GROUP_ARRAY JSONB_GROUP_ARRAY
  JSON_ARRAYAGG MEDIAN PERCENTILE PERCENTILE_CONT PERCENTILE_DISC BIT_XOR STD STDDEV STDDEV_POP STDDEV_SAMP
  VARIANCE VAR_POP VAR_SAMP`);

type Verdict = Pick<RuleFinding, 'message' | 'certainty' | 'severity' | 'evidenceSql'>;

async function checkResult(context: BlockContext): Promise<void> {
  const { block, catalog, resolved } = context;
  const calls = withoutRepeats(callsIn(block)).filter(
    (call) => CHANGED_BY_REPEATS.has(call.name) && !call.distinct,
  );
  if (calls.length === 0 || keepsOnlySingleRows(block) || context.explained.has(block)) return;
  const flat = { ...context, block: withSourcesInlined(block, catalog) };

  const symptoms: (Symptom & { cause: string })[] = [];
  for (const written of calls) {
    // In a grouped query, a window sees the groups rather than the rows.
    if (!isAggregate(written) && (block.groupBy || aggregatesIn(block).length > 0)) continue;
    const call = callsIn(flat.block).find(({ range }) => range === written.range)!;
    const sources = isTally(call) ? crossedBranches(call, flat) : suspectsOf(call, flat);
    const verdict =
      sources.length > 0 && (await context.attempt(call.range, () => judge(call, sources, flat)));
    if (!verdict) continue;
    for (const inner of blocksFeeding(block).slice(1)) context.explained.add(inner);
    const fixes = isTally(call) ? [] : aggregateBeforeJoin(written, context);
    const finding = { ...verdict, range: written.range, subject: subjectOf(written, context), fixes };
    const cause = `${sources.map(({ index }) => index).join()} ${verdict.severity}`;
    symptoms.push({ finding, label: excerptAt(written.range, resolved), cause });
  }
  for (const ofOneCause of groupBy(symptoms, ({ cause }) => cause).values()) reportOnce(ofOneCause, context);
}

function subjectOf(call: Call, { block }: BlockContext): string {
  const columns = call.args.flatMap((argument) => ownColumns(argument, block));
  const read = isTally(call) ? [] : sourcesNamedIn(call, block);
  const others = block.sources.filter((source) => !read.includes(source));
  return `${call.name}(${subjectOfColumns(columns)}) with ${subjectOfSources(others)}`;
}

/** The sources that the call reads, unless the keys prove that their rows cannot repeat, or that is meant. */
function suspectsOf(call: Call, context: BlockContext): Source[] {
  const { block, catalog } = context;
  const meaning = meaningOf(block, catalog);
  const sources = sourcesRead(call, block);
  const keys = keysOf(call, block);
  const read = carriedRowsOf(call, context)?.key ?? sources;
  const notNull = sources.length === 1 ? read : [];
  if (meaning.determinedBy([...read, ...keys], { loosely: true, notNull }).isKey) return [];
  if (call.name === 'COUNT') {
    const [counted] = call.args;
    if (keys.some((key) => sameExpression(key, counted) || meaning.areEqual(key, counted))) return [];
    // `COUNT(manager.id)` after a LEFT JOIN to the one manager is the usual way to count the rows that have one.
    const join = joinsIn(block.from).find(
      ({ type, right }) => type === 'left' && readsOnly(counted, sourcesOf(right)),
    );
    const isOptional = join && !meaning.promiseOf(join).alwaysMatched[0];
    if (isOptional && meaning.determinedBy(sourcesOf(join.left)).isKey) return [];
  }
  return sources;
}

/** Where a group stands for one row, COUNT of that row counts its matches, and AVG gives its value. */
function isSingledOut(call: Call, sources: Source[], { block, catalog }: BlockContext): boolean {
  if (call.name !== 'COUNT' && call.name !== 'AVG') return false;
  // One order for each customer is chance: the query must single the row out by a column of its own.
  const keys = keysOf(call, block);
  const filters = whereConjuncts(block).filter((condition) => readsOnly(condition, sources));
  const choosing = (keys.length > 0 ? keys : filters).flatMap((key) => ownColumns(key, block));
  const known = meaningOf(block, catalog).determinedBy(choosing, { loosely: true });
  return sources.every(
    (source) =>
      known.has(source) || source.columns.some((column) => known.has(column) && !isReferencing(column)),
  );
}

async function judge(call: Call, sources: Source[], context: BlockContext): Promise<Verdict | undefined> {
  const { block, catalog } = context;
  const severity = isTally(call) ? 'warning' : severityOfRepeats(call, sources, context);
  if (!severity) return undefined;
  const amongSeveral = !isTally(call) && isSingledOut(call, sources, context);
  if (amongSeveral && sources.every((source) => context.explained.has(source))) return undefined;
  const rows = await resultRows(context);
  if (!rows) return amongSeveral ? undefined : judgeByKeys(call, sources, severity, context);

  const keys = [...asGroupKeys(keysOf(call, block), context), ...rows.pinned];
  // A count is right while it is the count of any one branch.
  const units = isTally(call) ? sources.map((source) => [source]) : [sources];
  const carried = isTally(call) ? undefined : carriedRowsOf(call, context);
  const found: Repeats[] = [];
  for (const unit of units) {
    const repeats = await repeatsIn(
      rows,
      { sources: unit, key: carried?.key, keys, call, amongSeveral },
      context,
    );
    if (!repeats) return void noteCaution(rows, context);
    found.push(repeats);
  }
  // The first rows of a join repeat unevenly even where all of them do not.
  const isUnsure = call.name === 'AVG' && !found[0].isWhole;
  const unit = `${carried?.name ?? namesOf(units[0], block)} ${units[0].length > 1 ? 'combination' : 'row'}`;
  return {
    message: `${damage(call, unit, keys, found[0], context)} ${adviceOn(call, severity, context)}`,
    certainty: 'observed',
    severity: isUnsure ? 'information' : severity,
    evidenceSql: selectRepeatedRows(rows.plan, units[0], keys, catalog, carried?.key),
  };
}

function judgeByKeys(
  call: Call,
  sources: Source[],
  severity: Severity,
  context: BlockContext,
): Verdict | undefined {
  const { block, resolved } = context;
  const unit = isTally(call) ? sources.slice(0, 1) : sources;
  const many = declaredToMany([...unit, ...keysOf(call, block)], context);
  if (!many) return undefined;
  // A condition on the child may pick one of them.
  const isChosen = !isTally(call) && sourcesNamedIn(call, block).includes(many.child);
  return {
    message:
      `By the declared keys, the join can repeat each ${namesOf(unit, block)} row, once for each of its rows in ` +
      `${namesOf([many.child], block)}, and ${excerptAt(call.range, resolved)} would take it in that often. ` +
      adviceOn(call, severity, context),
    certainty: 'possible',
    severity: isChosen ? 'information' : (many.severity ?? severity),
  };
}

function damage(
  call: Call,
  unit: string,
  keys: Expression[],
  { most, isWhole, group }: Repeats,
  { resolved }: BlockContext,
): string {
  const times = `${isWhole ? 'up to' : 'at least'} ${count(most)} times`;
  const place = group ? whereValues(keys, group.keys) : keys.length > 0 ? ' in a group' : '';
  if (!group?.values || group.values.given === group.values.once) {
    return `${excerptAt(call.range, resolved)} reads the same ${unit} ${times}${place}.`;
  }
  const [given, once] = contrasted(group.values.given, group.values.once);
  return `This gives ${given}${place}. Counting each ${unit} once gives ${once}: the join repeats one ${times}.`;
}

function adviceOn(call: Call, severity: Severity, { block }: BlockContext): string {
  if (isTally(call)) return 'Two one-to-many joins multiply each other: count each in a subquery of its own.';
  if (call.name === 'COUNT') return 'Count with DISTINCT, or use COUNT(*) if joined rows are meant.';
  const columns = call.args.flatMap((argument) => ownColumns(argument, block));
  return severity !== 'warning' || columns.some(({ name }) => soundsLikeUnitPrice(name))
    ? 'If it is due once for each joined row, that is right. If not, aggregate before joining.'
    : 'Aggregate before joining.';
}
