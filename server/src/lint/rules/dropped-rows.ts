import { groupBy } from '../../core/collections';
import type { Fix } from '../../core/findings';
import { count } from '../../core/words';
import { meaningOfSource } from '../../logic/meaning';
import { rejectsPadding } from '../../logic/null-rejection';
import { followedReferences, isReferencing, statedPairs, type Reference } from '../../logic/references';
import { planOf, sideOf, sourcesUnder, type PlanNode, type PlanStep } from '../../profile/plan';
import { printColumn } from '../../profile/plan-sql';
import type { Expression } from '../../sql/ast';
import type { Source, SourceColumn } from '../../sql/blocks';
import {
  conditionsOf,
  equalitiesIn,
  ownColumns,
  ownSources,
  whereConjuncts,
  type Equality,
} from '../../sql/conditions';
import { columnLabel, labelAmong, sourceLabel, subjectOfColumns, textAt } from '../../sql/labels';
import { inCaseOf } from '../fixes/edits';
import { isSelective } from '../nesting';
import { firstRow, givesRows } from '../rows/ask';
import { selectFrom, selectUnmatched } from '../rows/evidence-sql';
import { areQuicklyRead, askOfRows } from '../rows/listing';
import { isKnown, resultRows } from '../rows/result-rows';
import type { BlockContext, Rule } from '../rule';

export const droppedRows: Rule = {
  code: 'dropped-rows',
  manual: {
    summary: 'An inner join loses referencing rows whose key is NULL or has no parent.',
    details:
      'The referencing side is the one with the foreign key. Where none is declared, it is the side whose ' +
      'values repeat, provided that the other is unique and most of them are found there.',
    example: 'SELECT * FROM employees e JOIN employees boss ON boss.id = e.manager_id;',
    silent: [
      'Only parents without children are lost, which is ordinary.',
      'A filter would remove those rows anyway, such as one on the parent or `IS NOT NULL` on the key.',
      'The parent is a view, CTE or derived table that leaves out rows, or the join is in an EXISTS or IN ' +
        'subquery: both filter on purpose.',
    ],
    fix: 'Makes it a LEFT JOIN that keeps those rows, and swaps two tables if that is needed.',
  },
  checkJoin,
};

/** Where more of the filled keys than this find no parent, an undeclared reference is probably none. */
const MOST_ORPHANED = 0.5;

/** A reference that a step follows, with the conditions that state it. */
interface Edge extends Reference {
  conditions: Expression[];
  isDeclared: boolean;
}

/** Of the referencing rows that reach the step: how many there are, and how many are lost for each cause. */
interface Loss {
  all: number;
  blank: number;
  orphaned: number;
  /** False where only the first rows of a large join were counted. */
  isWhole: boolean;
}

async function checkJoin(context: BlockContext): Promise<void> {
  const { block, faultyJoins } = context;
  if (block.resultProblem || block.parent?.as === 'exists' || block.parent?.as === 'in') return;
  for (const step of (await resultRows(context))?.plan.steps ?? []) {
    if (step.type !== 'inner' || faultyJoins.has(step.join)) continue;
    for (const equalities of edgesOf(step)) {
      await context.attempt(step.join.keyword, async () => {
        const edge = declaredEdge(equalities, context) ?? (await observedEdge(equalities, context));
        if (edge) await check(edge, step, context);
      });
    }
  }
}

/** The step's equalities, by the two sources that they join across it. */
function edgesOf(step: PlanStep): Equality[][] {
  const crossing = equalitiesIn(step.conditions).filter(
    ({ left, right }) => sideOf(left.source, step) !== sideOf(right.source, step),
  );
  const edges = groupBy(crossing, ({ left, right }) => [left.source.index, right.source.index].sort().join());
  return [...edges.values()];
}

function declaredEdge(equalities: Equality[], { catalog }: BlockContext): Edge | undefined {
  const [reference] = followedReferences(equalities, catalog);
  if (!reference) return undefined;
  const stating = equalities.filter((equality) => statedPairs(reference, [equality]).length > 0);
  return { ...reference, conditions: stating.map(({ condition }) => condition), isDeclared: true };
}

async function observedEdge(equalities: Equality[], context: BlockContext): Promise<Edge | undefined> {
  const sources = [equalities[0].left.source, equalities[0].right.source];
  const columnsOf = (source: Source): SourceColumn[] =>
    equalities.map(({ left, right }) => (left.source === source ? left : right));
  const areKeys = [await isKey(columnsOf(sources[0]), context), await isKey(columnsOf(sources[1]), context)];
  const [parent, child] = areKeys[0] ? sources : sources.toReversed();
  if (areKeys[0] === areKeys[1] || parent.table?.kind !== 'table') return undefined;
  // Two references to a third table make neither the other's parent.
  if (columnsOf(parent).every(isReferencing)) return undefined;
  const pairs = columnsOf(child).map((column, position) => ({
    child: column,
    parent: columnsOf(parent)[position],
  }));
  return {
    child,
    parent,
    pairs,
    conditions: equalities.map(({ condition }) => condition),
    isDeclared: false,
  };
}

/** By declaration, or in the rows of a small table. */
async function isKey(columns: SourceColumn[], context: BlockContext): Promise<boolean> {
  const { catalog } = context;
  const [{ source }] = columns;
  if (meaningOfSource(source, catalog).determinedBy(columns, { notNull: columns }).isKey) return true;
  if (!(await areQuicklyRead([source], context))) return false;
  const terms = columns.map((column) => printColumn(column, catalog)).join(', ');
  const all = selectFrom(planOf({ kind: 'source', source }), ['1'], catalog);
  return !(await givesRows(`${all} GROUP BY ${terms} HAVING COUNT(*) > 1`, context));
}

async function check(edge: Edge, step: PlanStep, context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const { child, parent, pairs, conditions } = edge;
  const filters = filtersBefore(edge, step, context);
  // A view or CTE that leaves out some of the parents is there to filter.
  if (
    !filters ||
    child.lateral ||
    isSelective(parent, catalog) ||
    conditions.some((each) => context.explained.has(each))
  )
    return;
  const left = step[sideOf(child, step)];
  const lookup: PlanStep = {
    ...step,
    type: 'left',
    left,
    right: { kind: 'source', source: parent },
    conditions,
  };
  const loss = await lossOf(edge, lookup, filters, context);
  if (!loss || (!edge.isDeclared && loss.orphaned > MOST_ORPHANED * (loss.all - loss.blank))) return;

  for (const condition of conditions) context.explained.add(condition);
  const name = labelAmong(child, block.sources);
  const all = `${loss.isWhole ? '' : 'the first '}${count(loss.all, 'row')}`;
  const isChildFirst = sideOf(child, step) === 'left';
  context.report({
    range: step.join.written === 'comma' ? conditions[0].range : step.join.keyword,
    message:
      `This join drops ${count(loss.blank + loss.orphaned)} of ${all} of ${name}${causeOf(loss, edge)}. To keep them, ` +
      `${isChildFirst ? '' : `start from ${name} and `}LEFT JOIN ${labelAmong(parent, block.sources)}.`,
    subject: [pairs.map((pair) => pair.child), pairs.map((pair) => pair.parent)]
      .map((key) => subjectOfColumns(key))
      .join(' -> '),
    certainty: 'observed',
    evidenceSql: selectUnmatched(lookup, 'left', catalog, filters),
    fixes: outerJoinFix(step, edge, context),
  });
}

/** One pass over the referencing table settles most cases. Only if that loses rows are the others joined. */
async function lossOf(
  { child, pairs }: Edge,
  lookup: PlanStep,
  filters: Expression[],
  context: BlockContext,
): Promise<Loss | undefined> {
  const { catalog } = context;
  const isLost = `${printColumn(pairs[0].parent, catalog)} IS NULL`;
  const isBlank = `(${pairs.map((pair) => `${printColumn(pair.child, catalog)} IS NULL`).join(' OR ')})`;
  const alone: PlanNode = { kind: 'source', source: child };
  const ofTable = selectFrom(
    planOf({ ...lookup, left: alone }),
    ['COUNT(*)', `SUM(${isBlank})`],
    catalog,
    isLost,
  );
  let [lost, blank] = (await firstRow(ofTable, context))!.map(Number);
  if (lost === 0) return undefined;
  if (lookup.left.kind === 'source' && filters.length === 0) {
    const all = Number((await firstRow(selectFrom(planOf(alone), ['COUNT(*)'], catalog), context))![0]);
    return { all, blank, orphaned: lost - blank, isWhole: true };
  }
  const answer = await askOfRows(
    planOf(lookup, filters),
    {
      keys: [],
      identified: [child],
      values: [isLost, isBlank],
      select: ({ from, identity }) =>
        `SELECT SUM(v0), SUM(v1), COUNT(*) FROM (SELECT DISTINCT ${identity.join(', ')}, v0, v1 FROM ${from}) ` +
        'AS jedi_once HAVING SUM(v0) > 0',
    },
    context,
  );
  if (!answer) return undefined;
  [lost, blank] = answer.cells.map(Number);
  return { all: Number(answer.cells[2]), blank, orphaned: lost - blank, isWhole: answer.isWhole };
}

function causeOf({ blank, orphaned }: Loss, { pairs, parent }: Edge): string {
  const columns = pairs.map(({ child }) => columnLabel(child)).join(', ');
  const key = pairs.length > 1 ? `(${columns})` : columns;
  const isBlank = `${key} ${pairs.length > 1 ? 'has a' : 'is'} NULL`;
  const isOrphaned = `${key} is not in ${sourceLabel(parent)}`;
  return blank > 0 && orphaned > 0
    ? `: ${count(blank)} where ${isBlank} and ${count(orphaned)} where ${isOrphaned}`
    : `, where ${blank > 0 ? isBlank : isOrphaned}`;
}

/** The filters on the referencing side; undefined when the query may be dropping the rows on purpose. */
function filtersBefore(
  { child, parent, pairs }: Reference,
  step: PlanStep,
  context: BlockContext,
): Expression[] | undefined {
  const { block } = context;
  const filters = [
    ...new Set([...step.conditions, ...step.join.conditions, ...whereConjuncts(block)]),
  ].filter((condition) => equalitiesIn([condition]).length === 0);
  const parentSide = sourcesUnder(step[sideOf(parent, step)]);
  if (filters.some((filter) => rejectsPadding(filter, parentSide))) return undefined;
  const childSide = sourcesUnder(step[sideOf(child, step)]);
  const own = filters.filter((filter) =>
    ownSources(filter, block).every((source) => childSide.includes(source)),
  );
  const known = own.filter((filter) => isKnown(filter, context));
  const readsKey = (filter: Expression): boolean =>
    pairs.some((pair) => ownColumns(filter, block).includes(pair.child));
  return own.some((filter) => !known.includes(filter) && readsKey(filter)) ? undefined : known;
}

function outerJoinFix(
  { join, conditions }: PlanStep,
  { parent }: Reference,
  { block, resolved }: BlockContext,
): Fix[] {
  const side = [join.left, join.right].find((input) => input.kind === 'source' && input.source === parent);
  const elsewhere = conditionsOf(block).filter((condition) => !join.conditions.includes(condition));
  const isSelfContained = conditions.every((condition) => join.conditions.includes(condition));
  if (block.kind !== 'select' || join.written !== 'join' || !side || !isSelfContained) return [];
  // A later condition on the parent would drop the rows again.
  if (elsewhere.some((condition) => rejectsPadding(condition, [parent]))) return [];
  const edits = [{ range: join.keyword, text: inCaseOf(join.keyword, 'LEFT JOIN', resolved.statement.text) }];
  if (side === join.right) return [{ title: 'Keep those rows with LEFT JOIN', edits }];
  // Swapping the tables would reorder the columns of a star, and the values of `?` within them.
  const other = join.right.kind === 'source' ? join.right.source : undefined;
  if (
    !other?.table ||
    !parent.table ||
    block.select.some(({ fromStar, range }) => fromStar && textAt(range, resolved) === '*')
  )
    return [];
  const swaps = [
    { range: parent.range, text: textAt(other.range, resolved) },
    { range: other.range, text: textAt(parent.range, resolved) },
  ];
  return [{ title: 'Swap the tables and keep those rows with LEFT JOIN', edits: [...edits, ...swaps] }];
}
