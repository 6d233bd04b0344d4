// The rows that pass a block's WHERE, as far as that can be known without its parameters.
import type { Catalog } from '../core/catalog';
import { Refusal } from '../core/errors';
import type { JoinView } from '../profile/data';
import { planJoin } from '../profile/plan';
import type { Expression } from '../sql/ast';
import type { Block, JoinTree, SourceColumn } from '../sql/blocks';
import type { BlockContext } from './rule';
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
} from '../sql/conditions';

export interface ResultRows {
  /** The join under every condition that can be computed. */
  view: JoinView;
  /** Stand-ins for the other conditions: only rows that agree on these are sure to pass them together. */
  pinned: Expression[];
  /** Whether `pinned` is stricter than the conditions may be, so that it could hide a finding. */
  isCautious: boolean;
}

export async function resultRows({ block, catalog, data }: BlockContext): Promise<ResultRows> {
  const open = conditionsOf(block).filter((condition) => !isComputable(condition, block, catalog));
  const joining = joinsIn(block.from).flatMap((join) => join.conditions);
  if (open.some((condition) => joining.includes(condition) && ownSources(condition, block).length > 1)) {
    throw new Refusal('a join condition depends on a parameter, or cannot be computed safely');
  }
  const known = blockWithout(open, block);
  const plan = planJoin(known);
  const filters = whereConjuncts(known).filter(
    (condition) => !plan.steps.some((step) => step.conditions.includes(condition)),
  );

  const exact = open.map((condition) => singleValuedIn(condition, block));
  const inexact = open.filter((_, position) => exact[position].length === 0);
  const cautious = columnsToHold(inexact, block).map(columnExpression);
  return {
    view: await data.join({ ...plan, filters }),
    pinned: [...asGroupKeys(exact.flat(), block, catalog), ...cautious],
    isCautious: cautious.length > 0,
  };
}

/** The join under only those conditions that read several sources. */
export async function unfilteredRows(context: BlockContext): Promise<JoinView> {
  const { block } = context;
  const filters = conditionsOf(block).filter((condition) => ownSources(condition, block).length < 2);
  return (await resultRows({ ...context, block: blockWithout(filters, block) })).view;
}

/** Replaces what cannot be computed by the columns that it reads, which can only make the groups finer. */
export function asGroupKeys(keys: readonly Expression[], block: Block, catalog: Catalog): Expression[] {
  return keys.flatMap((key) =>
    isComputable(key, block, catalog) ? [key] : ownColumns(key, block).map(columnExpression),
  );
}

/** To be called when nothing was found in the rows. */
export function noteCaution({ isCautious }: ResultRows, context: BlockContext): void {
  if (!isCautious) return;
  const range = context.block.where?.keyword ?? context.block.anchor;
  context.skip(range, 'a filter depends on unknown values, so some rows were not compared');
}

function blockWithout(removed: readonly Expression[], block: Block): Block {
  const kept = whereConjuncts(block).filter((condition) => !removed.includes(condition));
  return { ...block, from: withoutConditions(block.from, removed), where: whereOf(kept, block) };
}

function withoutConditions(tree: JoinTree, removed: readonly Expression[]): JoinTree {
  if (tree.kind === 'source' || removed.length === 0) return tree;
  return {
    ...tree,
    left: withoutConditions(tree.left, removed),
    right: withoutConditions(tree.right, removed),
    conditions: tree.conditions.filter((condition) => !removed.includes(condition)),
  };
}

function whereOf(conjuncts: readonly Expression[], { where }: Block): Block['where'] {
  if (!where || conjuncts.length === 0) return undefined;
  const { range } = where.condition;
  const condition = conjuncts.reduce((left, right) => ({
    kind: 'binary',
    operator: 'AND',
    range,
    left,
    right,
  }));
  return { ...where, condition };
}

/** The `x` of `x = parameter`. */
function singleValuedIn(condition: Expression, block: Block): Expression[] {
  return equatedIn(condition).flatMap((operands) => {
    const varying = operands.filter((operand) => ownColumns(operand, block).length > 0);
    return varying.length === 1 ? varying : [];
  });
}

/**
 * A bound such as `placed > :since` can let any number of values pass, so it holds nothing still.
 * Opposite bounds on two columns, as in `valid_from <= :day AND valid_to > :day`, may pick one row.
 */
function columnsToHold(conditions: readonly Expression[], block: Block): SourceColumn[] {
  const bounds = conditions.map((condition) => boundIn(condition, block));
  const isInterval = (one: Bound): boolean =>
    bounds.some(
      (other) =>
        other?.column.source === one.column.source && other.column !== one.column && other.side !== one.side,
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
  if (condition.kind === 'between') {
    return plainColumn(condition.operand) === column ? { column, side: 'both' } : undefined;
  }
  if (condition.kind !== 'binary' || !['<', '<=', '>', '>=', '<>'].includes(condition.operator))
    return undefined;
  const [isLeft, isRight] = [condition.left, condition.right].map(
    (side) => ownColumns(side, block).length > 0,
  );
  if (isLeft && isRight) return undefined;
  return { column, side: condition.operator.startsWith('>') === isLeft ? 'lower' : 'upper' };
}
