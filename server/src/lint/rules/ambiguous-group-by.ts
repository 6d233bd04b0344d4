import { obtain } from '../../core/collections';
import type { Fix } from '../../core/findings';
import type { Range } from '../../core/range';
import { count, listed } from '../../core/words';
import type { JoinRow, JoinView } from '../../profile/data';
import type { Expression } from '../../sql/ast';
import type { Block, SelectItem } from '../../sql/blocks';
import { childrenOf, columnsIn, conjunctsOf, isAggregate, sameExpression } from '../../sql/expressions';
import type { BlockContext, Rule } from '../rule';
import {
  groupKeysOf,
  isComputable,
  ownColumns,
  partsOf,
  plainColumn,
  plainColumns,
} from '../../sql/conditions';
import { columnAsWritten, columnLabel, excerptAt, subjectOfColumns, textAt } from '../../sql/labels';
import { aggregatesIn, keepsOnlySingleRows, withoutRepeats } from '../aggregates';
import { determinedBy } from '../determined';
import { endOfWhere, insertion, withParentheses } from '../fixes/edits';
import { selectMixedGroups } from '../evidence-sql';
import { mixedRows } from '../join-groups';
import { asGroupKeys, noteCaution, resultRows, type ResultRows } from '../result-rows';
import { valueIn, whereValues } from '../row-values';

export const ambiguousGroupBy: Rule = {
  code: 'ambiguous-group-by',
  manual: {
    summary: 'A selected column is neither aggregated nor determined by GROUP BY.',
    details:
      'SQLite, and MySQL without `ONLY_FULL_GROUP_BY`, return the value of an arbitrary row of the group. The ' +
      'rule fires only when a group that passes WHERE and HAVING really holds two values. ' +
      '`column = parameter` counts as one value, and an aggregate without GROUP BY makes one group of all rows.',
    example: 'SELECT c.city, COUNT(*) FROM customers c GROUP BY c.country;',
    silent: [
      'The grouped columns determine it, by a key or in the data.',
      'On SQLite, the query has exactly one `MIN` or `MAX`, whose row supplies the value.',
      'It is wrapped in `ANY_VALUE`, or stands in an EXISTS subquery.',
    ],
    fix: 'Adds the column to GROUP BY.',
  },
  checkBlock,
};

/** An expression outside all aggregates, and two rows of one group in which it differs. */
interface Ambiguity {
  expression: Expression;
  rows: [JoinRow, JoinRow];
  evidenceSql: string;
}

async function checkBlock(context: BlockContext): Promise<void> {
  const { block } = context;
  const suspects = isExempt(context) ? [] : suspectsIn(block);
  if (suspects.length === 0) return;
  if (block.resultProblem) return context.skip(block.anchor, block.resultProblem);

  const rows = await resultRows(context);
  const byPlace = new Map<number, { range: Range; ambiguities: Ambiguity[] }>();
  for (const { item, expression } of suspects) {
    const range = item.fromStar ? item.range : expression.range;
    const ambiguity = await context.attempt(range, () => ambiguityOf(expression, rows, context));
    if (ambiguity)
      obtain(byPlace, range.start, () => ({ range, ambiguities: [] })).ambiguities.push(ambiguity);
  }
  for (const { range, ambiguities } of byPlace.values()) report(range, ambiguities, rows.view, context);
  if (byPlace.size === 0) noteCaution(rows, context);
}

function isExempt({ block, catalog }: BlockContext): boolean {
  if (block.parent?.as === 'exists' || keepsOnlySingleRows(block)) return true;
  const aggregates = withoutRepeats(aggregatesIn(block));
  // An aggregate of outer columns alone belongs to the outer query.
  const isOwn = (call: Expression): boolean =>
    ownColumns(call, block).length > 0 || columnsIn(call).length === 0;
  if (!block.groupBy && !aggregates.some(isOwn)) return true;
  const extremes = aggregates.filter(({ name }) => name === 'MIN' || name === 'MAX');
  return catalog.syntax.dialect === 'sqlite' && extremes.length === 1;
}

function summarises(expression: Expression): boolean {
  return (
    isAggregate(expression) ||
    (expression.kind === 'call' && ['ANY_VALUE', 'GROUPING'].includes(expression.name))
  );
}

/** The largest parts of the select list that are computed row by row, and that no key is known to settle. */
function suspectsIn(block: Block): { item: SelectItem; expression: Expression }[] {
  const keys = groupKeysOf(block);
  const { columns } = determinedBy(plainColumns(keys), block);
  const isSettled = (expression: Expression): boolean =>
    summarises(expression) ||
    keys.some((key) => sameExpression(key, expression)) ||
    ownColumns(expression, block).every((column) => columns.has(column));
  const isPerGroup = (part: Expression): boolean => summarises(part) || (part.kind === 'call' && !!part.over);
  const openParts = (expression: Expression): Expression[] => {
    if (isSettled(expression)) return [];
    if (expression.kind === 'column' || 'query' in expression) return [expression];
    const parts = childrenOf(expression).flatMap(openParts);
    return parts.length === 0 || partsOf(expression).some(isPerGroup) ? parts : [expression];
  };

  const suspects = block.select.flatMap((item) =>
    openParts(item.expression).map((expression) => ({ item, expression })),
  );
  const distinct = withoutRepeats(suspects.map(({ expression }) => expression));
  return suspects.filter(({ expression }) => distinct.includes(expression));
}

async function ambiguityOf(
  expression: Expression,
  { view, pinned }: ResultRows,
  { block, catalog, data }: BlockContext,
): Promise<Ambiguity | undefined> {
  const keys = [...asGroupKeys(groupKeysOf(block), block, catalog), ...pinned];
  const rows = await mixedRows(view, keys, expression);
  if (!rows) return undefined;

  const conjuncts = block.having ? conjunctsOf(block.having) : [];
  const having = conjuncts.filter((conjunct) => isComputable(conjunct, block, catalog));
  const evidenceSql = selectMixedGroups(view.plan, keys, expression, catalog, having);
  if (having.length > 0) {
    data.budget.checkRows(view.rows, 'the join');
    if ((await data.database.query(evidenceSql, 1, data.budget)).rows.length === 0) return undefined;
  }
  return { expression, rows, evidenceSql };
}

function report(range: Range, ambiguities: Ambiguity[], view: JoinView, context: BlockContext): void {
  const { block, resolved } = context;
  const [{ expression, rows, evidenceSql }, ...more] = ambiguities;
  const keyColumns = groupKeysOf(block).flatMap((key) => ownColumns(key, block));
  const column = plainColumn(expression);
  const name = column ? columnLabel(column) : excerptAt(range, resolved);
  const place = groupKeysOf(block).every(plainColumn) ? whereValues(rows[0], keyColumns, view) : '';
  const values = column ? `, such as ${listed(rows.map((row) => valueIn(row, column, view)))}${place}` : '';
  const others = more.length > 0 ? ` So it is with ${count(more.length, 'more column')}.` : '';
  const columns = ambiguities.flatMap((ambiguity) => ownColumns(ambiguity.expression, block));
  context.report({
    range,
    message:
      `${name} has several values in ${block.groupBy ? 'a group' : 'the aggregated rows'}${values}, and the ` +
      `database picks any one.${others} Group by it or aggregate it.`,
    subject: `${subjectOfColumns(keyColumns)} -> ${subjectOfColumns(columns)}`.trim(),
    evidenceSql,
    fixes: groupingFix(
      ambiguities.map((ambiguity) => ambiguity.expression),
      context,
    ),
  });
}

function groupingFix(expressions: Expression[], { block, catalog, resolved }: BlockContext): Fix[] {
  const { text } = resolved.statement;
  const terms = expressions.map((expression) => {
    const column = plainColumn(expression);
    return column ? columnAsWritten(column, catalog.syntax.dialect) : textAt(expression.range, resolved);
  });
  const last = block.groupBy?.items.at(-1);
  const edit = last
    ? insertion(withParentheses(last.range, text).end, `, ${terms.join(', ')}`)
    : insertion(endOfWhere(block, text), ` GROUP BY ${terms.join(', ')}`);
  return [
    {
      title: `Add ${plainColumn(expressions[0]) && terms.length === 1 ? terms[0] : 'this'} to GROUP BY`,
      edits: [edit],
    },
  ];
}
