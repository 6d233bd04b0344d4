import type { Fix } from '../../core/findings';
import { count } from '../../core/words';
import { meaningOf } from '../../logic/meaning';
import { rejectsPadding } from '../../logic/null-rejection';
import { planOf, type JoinPlan } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Block, Join, JoinTree, Source } from '../../sql/blocks';
import {
  conditionsOf,
  equalitiesIn,
  joinsIn,
  ownColumns,
  ownSources,
  readsOnly,
  sourcesOf,
  whereConjuncts,
} from '../../sql/conditions';
import { columnsIn, hasParameter, hasSubquery } from '../../sql/expressions';
import { subjectOfColumns, subjectOfSources, textAt } from '../../sql/labels';
import { printExpression } from '../../sql/print';
import { aggregatesIn } from '../aggregates';
import { conjunctionText, extension, inCaseOf, removalFromWhere, reordersParameters } from '../fixes/edits';
import { firstRow } from '../rows/ask';
import { columnItems, selectFrom } from '../rows/evidence-sql';
import { countUpTo, MOST_COUNTED } from '../rows/listing';
import { isKnown, resultRows } from '../rows/result-rows';
import { nullTest } from '../comparisons';
import type { BlockContext, Rule } from '../rule';
import { namesOf } from '../wording';

export const outerJoinUndone: Rule = {
  code: 'outer-join-undone',
  manual: {
    summary: 'WHERE, or a later inner join, rejects every row that an outer join pads with NULLs.',
    details:
      'A comparison with NULL is never true, so the rows that the outer join was written to keep are lost ' +
      'again. It is only a hint where the outer join looks up one row, so that the filter is surely meant, or ' +
      'where no padded row would pass the other filters. With no rows to ask, so it is for a search by a parameter.',
    example: "SELECT * FROM customers c LEFT JOIN orders o ON o.customer_id = c.id WHERE o.status = 'paid';",
    silent: [
      'A padded row can pass, through `IS NULL`, `COALESCE` or an OR on the other table.',
      'The condition stands in ON.',
    ],
    fix: 'Moves the filter into ON, makes the later join an outer one too, or makes this one an inner join.',
  },
  checkClauses,
};

async function checkClauses(context: BlockContext): Promise<void> {
  const { block } = context;
  const blamed = new Set<Expression>();
  for (const join of joinsIn(block.from)) {
    for (const [padded, kept] of paddedSides(join)) {
      const rejecting: Expression[] = [];
      for (const condition of conditionsAfter(join, block).filter((conjunct) => !blamed.has(conjunct))) {
        if (await rejects(condition, sourcesOf(padded), context)) rejecting.push(condition);
      }
      if (rejecting.length === 0) continue;
      for (const condition of rejecting) blamed.add(condition);
      await report(join, padded, kept, rejecting, context);
    }
  }
}

/** The conditions that every row of the join must still meet. */
function conditionsAfter(join: Join, block: Block): Expression[] {
  const later = joinsIn(block.from).filter(
    (other) => other !== join && other.type === 'inner' && joinsIn(other).includes(join),
  );
  return [...later.flatMap(({ conditions }) => conditions), ...whereConjuncts(block)];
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
  const { catalog } = context;
  // A condition on the padded side alone, such as COALESCE(x, 0) > 5, has one value that can be asked for.
  const isConstantThere =
    columnsIn(condition).length > 0 && readsOnly(condition, padded) && !hasSubquery(condition);
  if (!isConstantThere || catalog.schemaOnly || !isKnown(condition, context)) return false;
  const sql = `SELECT CASE WHEN ${printExpression(condition, catalog, () => 'NULL')} THEN 1 ELSE 0 END`;
  const answer = await context.attempt(condition.range, () => firstRow(sql, context));
  return answer?.[0] === '0';
}

async function report(
  join: Join,
  padded: JoinTree,
  kept: JoinTree,
  rejecting: Expression[],
  context: BlockContext,
): Promise<void> {
  const { block, catalog } = context;
  const { cardinality } = meaningOf(block, catalog).promiseOf(join);
  const isLookup = padded === join.right ? cardinality.endsWith('1') : cardinality.startsWith('1');
  const lost = await context.attempt(join.keyword, () => lostRows(join, padded, context));
  const rows = lost && (await context.attempt(join.keyword, () => countUpTo(MOST_COUNTED, lost, context)));
  const amount = rows ? `${rows < MOST_COUNTED ? 'the' : 'at least'} ${count(rows, 'row')}` : 'any row';
  const later = joinsIn(block.from).find(({ conditions }) => conditions.includes(rejecting[0]));
  const keeping = later ? outerJoinFix(later, join, context) : moveIntoOn(join, rejecting, context);
  const columns = rejecting.flatMap((condition) => ownColumns(condition, block));
  const shown = sourcesOf(kept).flatMap((source) => source.columns);
  context.report({
    range: rejecting[0].range,
    message:
      `This condition is never true where ${namesOf(sourcesOf(padded), block)} has no match, so it removes ${amount} of ` +
      `${namesOf(sourcesOf(kept), block)} that the ${join.type.toUpperCase()} JOIN keeps without one. ` +
      `${later ? 'Make this join an outer one too' : 'Move it into ON'}, or use an inner join.`,
    subject: `${subjectOfColumns(columns)} after ${subjectOfSources(sourcesOf(kept))}`,
    certainty: 'proved',
    severity: isLookup || rows === 0 || (!lost && searchesBy(rejecting, block)) ? 'hint' : undefined,
    evidenceSql: lost && rows ? selectFrom(lost, columnItems(shown, catalog), catalog) : undefined,
    fixes: join.type === 'full' ? [] : [...keeping, innerJoinFix(join, context)],
  });
}

/** `WHERE tag.name = ?` looks for the rows that have a match, unless the matches are counted or summed. */
function searchesBy(rejecting: Expression[], block: Block): boolean {
  const isCounted = aggregatesIn(block).some((call) => ownSources(call, block).some(({ padded }) => padded));
  return !isCounted && rejecting.some(hasParameter);
}

/** The padded rows that pass the filters on the kept side. */
async function lostRows(join: Join, padded: JoinTree, context: BlockContext): Promise<JoinPlan | undefined> {
  const { block } = context;
  const isPadded = (source: Source): boolean => sourcesOf(padded).includes(source);
  const marker = equalitiesIn(join.conditions)
    .flatMap(({ left, right }) => [left, right])
    .find(({ source }) => isPadded(source));
  const own = joinsIn(join).flatMap(({ conditions }) => conditions);
  const elsewhere = conditionsOf(block).filter(
    (condition) => !own.includes(condition) && ownSources(condition, block).some(isPadded),
  );
  const plan = marker && (await resultRows(context, elsewhere))?.plan;
  const step = plan?.steps.find((candidate) => candidate.join === join);
  if (!marker || !plan || !step) return undefined;
  const filters = plan.filters.filter((filter) => readsOnly(filter, sourcesOf(join)));
  return planOf(step, [...filters, nullTest(marker, 'IS')]);
}

function outerJoinFix(later: Join, join: Join, { block, resolved }: BlockContext): Fix[] {
  const { keyword, written, left } = later;
  const isUndoneAgain = whereConjuncts(block).some((condition) =>
    rejectsPadding(condition, sourcesOf(later.right)),
  );
  if (block.kind !== 'select' || written !== 'join' || !joinsIn(left).includes(join) || isUndoneAgain)
    return [];
  const text = inCaseOf(keyword, 'LEFT JOIN', resolved.statement.text);
  return [{ title: 'Make this a LEFT JOIN too', edits: [{ range: keyword, text }] }];
}

function moveIntoOn(join: Join, rejecting: Expression[], { block, resolved }: BlockContext): Fix[] {
  const { text } = resolved.statement;
  const isInScope = rejecting.every((condition) =>
    ownSources(condition, block).every((source) => sourcesOf(join).includes(source)),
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
