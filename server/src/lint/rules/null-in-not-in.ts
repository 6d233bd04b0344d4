import type { Fix } from '../../core/findings';
import { meaningOf } from '../../logic/meaning';
import { originOf } from '../../logic/references';
import { quoteName } from '../../core/quote';
import type { Expression, Query } from '../../sql/ast';
import type { Block } from '../../sql/blocks';
import { ownColumns, plainColumn } from '../../sql/conditions';
import { columnsIn } from '../../sql/expressions';
import { excerptAt, subjectOfColumns, textAt } from '../../sql/labels';
import { printExpression } from '../../sql/print';
import { aggregatesIn } from '../aggregates';
import { additionToWhere, inCaseOf } from '../fixes/edits';
import { nodesOf } from '../nesting';
import { givesRows, haveRows } from '../rows/ask';
import { selectRowsWith } from '../rows/evidence-sql';
import { isKnown, resultRows } from '../rows/result-rows';
import type { BlockContext, Rule, RuleFinding } from '../rule';

export const nullInNotIn: Rule = {
  code: 'null-in-not-in',
  manual: {
    summary: 'The subquery of NOT IN gives a NULL, so no row passes.',
    details:
      'Whether a value differs from NULL is unknown, so one NULL among the values makes NOT IN fail for every row. ' +
      'Where a parameter decides whether the NULL is among them, or there are no rows to ask, it is an information.',
    example: 'SELECT * FROM customers WHERE id NOT IN (SELECT customer_id FROM orders);',
    silent: ['A constraint or a filter keeps NULLs out, or the rows hold none.'],
    fix: 'Adds `IS NOT NULL` to the subquery.',
  },
  checkClauses,
};

type Verdict = Pick<RuleFinding, 'certainty' | 'severity' | 'evidenceSql'>;

async function checkClauses(context: BlockContext): Promise<void> {
  const { block, catalog, resolved } = context;
  const nodes = nodesOf(block);
  const negated = nodes.flatMap((node) =>
    node.kind === 'unary' && node.operator === 'NOT' ? node.operand : [],
  );
  for (const node of nodes) {
    if (node.kind !== 'in-query' || node.not === negated.includes(node) || context.explained.has(node))
      continue;
    const blocks = node.query.blocks ?? [];
    const inner = blocks.find(
      (each) => each.select.length === 1 && !meaningOf(each, catalog).isNeverNull(each.select[0].expression),
    );
    const verdict =
      inner && (await context.attempt(node.keyword, () => judge(node.query, { ...context, block: inner })));
    if (!verdict) continue;
    const [{ expression, range }] = inner.select;
    const [fact, effect] =
      verdict.certainty === 'observed' ? ['is NULL in some rows', 'lets'] : ['can be NULL', 'would then let'];
    context.report({
      ...verdict,
      range: node.keyword,
      message: `${excerptAt(range, resolved)} ${fact}, and NOT IN ${effect} no row pass. Leave the NULLs out, or use NOT EXISTS.`,
      subject: `NOT IN ${subjectOfColumns(ownColumns(expression, inner))}`,
      fixes: blocks.length === 1 ? notNullFix(expression, inner, context) : [],
    });
  }
}

async function judge(query: Query, context: BlockContext): Promise<Verdict | undefined> {
  const { block, catalog } = context;
  const [{ expression }] = block.select;
  const column = plainColumn(expression);
  const whole: Expression = { kind: 'subquery', query, range: query.range };
  if (!(await haveRows(block.sources, context))) {
    const isNullable = column && originOf(column, catalog)?.column.nullable;
    return isNullable ? { certainty: 'possible', severity: 'information' } : undefined;
  }
  if (columnsIn(whole).length === 0 && isKnown(whole, context)) {
    const name = quoteName(query.blocks![0].select[0].name, catalog.syntax.dialect);
    const evidenceSql = `SELECT * FROM ${printExpression(whole, catalog)} AS jedi_rows WHERE ${name} IS NULL`;
    return (await givesRows(evidenceSql, context)) ? { certainty: 'observed', evidenceSql } : undefined;
  }
  const rows = await resultRows(context);
  if (!rows || !column || !isKnown(expression, context) || block.hasLimit || block.having) return undefined;
  const evidenceSql = selectRowsWith(
    rows.plan,
    [column],
    catalog,
    `${printExpression(expression, catalog)} IS NULL`,
  );
  const isFound = await givesRows(evidenceSql, context);
  return isFound
    ? { certainty: 'observed', severity: rows.isExact ? undefined : 'information', evidenceSql }
    : undefined;
}

function notNullFix(expression: Expression, block: Block, { resolved }: BlockContext): Fix[] {
  const { text } = resolved.statement;
  if (
    !plainColumn(expression) ||
    block.select[0].fromStar ||
    block.hasLimit ||
    aggregatesIn(block).length > 0
  )
    return [];
  const condition = `${textAt(expression.range, resolved)} ${inCaseOf(block.anchor, 'IS NOT NULL', text)}`;
  return [{ title: 'Leave the NULLs out', edits: additionToWhere(condition, block, text) }];
}
