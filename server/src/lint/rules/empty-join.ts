import type { Fix } from '../../core/findings';
import type { StepProfile } from '../../core/profile';
import { count, listed } from '../../core/words';
import type { JoinView } from '../../profile/data';
import { keepsUnmatched, planOf, sourcesUnder, type PlanStep, sideOf } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Block, SourceColumn } from '../../sql/blocks';
import { nameAsWritten } from '../../sql/names';
import type { BlockContext, Rule } from '../rule';
import { equalitiesIn, hasOperator, ownColumns, ownSources } from '../../sql/conditions';
import { columnLabel, excerptAt, labelAmong, sourceLabel, subjectOfColumns, textAt } from '../../sql/labels';
import { insertion } from '../fixes/edits';
import { aliasedSource, columnItems, named } from '../evidence-sql';
import { blankKeyTest, followedReferences, type Reference } from '../keys';

export const emptyJoin: Rule = {
  code: 'empty-join',
  manual: {
    summary: 'Both sides of a join have rows, and none match.',
    details:
      'The usual causes are a wrong column, keys that are written differently, and a NATURAL JOIN that also ' +
      'pairs a column such as `name`. When one of several conditions is to blame, the finding stands on it.',
    example: 'SELECT * FROM products NATURAL JOIN categories;',
    silent: [
      'A side has no rows.',
      'A chain of outer joins has run past the top of a hierarchy.',
      'The keys match, and the query searches the matches for something rare: with `<>`, or with an inequality ' +
        'in WHERE or within one table, as `a.email = b.email AND a.id < b.id` does.',
    ],
    fix: 'Replaces NATURAL with USING, without the column that prevents all matches.',
  },
  checkJoin,
};

/** The one condition without which the step would match rows. */
interface Obstacle {
  condition: Expression;
  matched: number;
}

async function checkJoin(context: BlockContext): Promise<void> {
  const view = await context.view();
  for (const [position, step] of view.plan.steps.entries()) {
    const { left, right } = view.steps[position];
    if (left.rows === 0 || right.rows === 0 || left.unmatched < left.rows) continue;
    if (columnsOf(step, context.block).length === 0) continue;
    if (isPastTheTop(step, view, context)) continue;
    if (await isSearch(step, context)) continue;
    if (step.type === 'inner') context.faultyJoins.add(step.join);
    const obstacle = await context.attempt(step.join.keyword, () => obstacleOf(step, context));
    report(step, view.steps[position], obstacle, adviceOn(step, obstacle, view, context), context);
  }
}

/** The step's foreign keys that are NULL in every row that counts, going by how often it is in the join. */
function blankReferences(
  step: PlanStep,
  view: JoinView,
  { catalog }: BlockContext,
  counts: (repetitions: number) => boolean,
): Reference[] {
  return followedReferences(equalitiesIn(step.conditions), catalog).filter((reference) => {
    const isBlank = blankKeyTest(reference, view);
    return view.repetitions(reference.child).every((times, row) => !counts(times) || isBlank(row));
  });
}

/** The key is in use, but not in the rows that earlier outer joins lead to, as with the director's manager. */
function isPastTheTop(step: PlanStep, view: JoinView, context: BlockContext): boolean {
  return blankReferences(step, view, context, (times) => times > 0).some(
    ({ child }) => child.padded && keepsUnmatched(step, sideOf(child, step)),
  );
}

async function isSearch(step: PlanStep, context: BlockContext): Promise<boolean> {
  const isProbe = (condition: Expression): boolean => {
    const [one, other] = ownSources(condition, context.block);
    if (!other) return false;
    const isRange = step.join.conditions.includes(condition) && sourceLabel(one) !== sourceLabel(other);
    return hasOperator(condition, isRange ? ['<>', 'IS NOT'] : ['<>', 'IS NOT', '<', '<=', '>', '>=']);
  };
  const keys = step.conditions.filter((condition) => !isProbe(condition));
  return (
    keys.length < step.conditions.length &&
    equalitiesIn(keys).length > 0 &&
    (await matchesOn(keys, step, context)) > 0
  );
}

/** How many rows of the left side have a match under these conditions. */
async function matchesOn(conditions: Expression[], step: PlanStep, { data }: BlockContext): Promise<number> {
  const { steps } = await data.join(planOf({ ...step, conditions }));
  const { left } = steps[steps.length - 1];
  return left.rows - left.unmatched;
}

async function obstacleOf(step: PlanStep, context: BlockContext): Promise<Obstacle | undefined> {
  const obstacles: Obstacle[] = [];
  for (const condition of step.conditions) {
    const others = step.conditions.filter((other) => other !== condition);
    const matched = equalitiesIn(others).length > 0 ? await matchesOn(others, step, context) : 0;
    if (matched > 0) obstacles.push({ condition, matched });
  }
  return obstacles.sort((one, other) => other.matched - one.matched)[0];
}

function report(
  step: PlanStep,
  profile: StepProfile,
  obstacle: Obstacle | undefined,
  advice: string,
  context: BlockContext,
): void {
  const { block } = context;
  const [left, right] = (['left', 'right'] as const).map((side) => {
    const names = sourcesUnder(step[side]).map((source) => labelAmong(source, block.sources));
    return `the ${count(profile[side].rows, 'row')} of ${names.join(' ⋈ ')}`;
  });
  const blamed = obstacle?.condition ?? (step.conditions.length === 1 ? step.conditions[0] : undefined);
  context.report({
    range: blamed?.range ?? step.join.conditionRange ?? step.join.keyword,
    message: `Nothing matches between ${left} and ${right}. ${advice}`,
    subject: subjectOfColumns(columnsOf(step, block)),
    evidenceSql: evidenceOf(columnsOf(step, block), context),
    fixes: obstacle ? usingFix(step, obstacle, context) : [],
  });
}

function columnsOf({ conditions }: PlanStep, block: Block): SourceColumn[] {
  return [...new Set(conditions.flatMap((condition) => ownColumns(condition, block)))];
}

function adviceOn(
  step: PlanStep,
  obstacle: Obstacle | undefined,
  view: JoinView,
  context: BlockContext,
): string {
  const { block, resolved } = context;
  const [blank] = blankReferences(step, view, context, () => true);
  const { using } = step.join;
  if (blank?.pairs.length === 1) {
    const advice = step.type === 'inner' ? 'use an outer join, or another key' : 'the join adds only NULLs';
    return `${columnLabel(blank.pairs[0].child)} is NULL in every row: ${advice}.`;
  }
  if (!obstacle) return `Check the values of ${listed(using ?? columnsOf(step, block).map(columnLabel))}.`;
  const [equality] = equalitiesIn([obstacle.condition]);
  const condition =
    using && equality
      ? `${columnLabel(equality.left)} = ${columnLabel(equality.right)}`
      : excerptAt(obstacle.condition.range, resolved);
  return `Without ${condition}, ${count(obstacle.matched, 'row')} would have a match: check that condition.`;
}

function usingFix({ join }: PlanStep, obstacle: Obstacle, { catalog, resolved }: BlockContext): Fix[] {
  const blamed = join.conditions.indexOf(obstacle.condition);
  if (join.written !== 'natural' || !join.using || blamed < 0 || join.right.kind !== 'source') return [];
  const names = join.using.toSpliced(blamed, 1).map((name) => nameAsWritten(name, catalog.syntax.dialect));
  const using = `USING (${names.join(', ')})`;
  const edits = [
    { range: join.keyword, text: textAt(join.keyword, resolved).replace(/NATURAL\s*/i, '') },
    insertion(join.right.source.range.end, ` ${using}`),
  ];
  return [{ title: `Join ${using}`, edits }];
}

/** Some values of each joined column, side by side. */
function evidenceOf(columns: SourceColumn[], { catalog }: BlockContext): string {
  const samples = [...new Set(columns.map(({ source }) => source))].map((source) => {
    const own = columns.filter((column) => column.source === source);
    const sample = `SELECT DISTINCT ${columnItems(own, catalog).join(', ')} FROM ${aliasedSource(source, catalog)}`;
    return named(`(${sample} LIMIT 5)`, source.alias, catalog);
  });
  return `SELECT * FROM ${samples.join(' CROSS JOIN ')}`;
}
