import type { Fix } from '../../core/findings';
import { count, listed } from '../../core/words';
import { sourcesIn } from '../../profile/join-conditions';
import { planOf, sideOf, sourcesUnder, type PlanStep } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Block, SourceColumn } from '../../sql/blocks';
import {
  conditionsOf,
  equalitiesIn,
  equatedIn,
  hasOperator,
  ownColumns,
  ownSources,
  partsOf,
  plainColumn,
} from '../../sql/conditions';
import { columnLabel, excerptAt, labelAmong, sourceLabel, subjectOfColumns, textAt } from '../../sql/labels';
import { nameAsWritten } from '../../sql/names';
import { nullTest } from '../comparisons';
import { inCaseOf, insertion } from '../fixes/edits';
import { isSelective } from '../nesting';
import { aliasedSource, columnItems, named } from '../rows/evidence-sql';
import { countUpTo, hasAnyRow, MOST_COUNTED } from '../rows/listing';
import { resultRows } from '../rows/result-rows';
import { untidyMatch, type UntidyMatch } from '../rows/spelling';
import type { BlockContext, Rule } from '../rule';
import { twoValues } from '../wording';

export const emptyJoin: Rule = {
  code: 'empty-join',
  manual: {
    summary: 'Both sides of a join have rows, and none match.',
    details:
      'The usual causes are a wrong column, keys that are written differently, and a NATURAL JOIN that also ' +
      'pairs a column such as `name`. The message names stray spaces or letter case where they are the cause. ' +
      'When one of several conditions is to blame, the finding stands on it.',
    example: 'SELECT * FROM products NATURAL JOIN categories;',
    silent: [
      'A side has no rows, or is a view, CTE or derived table that filters, so that "none" can be the answer.',
      'The key of an outer join is NULL in every row, as it is past the top of a hierarchy.',
      'The keys match, and the query searches the matches for something rare: with `<>`, or with an inequality ' +
        'in WHERE or within one table, as `a.email = b.email AND a.id < b.id` does.',
    ],
    fix: 'Compares with TRIM or LOWER, or replaces NATURAL with USING, without the column that prevents all matches.',
  },
  checkJoin,
};

/** The one condition without which the step would match rows. */
interface Obstacle {
  condition: Expression;
  matched: number;
}

interface Cause {
  advice: string;
  blamed?: Expression;
  fixes?: Fix[];
}

async function checkJoin(context: BlockContext): Promise<void> {
  const { block, catalog, explained, faultyJoins } = context;
  const plan = (await resultRows(context))?.plan;
  if (!plan) return;
  const isAllInner = plan.steps.every(({ type }) => type === 'inner');
  if (isAllInner && (await hasAnyRow(planOf(plan.root), context))) return;
  for (const measured of plan.steps) {
    // This leaves out filters on the clock: that nothing is due at this moment is an answer.
    const step = {
      ...measured,
      conditions: measured.conditions.filter((each) => conditionsOf(block).includes(each)),
    };
    // What a faulty join gives is no basis for judging the joins after it.
    if (faultyJoins.has(step.join) || step.conditions.some((condition) => explained.has(condition))) return;
    if (
      columnsOf(step, block).length === 0 ||
      sourcesUnder(step).some((source) => isSelective(source, catalog))
    )
      continue;
    if ((await matchesOn(step.conditions, 1, step, context)) > 0) continue;
    const sizes = [
      await countUpTo(MOST_COUNTED, planOf(step.left), context),
      await countUpTo(MOST_COUNTED, planOf(step.right), context),
    ];
    if (sizes.includes(0) || (await isSearch(step, context))) continue;
    const blank = await blankKeyOf(step, context);
    if (blank && step.type !== 'inner') continue;
    if (step.type === 'inner') faultyJoins.add(step.join);
    const cause = blank
      ? { advice: `${columnLabel(blank)} is NULL in every row: use an outer join, or another key.` }
      : await context.attempt(step.join.keyword, () => causeOf(step, context));
    report(step, sizes, cause, context);
  }
}

/** How many pairs of rows match under these conditions, up to `most`. */
function matchesOn(
  conditions: Expression[],
  most: number,
  step: PlanStep,
  context: BlockContext,
): Promise<number> {
  return countUpTo(most, planOf({ ...step, type: 'inner', conditions }), context);
}

async function blankKeyOf(step: PlanStep, context: BlockContext): Promise<SourceColumn | undefined> {
  for (const column of equalitiesIn(step.conditions).flatMap(({ left, right }) => [left, right])) {
    const filled = planOf(step[sideOf(column.source, step)], [nullTest(column, 'IS NOT')]);
    if (!(await hasAnyRow(filled, context))) return column;
  }
  return undefined;
}

function equatesSources(condition: Expression): boolean {
  return equatedIn(condition).length > 0 && sourcesIn(condition).length > 1;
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
    keys.some(equatesSources) &&
    (await matchesOn(keys, 1, step, context)) > 0
  );
}

async function causeOf(step: PlanStep, context: BlockContext): Promise<Cause | undefined> {
  const obstacle = await obstacleOf(step, context);
  const suspects = equalitiesIn((obstacle ? [obstacle.condition] : step.conditions).flatMap(partsOf));
  for (const { left, right, condition } of suspects) {
    const untidy = await untidyMatch(left, right, context);
    if (!untidy) continue;
    const advice = `The keys differ only in ${untidy.difference}, as ${twoValues(untidy.values)} do: ${count(untidy.pairs, 'pair')} would match otherwise.`;
    if (!step.conditions.includes(condition)) return { advice };
    return {
      advice,
      blamed: condition,
      fixes: step.join.using ? [] : tidyingFix(condition, untidy, context),
    };
  }
  if (!obstacle) return undefined;
  const { condition, matched } = obstacle;
  const written =
    step.join.using && suspects.length > 0
      ? `${columnLabel(suspects[0].left)} = ${columnLabel(suspects[0].right)}`
      : excerptAt(condition.range, context.resolved);
  const advice = `Without ${written}, ${atLeast(matched, 'pair')} would match: check that condition.`;
  return { advice, blamed: condition, fixes: usingFix(step, obstacle, context) };
}

async function obstacleOf(step: PlanStep, context: BlockContext): Promise<Obstacle | undefined> {
  const obstacles: Obstacle[] = [];
  for (const condition of step.conditions) {
    const others = step.conditions.filter((other) => other !== condition);
    const matched = others.some(equatesSources) ? await matchesOn(others, MOST_COUNTED, step, context) : 0;
    if (matched > 0) obstacles.push({ condition, matched });
  }
  return obstacles.sort((one, other) => other.matched - one.matched)[0];
}

function atLeast(amount: number, noun: string): string {
  return count(amount, amount < MOST_COUNTED ? noun : `or more ${noun}`);
}

function report(step: PlanStep, sizes: number[], cause: Cause | undefined, context: BlockContext): void {
  const { block } = context;
  const [left, right] = [step.left, step.right].map((side, position) => {
    const names = sourcesUnder(side).map((source) => labelAmong(source, block.sources));
    return `the ${atLeast(sizes[position], 'row')} of ${names.join(' ⋈ ')}`;
  });
  const columns = columnsOf(step, block);
  const advice =
    cause?.advice ?? `Check the values of ${listed(step.join.using ?? columns.map(columnLabel))}.`;
  const blamed = cause?.blamed ?? (step.conditions.length === 1 ? step.conditions[0] : undefined);
  context.report({
    range: blamed?.range ?? step.join.conditionRange ?? step.join.keyword,
    message: `Nothing matches between ${left} and ${right}. ${advice}`,
    subject: subjectOfColumns(columns),
    certainty: 'observed',
    evidenceSql: evidenceOf(columns, context),
    fixes: cause?.fixes,
  });
}

function columnsOf({ conditions }: PlanStep, block: Block): SourceColumn[] {
  return [...new Set(conditions.flatMap((condition) => ownColumns(condition, block)))];
}

function tidyingFix(
  condition: Expression,
  { cure, untidy }: UntidyMatch,
  { block, resolved }: BlockContext,
): Fix[] {
  const [before, after] = inCaseOf(block.anchor, cure, resolved.statement.text).split('?');
  const operands = equatedIn(condition)
    .flat()
    .filter((operand) => untidy.includes(plainColumn(operand)!));
  const edits = operands.flatMap(({ range }) => [
    insertion(range.start, before),
    insertion(range.end, after),
  ]);
  return [{ title: `Compare with ${cure.replace('?', '…')}`, edits }];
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
