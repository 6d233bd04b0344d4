// The rows that pass a block's conditions, as far as that can be known without its parameters.
import { obtain } from '../../core/collections';
import { planJoin, type JoinPlan } from '../../profile/plan';
import { isAssumed } from '../../sql/assumptions';
import type { Expression } from '../../sql/ast';
import type { Block, JoinTree, SourceColumn } from '../../sql/blocks';
import {
  columnExpression,
  conditionsOf,
  equatedIn,
  isComputable,
  joinsIn,
  ownColumns,
  ownSources,
  plainColumn,
  whereConjuncts,
} from '../../sql/conditions';
import { nullTest } from '../comparisons';
import { whereOf } from '../inline';
import type { BlockContext } from '../rule';
import { haveRows } from './ask';
import { asOfNow } from './clock';

export interface ResultRows {
  /** The join under every condition that can be computed. */
  plan: JoinPlan;
  /** Stand-ins for the other conditions: only rows that agree on these are sure to pass them together. */
  pinned: Expression[];
  /** Whether `pinned` is stricter than the conditions may be, so that it could hide a finding. */
  isCautious: boolean;
  /** Whether no condition was left out, so that these are the query's very rows. */
  isExact: boolean;
}

/**
 * Undefined where there are no rows to ask: a table is empty, or the join itself rests on what is not known.
 * The conditions in `without` are taken for true.
 */
export function resultRows(
  context: BlockContext,
  without: readonly Expression[] = [],
): Promise<ResultRows | undefined> {
  const find = (): Promise<ResultRows | undefined> => findRows(context, without);
  return without.length > 0 ? find() : obtain(ofBlocks, context.block, find);
}

const ofBlocks = new WeakMap<Block, Promise<ResultRows | undefined>>();

async function findRows(
  context: BlockContext,
  without: readonly Expression[],
): Promise<ResultRows | undefined> {
  const { block, catalog } = context;
  if (!(await haveRows(block.sources, context))) return undefined;
  const measurable = new Map<Expression, Expression>();
  const open: Expression[] = [];
  for (const condition of conditionsOf(block).filter((condition) => !without.includes(condition))) {
    if (isKnown(condition, context)) {
      measurable.set(condition, condition);
      continue;
    }
    const timed = asOfNow(condition, catalog.syntax.dialect);
    if (isKnown(timed, context)) measurable.set(condition, timed);
    else open.push(condition);
  }
  // Whatever the value is, it equals no NULL.
  for (const condition of open) {
    const [compared] = singleValuedIn(condition, block);
    if (compared && isKnown(compared, context)) measurable.set(condition, nullTest(compared, 'IS NOT'));
  }
  const joining = joinsIn(block.from).flatMap((join) => join.conditions);
  if (open.some((condition) => joining.includes(condition) && ownSources(condition, block).length > 1)) {
    return undefined;
  }
  const known = withConditions(measurable, block);
  const plan = planJoin(known);
  // Rules know a join by its identity.
  for (const step of plan.steps)
    step.join = joinsIn(block.from).find(({ keyword }) => keyword === step.join.keyword)!;
  const filters = whereConjuncts(known).filter(
    (condition) => !plan.steps.some((step) => step.conditions.includes(condition)),
  );

  const exact = open.map((condition) => singleValuedIn(condition, block));
  const inexact = open.filter((_, position) => exact[position].length === 0);
  const cautious = columnsToHold(inexact, block).map(columnExpression);
  return {
    plan: { ...plan, filters },
    pinned: [...asGroupKeys(exact.flat(), context), ...cautious],
    isCautious: cautious.length > 0,
    isExact: open.length === 0,
  };
}

/** Whether the block's rows alone give its value. */
export function isKnown(expression: Expression, { block, catalog }: BlockContext): boolean {
  return !isAssumed(expression) && isComputable(expression, block, catalog);
}

/** Replaces what cannot be computed by the columns that it reads, which can only make the groups finer. */
export function asGroupKeys(keys: readonly Expression[], context: BlockContext): Expression[] {
  return keys.flatMap((key) =>
    isKnown(key, context) ? [key] : ownColumns(key, context.block).map(columnExpression),
  );
}

/** To be called when nothing was found in the rows. */
export function noteCaution({ isCautious }: ResultRows, context: BlockContext): void {
  if (!isCautious) return;
  const range = context.block.where?.keyword ?? context.block.anchor;
  context.skip(range, 'a filter depends on unknown values, so some rows were not compared');
}

/** The block with only these conditions, each in the form that it is mapped to. */
function withConditions(forms: ReadonlyMap<Expression, Expression>, block: Block): Block {
  const kept = (conditions: Expression[]): Expression[] =>
    conditions.flatMap((condition) => forms.get(condition) ?? []);
  const copy = (tree: JoinTree): JoinTree =>
    tree.kind === 'source'
      ? tree
      : { ...tree, left: copy(tree.left), right: copy(tree.right), conditions: kept(tree.conditions) };
  return { ...block, from: copy(block.from), where: whereOf(kept(whereConjuncts(block)), block) };
}

/** The `x` of `x = parameter`. */
function singleValuedIn(condition: Expression, block: Block): Expression[] {
  return equatedIn(condition).flatMap((operands) => {
    const varying = operands.filter((operand) => ownColumns(operand, block).length > 0);
    return varying.length === 1 ? varying : [];
  });
}

/**
 * The columns that the conditions may narrow to one value. A list, or a bound such as `placed > :since`, lets any
 * number pass. Opposite bounds on two columns, as in `valid_from <= :day AND valid_to > :day`, may pick one row.
 */
export function columnsToHold(conditions: readonly Expression[], block: Block): SourceColumn[] {
  const bounds = conditions.map((condition) => boundIn(condition, block));
  const isInterval = (one: Bound): boolean =>
    bounds.some(
      (other) =>
        other?.column.source === one.column.source &&
        other.column !== one.column &&
        [one.side, other.side].sort().join() === 'lower,upper',
    );
  return conditions.flatMap((condition, position) => {
    const bound = bounds[position];
    return bound && !isInterval(bound) ? [] : ownColumns(condition, block);
  });
}

interface Bound {
  column: SourceColumn;
  side: 'lower' | 'upper' | 'both';
}

function boundIn(condition: Expression, block: Block): Bound | undefined {
  const [column, ...others] = ownColumns(condition, block);
  if (!column || others.length > 0) return undefined;
  if (condition.kind === 'between' || condition.kind === 'in') {
    return plainColumn(condition.operand) === column ? { column, side: 'both' } : undefined;
  }
  if (condition.kind !== 'binary' || !['<', '<=', '>', '>=', '<>'].includes(condition.operator))
    return undefined;
  const [isLeft, isRight] = [condition.left, condition.right].map(
    (side) => ownColumns(side, block).length > 0,
  );
  if (isLeft && isRight) return undefined;
  if (condition.operator === '<>') return { column, side: 'both' };
  return { column, side: condition.operator.startsWith('>') === isLeft ? 'lower' : 'upper' };
}
