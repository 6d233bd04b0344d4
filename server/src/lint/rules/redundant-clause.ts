import type { Range } from '../../core/range';
import { listed } from '../../core/words';
import { meaningOf } from '../../logic/meaning';
import type { Expression } from '../../sql/ast';
import type { Block, GroupItem, Join, SourceColumn } from '../../sql/blocks';
import { childrenOf, hasParameter, isAggregate } from '../../sql/expressions';
import type { BlockContext, Rule } from '../rule';
import {
  conditionsOf,
  groupKeysOf,
  joinsIn,
  outputsOf,
  ownColumns,
  ownSources,
  plainColumn,
  plainColumns,
} from '../../sql/conditions';
import {
  columnLabel,
  sourceLabel,
  subjectOfColumns,
  subjectOfSources,
  tableColumnLabel,
} from '../../sql/labels';
import { aggregatesIn, type Call } from '../aggregates';
import { distinctIn, removal, removalFromList, withParentheses } from '../fixes/edits';

export const redundantClause: Rule = {
  code: 'redundant-clause',
  manual: {
    summary: 'Declared constraints prove that a DISTINCT, a GROUP BY column or a LEFT JOIN is needless.',
    details:
      'DISTINCT is needless when the selected or aggregated columns hold a key of the result, a GROUP BY column ' +
      'when a key among the others determines it, and a LEFT JOIN when it finds at most one row and ' +
      'nothing reads that row.',
    example: 'SELECT DISTINCT o.id, c.name FROM orders o JOIN customers c ON c.id = o.customer_id;',
    silent: [
      'The columns are unique only in the present data, or their unique key admits NULLs.',
      'On MySQL, the GROUP BY column is also selected, since `ONLY_FULL_GROUP_BY` may demand it.',
    ],
    fix: 'Removes the clause.',
  },
  checkResult,
};

function checkResult(context: BlockContext): void {
  const { block } = context;
  if (block.kind !== 'select' || block.groupBy?.rollup) return;
  if (block.distinct) checkDistinct(block.distinct, context);
  for (const call of aggregatesIn(block)) checkDistinctCall(call, context);
  if (block.groupBy) checkGroupBy(block.groupBy.items, context);
  for (const join of joinsIn(block.from)) checkLeftJoin(join, context);
}

function checkDistinct(range: Range, context: BlockContext): void {
  const { block, catalog, resolved } = context;
  const selected = block.select.map(({ expression }) => expression);
  const known = meaningOf(block, catalog).determinedBy(selected);
  const isNeedless = block.groupBy
    ? groupKeysOf(block).every(known.has)
    : aggregatesIn(block).length === 0 && known.isKey;
  if (!isNeedless) return;
  const reason = block.groupBy ? 'GROUP BY already gives' : 'the declared keys already give';
  context.report({
    range,
    message: `DISTINCT removes nothing: ${reason} each row different values. Remove it.`,
    subject: `DISTINCT ${subjectOfColumns(plainColumns(selected))}`,
    certainty: 'proved',
    fixes: [{ title: 'Remove DISTINCT', edits: [removal(range, resolved.statement.text)] }],
  });
}

function checkDistinctCall(call: Call, context: BlockContext): void {
  const { block, catalog, resolved } = context;
  const column = call.distinct && call.args.length === 1 ? plainColumn(call.args[0]) : undefined;
  const written = distinctIn(call, resolved.statement.text);
  if (!column || !written || !block.sources.includes(column.source)) return;
  if (!meaningOf(block, catalog).determinedBy([column, ...groupKeysOf(block)], { notNull: [column] }).isKey)
    return;
  context.report({
    range: written.keyword,
    message: `DISTINCT removes nothing: by the declared keys, ${columnLabel(column)} cannot repeat here. Remove it.`,
    subject: `${call.name}(DISTINCT ${tableColumnLabel(column)})`,
    certainty: 'proved',
    fixes: [{ title: 'Remove DISTINCT', edits: [{ range: written.withSpace, text: '' }] }],
  });
}

function checkGroupBy(items: readonly GroupItem[], context: BlockContext): void {
  const { block, catalog, resolved } = context;
  const meaning = meaningOf(block, catalog);
  let kept = items;
  for (const item of items.toReversed()) {
    const column = plainColumn(item.expression);
    if (!column || (catalog.syntax.dialect === 'mysql' && isOutput(column, block))) continue;
    const rest = kept.filter((other) => other !== item);
    const others = plainColumns(rest.map(({ expression }) => expression));
    const follows = (given: SourceColumn[]): boolean => meaning.determinedBy(given).has(column);
    // A column that a condition pins or equates says something to the reader.
    if (!follows(others) || follows([]) || others.some((other) => meaning.areEqual(other, column))) continue;
    kept = rest;
    const cause = others.find((other) => follows([other]));
    const causes = listed((cause ? [cause] : others).map(columnLabel));
    const edits = removalFromList(
      items.map(({ range }) => range),
      [item.range],
      /^,$/,
      resolved.statement.text,
    );
    context.report({
      range: item.range,
      message:
        `By the declared keys, ${columnLabel(column)} follows from ${causes}, ` +
        `so it splits no group. Remove it from GROUP BY.`,
      subject: `GROUP BY ${tableColumnLabel(column)}`,
      certainty: 'proved',
      fixes: edits ? [{ title: `Remove ${columnLabel(column)} from GROUP BY`, edits }] : [],
    });
  }
}

/** Whether the select list, HAVING or ORDER BY reads it outside an aggregate. */
function isOutput(column: SourceColumn, block: Block): boolean {
  const reads = (expression: Expression): boolean =>
    !isAggregate(expression) &&
    (expression.kind === 'column' || 'query' in expression
      ? ownColumns(expression, block).includes(column)
      : childrenOf(expression).some(reads));
  return outputsOf(block).some(reads);
}

function checkLeftJoin(join: Join, context: BlockContext): void {
  const { block, catalog, resolved } = context;
  if (join.type !== 'left' || join.right.kind !== 'source' || block.sources.some(({ lateral }) => lateral))
    return;
  const { source } = join.right;
  if (!meaningOf(block, catalog).promiseOf(join).cardinality.endsWith('1')) return;
  const elsewhere = [
    ...outputsOf(block),
    ...groupKeysOf(block),
    ...conditionsOf(block).filter((condition) => !join.conditions.includes(condition)),
  ];
  if (elsewhere.some((expression) => ownSources(expression, block).includes(source))) return;

  const { text } = resolved.statement;
  const end = join.conditionRange ? withParentheses(join.conditionRange, text).end : source.range.end;
  const edits = [removal({ start: join.keyword.start, end }, text)];
  context.report({
    range: { start: join.keyword.start, end: source.range.end },
    message:
      `Nothing reads ${sourceLabel(source)}, and its key allows at most one match, ` +
      `so this join changes no row. Remove it.`,
    subject: `LEFT JOIN ${subjectOfSources([source])}`,
    certainty: 'proved',
    fixes: join.conditions.some(hasParameter) ? [] : [{ title: 'Remove the join', edits }],
  });
}
