import type { Fix } from '../../core/findings';
import { count, listed } from '../../core/words';
import { sourcesUnder } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Join, JoinTree, Source } from '../../sql/blocks';
import { columnsIn, hasSubquery } from '../../sql/expressions';
import { printExpression } from '../../sql/print';
import type { BlockContext, Rule } from '../rule';
import {
  isComputable,
  joinsIn,
  ownColumns,
  ownSources,
  readsOnly,
  whereConjuncts,
} from '../../sql/conditions';
import { labelAmong, subjectOfColumns, subjectOfSources, textAt } from '../../sql/labels';
import { conjunctionText, extension, removalFromWhere, reordersParameters } from '../fixes/edits';
import { selectUnmatched } from '../evidence-sql';
import { rejectsPadding } from '../null-rejection';

export const outerJoinUndone: Rule = {
  code: 'outer-join-undone',
  manual: {
    summary: 'WHERE rejects every row that an outer join pads with NULLs.',
    details:
      'A comparison with NULL is never true, so the rows that the outer join was written to keep are lost ' +
      'again. This follows from the condition itself, so it fires even while every row has a match.',
    example: "SELECT * FROM customers c LEFT JOIN orders o ON o.customer_id = c.id WHERE o.status = 'paid';",
    silent: [
      'A padded row can pass, through `IS NULL`, `COALESCE` or an OR on the other table.',
      'The condition stands in ON.',
    ],
    fix: 'Moves the filter into ON, or makes the join an inner one.',
  },
  checkJoin,
};

async function checkJoin(context: BlockContext): Promise<void> {
  const { block } = context;
  const blamed = new Set<Expression>();
  for (const join of joinsIn(block.from)) {
    for (const [padded, kept] of paddedSides(join)) {
      const rejecting: Expression[] = [];
      for (const condition of whereConjuncts(block).filter((conjunct) => !blamed.has(conjunct))) {
        if (await rejects(condition, sourcesUnder(padded), context)) rejecting.push(condition);
      }
      if (rejecting.length === 0) continue;
      if (block.resultProblem) return context.skip(block.anchor, block.resultProblem);
      for (const condition of rejecting) blamed.add(condition);
      await report(join, padded, kept, rejecting, context);
    }
  }
}

/** Each side that the join can pad, with the side that it keeps. */
function paddedSides({ type, left, right }: Join): [JoinTree, JoinTree][] {
  const sides: [JoinTree, JoinTree][] = [];
  if (type === 'left' || type === 'full') sides.push([right, left]);
  if (type === 'right' || type === 'full') sides.push([left, right]);
  return sides;
}

async function rejects(condition: Expression, padded: Source[], context: BlockContext): Promise<boolean> {
  if (rejectsPadding(condition, padded)) return true;
  const { block, catalog, data } = context;
  // A condition on the padded side alone, such as COALESCE(x, 0) > 5, has one value that can be asked for.
  const isConstantThere =
    columnsIn(condition).length > 0 && readsOnly(condition, padded) && !hasSubquery(condition);
  if (!isConstantThere || !isComputable(condition, block, catalog)) return false;
  const sql = `SELECT CASE WHEN ${printExpression(condition, catalog, () => 'NULL')} THEN 1 ELSE 0 END`;
  const answer = await context.attempt(condition.range, () => data.database.query(sql, 1, data.budget));
  return answer?.rows[0][0] === '0';
}

async function report(
  join: Join,
  padded: JoinTree,
  kept: JoinTree,
  rejecting: Expression[],
  context: BlockContext,
): Promise<void> {
  const { block, catalog } = context;
  const nameOf = (side: JoinTree): string =>
    listed(sourcesUnder(side).map((source) => labelAmong(source, block.sources)));
  const loss = await context.attempt(join.keyword, async () => {
    const view = await context.view();
    const position = view.plan.steps.findIndex((step) => step.join === join);
    const side = kept === join.left ? 'left' : 'right';
    const rows = view.steps[position][side].unmatched;
    return rows > 0 ? { rows, sql: selectUnmatched(view.plan.steps[position], side, catalog) } : undefined;
  });
  const lost = loss ? `the ${count(loss.rows, 'row')}` : 'any row';
  const columns = rejecting.flatMap((condition) => ownColumns(condition, block));
  context.report({
    range: rejecting[0].range,
    message:
      `This condition is never true where ${nameOf(padded)} has no match, so it removes ${lost} of ${nameOf(kept)} ` +
      `that the ${join.type.toUpperCase()} JOIN keeps without one. Move it into ON, or use an inner join.`,
    subject: `${subjectOfColumns(columns)} after ${subjectOfSources(sourcesUnder(kept))}`,
    evidenceSql: loss?.sql,
    fixes: join.type === 'full' ? [] : [...moveIntoOn(join, rejecting, context), innerJoinFix(join, context)],
  });
}

function moveIntoOn(join: Join, rejecting: Expression[], { block, resolved }: BlockContext): Fix[] {
  const { text } = resolved.statement;
  const isInScope = rejecting.every((condition) =>
    ownSources(condition, block).every((source) => sourcesUnder(join).includes(source)),
  );
  // With fewer filters in WHERE, an UPDATE or DELETE would change more rows.
  if (block.kind !== 'select' || join.using || !join.conditionRange || !isInScope) return [];
  if (reordersParameters(rejecting, join.conditionRange.end, text)) return [];
  const removals = removalFromWhere(rejecting, block, text);
  const additions = extension(join.conditions, conjunctionText(rejecting, text), text);
  return removals ? [{ title: 'Move the filter into ON', edits: [...additions, ...removals] }] : [];
}

function innerJoinFix({ keyword }: Join, { resolved }: BlockContext): Fix {
  const text = textAt(keyword, resolved).replace(/\b(LEFT|RIGHT|OUTER)\s*/gi, '');
  return { title: 'Use an inner join', edits: [{ range: keyword, text }] };
}
