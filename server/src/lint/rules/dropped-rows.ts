import { groupBy } from '../../core/collections';
import type { Fix } from '../../core/findings';
import { count } from '../../core/words';
import type { JoinView } from '../../profile/data';
import { planOf, planOfPair, sourcesUnder, type JoinPlan, type PlanStep, sideOf } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Source, SourceColumn } from '../../sql/blocks';
import type { BlockContext, Rule } from '../rule';
import {
  conditionsOf,
  equalitiesIn,
  isComputable,
  ownColumns,
  ownSources,
  whereConjuncts,
  type Equality,
} from '../../sql/conditions';
import { columnLabel, labelAmong, sourceLabel, subjectOfColumns } from '../../sql/labels';
import { isUnique } from '../../rank/row-groups';
import { selectUnmatched } from '../evidence-sql';
import {
  blankKeyTest,
  followedReferences,
  isReferencing,
  originOf,
  statedPairs,
  type Reference,
} from '../keys';
import { rejectsPadding } from '../null-rejection';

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
    fix: 'Makes it an outer join that keeps those rows.',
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
}

async function checkJoin(context: BlockContext): Promise<void> {
  const { block, faultyJoins } = context;
  if (block.parent?.as === 'exists' || block.parent?.as === 'in') return;
  const view = await context.view();
  for (const [position, step] of view.plan.steps.entries()) {
    const profile = view.steps[position];
    if (step.type !== 'inner' || faultyJoins.has(step.join)) continue;
    if (profile.left.unmatched + profile.right.unmatched === 0) continue;
    for (const equalities of edgesOf(step)) {
      const edge = declaredEdge(equalities, context) ?? observedEdge(equalities, view);
      if (!edge || profile[sideOf(edge.child, step)].unmatched === 0) continue;
      await context.attempt(step.join.keyword, () => check(edge, step, context));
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

function observedEdge(equalities: Equality[], view: JoinView): Edge | undefined {
  const sources = [equalities[0].left.source, equalities[0].right.source];
  const columnsOf = (source: Source): SourceColumn[] =>
    equalities.map(({ left, right }) => (left.source === source ? left : right));
  const isKey = (source: Source): boolean =>
    isUnique(columnsOf(source).map(({ index }) => view.table(source).columns[index]));
  const [parent, child] = isKey(sources[0]) ? sources : sources.toReversed();
  if (!isKey(parent) || isKey(child)) return undefined;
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

async function check(edge: Edge, step: PlanStep, context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const { child, parent, pairs, conditions } = edge;
  const filters = filtersBefore(edge, step, context);
  if (!filters || !(await hasWholeParent(edge, context))) return;
  const input = step[sideOf(child, step)];
  const loss = await lossOf(edge, planOf(input, filters), context);
  const lost = loss.blank + loss.orphaned;
  const isPlausible = edge.isDeclared || loss.orphaned <= MOST_ORPHANED * (loss.all - loss.blank);
  if (lost === 0 || !isPlausible) return;

  const lookup: PlanStep = { ...step, left: input, right: { kind: 'source', source: parent }, conditions };
  context.report({
    range: step.join.written === 'comma' ? conditions[0].range : step.join.keyword,
    message:
      `This join drops ${count(lost)} of ${count(loss.all, 'row')} of ${labelAmong(child, block.sources)}` +
      `${causeOf(loss, edge)}. Use an outer join to keep them.`,
    subject: [pairs.map((pair) => pair.child), pairs.map((pair) => pair.parent)]
      .map((key) => subjectOfColumns(key))
      .join(' -> '),
    evidenceSql: selectUnmatched(lookup, 'left', catalog, filters),
    fixes: outerJoinFix(step, edge, context),
  });
}

/** A view or CTE that leaves out some of the parents is there to filter. */
async function hasWholeParent(
  { parent, pairs }: Edge,
  { catalog, data, view }: BlockContext,
): Promise<boolean> {
  if (parent.table?.kind === 'table') return true;
  const origin = originOf(pairs[0].parent, catalog);
  if (!origin) return false;
  const shown = (await view()).table(parent).columns[pairs[0].parent.index];
  const stored = (await data.table(origin.table)).columns[origin.table.columns.indexOf(origin.column)];
  return shown.codes.length === stored.codes.length && shown.valueCount === stored.valueCount;
}

async function lossOf(edge: Edge, input: JoinPlan, { data }: BlockContext): Promise<Loss> {
  const pair = await data.join(planOfPair(edge.child, edge.parent, edge.conditions));
  const matches = pair.repetitions(edge.child);
  const arrivals = (await data.join(input)).repetitions(edge.child);
  const isBlank = blankKeyTest(edge, pair);
  const loss = { all: 0, blank: 0, orphaned: 0 };
  arrivals.forEach((times, row) => {
    if (times > 0) loss.all++;
    if (times > 0 && matches[row] === 0) loss[isBlank(row) ? 'blank' : 'orphaned']++;
  });
  return loss;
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
  { block, catalog }: BlockContext,
): Expression[] | undefined {
  const filters = [...step.conditions, ...whereConjuncts(block)].filter(
    (condition) => equalitiesIn([condition]).length === 0,
  );
  const parentSide = sourcesUnder(step[sideOf(parent, step)]);
  if (filters.some((filter) => rejectsPadding(filter, parentSide))) return undefined;
  const childSide = sourcesUnder(step[sideOf(child, step)]);
  const own = filters.filter((filter) =>
    ownSources(filter, block).every((source) => childSide.includes(source)),
  );
  const known = own.filter((filter) => isComputable(filter, block, catalog));
  const readsKey = (filter: Expression): boolean =>
    pairs.some((pair) => ownColumns(filter, block).includes(pair.child));
  return own.some((filter) => !known.includes(filter) && readsKey(filter)) ? undefined : known;
}

function outerJoinFix({ join, conditions }: PlanStep, { parent }: Reference, { block }: BlockContext): Fix[] {
  const side = [join.left, join.right].find((input) => input.kind === 'source' && input.source === parent);
  const elsewhere = conditionsOf(block).filter((condition) => !join.conditions.includes(condition));
  const isSelfContained = conditions.every((condition) => join.conditions.includes(condition));
  if (block.kind !== 'select' || join.written !== 'join' || !side || !isSelfContained) return [];
  // A later condition on the parent would drop the rows again.
  if (elsewhere.some((condition) => rejectsPadding(condition, [parent]))) return [];
  const text = side === join.right ? 'LEFT JOIN' : 'RIGHT JOIN';
  return [{ title: `Keep those rows with ${text}`, edits: [{ range: join.keyword, text }] }];
}
