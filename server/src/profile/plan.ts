import { Refusal } from '../core/errors';
import {
  assumptionsOfFilters,
  assumptionsOfQuery,
  assumptionsOfSource,
  causeOf,
  OPEN_ENDED,
  unknownIn,
  withoutUnknowns,
} from '../sql/assumptions';
import type { Expression } from '../sql/ast';
import type { Block, Join, JoinTree, SemiJoin, Source } from '../sql/blocks';
import { equalitiesThroughParameters, joinConditionsInWhere, sourcesIn } from './join-conditions';

export interface JoinPlan {
  /** In the order of the block. */
  sources: Source[];
  root: PlanNode;
  /** Inputs before the steps that use them. */
  steps: PlanStep[];
  /** Conditions on the joined rows, as in WHERE. `planJoin` gives none; callers may add theirs. */
  filters: Expression[];
  /** What had to be assumed to measure it, as sentences. Its rows may then be others than the query's. */
  assumed: string[];
}

export type PlanNode = { kind: 'source'; source: Source } | PlanStep;

export interface PlanStep {
  kind: 'step';
  type: Join['type'];
  /** The join that the user wrote for it. */
  join: Join;
  left: PlanNode;
  right: PlanNode;
  /** From ON, USING and NATURAL, and the WHERE conjuncts that belong to the join. */
  conditions: Expression[];
  /** The conjuncts of ON that `conditions` leaves out, because only the application knows a value in them. */
  omitted?: Expression[];
}

/** Throws a Refusal when the block's join cannot be profiled. */
export function planJoin(block: Block): JoinPlan {
  if (block.problem) throw new Refusal(block.problem);
  const root = planTree(block.from, joinConditionsInWhere(block));
  for (const step of stepsUnder(root)) {
    const written = step.conditions;
    const implied = equalitiesThroughParameters(
      written,
      [sourcesUnder(step.left), sourcesUnder(step.right)],
      block,
    );
    step.conditions = [...withoutUnknowns(written, block), ...implied];
    step.omitted = written.filter((condition) => !step.conditions.includes(condition));
    for (const condition of step.conditions) checkReach(condition, sourcesUnder(step), block.sources);
  }
  const plan = planOf(root);
  return block.openEnded ? assuming(plan, [OPEN_ENDED]) : plan;
}

/** The block's join with one EXISTS or IN as its filter. That subquery's own unknown filters are left out. */
export function planSemiJoin(plan: JoinPlan, { condition }: SemiJoin, block: Block): JoinPlan {
  const assumed: string[] = [];
  const relax = (node: Expression): Expression => {
    if (node.kind === 'unary') return { ...node, operand: relax(node.operand) };
    if (!('query' in node)) return node;
    assumed.push(...assumptionsOfQuery(node.query, 'the subquery'));
    return { ...node, query: { ...node.query, relaxed: true } };
  };
  checkReach(condition, plan.sources, block.sources);
  return assuming({ ...plan, filters: [relax(condition)] }, assumed);
}

function assuming(plan: JoinPlan, sentences: string[]): JoinPlan {
  return { ...plan, assumed: [...new Set([...plan.assumed, ...sentences])] };
}

export function planOfPair(left: Source, right: Source, conditions: Expression[]): JoinPlan {
  const [first, second] = [left, right].map((source) => ({ kind: 'source' as const, source }));
  const sides = { type: 'inner' as const, left: first, right: second, conditions };
  const join: Join = { kind: 'join', written: 'join', keyword: right.range, ...sides };
  return planOf({ kind: 'step', join, ...sides });
}

/** The plan of one step with its inputs, or of one source. */
export function planOf(root: PlanNode, filters: Expression[] = []): JoinPlan {
  const [sources, steps] = [sourcesUnder(root), stepsUnder(root)];
  const conditions = steps.flatMap(({ conditions, omitted = [] }) => [...conditions, ...omitted]);
  const assumed = [...sources.flatMap(assumptionsOfSource), ...assumptionsOfFilters(conditions)];
  return { sources, root, steps, filters, assumed: [...new Set(assumed)] };
}

/** In the order of the block. */
export function sourcesUnder(node: PlanNode | JoinTree): Source[] {
  if (node.kind === 'source') return [node.source];
  return [...sourcesUnder(node.left), ...sourcesUnder(node.right)].sort((a, b) => a.index - b.index);
}

export function sideOf(source: Source, step: PlanStep): 'left' | 'right' {
  return sourcesUnder(step.left).includes(source) ? 'left' : 'right';
}

export function keepsUnmatched({ type }: PlanStep, side: 'left' | 'right'): boolean {
  return type === side || type === 'full';
}

function stepsUnder(node: PlanNode): PlanStep[] {
  return node.kind === 'source' ? [] : [...stepsUnder(node.left), ...stepsUnder(node.right), node];
}

/** `fromWhere` reads only sources of this tree that are never padded. */
function planTree(tree: JoinTree, fromWhere: Expression[]): PlanNode {
  if (tree.kind === 'source') return tree;
  if (tree.type === 'inner') return planInnerJoins(tree, fromWhere);
  const [left, right] = [tree.left, tree.right].map((side) => planTree(side, within(side, fromWhere)));
  return { kind: 'step', type: tree.type, join: tree, left, right, conditions: tree.conditions };
}

/**
 * A run of inner joins keeps its order and its conditions where each join has its own ON. Otherwise, as in
 * a comma list, each condition goes to the first step that can test it, and no step is a cross product
 * while a later table could be tied in instead.
 */
function planInnerJoins(last: Join, fromWhere: Expression[]): PlanNode {
  const joins: Join[] = [];
  let first: JoinTree = last;
  for (; first.kind === 'join' && first.type === 'inner'; first = first.left) joins.unshift(first);
  const isAsWritten = joins.every((join) => {
    return join.conditions.length > 0 && within(join, join.conditions).length === join.conditions.length;
  });
  const inner = [first, ...joins.map(({ right }) => right)].flatMap((operand) => within(operand, fromWhere));
  let unplaced = [
    ...(isAsWritten ? [] : joins.flatMap(({ conditions }) => conditions)),
    ...fromWhere.filter((condition) => !inner.includes(condition)),
  ];

  let plan = planTree(first, within(first, fromWhere));
  while (joins.length > 0) {
    const placed = sourcesUnder(plan);
    const next = isAsWritten
      ? 0
      : joins.findIndex(({ right }) => isTied(placed, sourcesUnder(right), unplaced));
    const [join] = joins.splice(Math.max(next, 0), 1);
    const known = [...placed, ...sourcesUnder(join.right)];
    const ready = unplaced.filter((condition) => joins.length === 0 || readsOnly(condition, known));
    unplaced = unplaced.filter((condition) => !ready.includes(condition));
    const right = planTree(join.right, within(join.right, fromWhere));
    const conditions = isAsWritten ? [...join.conditions, ...ready] : ready;
    plan = { kind: 'step', type: 'inner', join, left: plan, right, conditions };
  }
  return plan;
}

function isTied(left: Source[], right: Source[], conditions: Expression[]): boolean {
  return conditions.some(
    (condition) =>
      readsOnly(condition, [...left, ...right]) &&
      !readsOnly(condition, left) &&
      !readsOnly(condition, right),
  );
}

function within(tree: JoinTree, conditions: Expression[]): Expression[] {
  const sources = sourcesUnder(tree);
  return conditions.filter((condition) => readsOnly(condition, sources));
}

function readsOnly(condition: Expression, sources: Source[]): boolean {
  return sourcesIn(condition).every((source) => sources.includes(source));
}

/** Throws a Refusal unless the condition has one meaning on the rows of `available`. */
export function checkCondition(condition: Expression, available: Source[], inBlock: Source[]): void {
  const unknown = unknownIn(condition);
  if (unknown) throw new Refusal(`the condition depends on ${causeOf(unknown)}`);
  checkReach(condition, available, inBlock);
}

function checkReach(condition: Expression, available: Source[], inBlock: Source[]): void {
  const stranger = sourcesIn(condition).find((source) => !available.includes(source));
  if (!stranger) return;
  const place = inBlock.includes(stranger) ? 'is joined only later' : 'belongs to the enclosing query';
  throw new Refusal(`the condition reads ${stranger.alias}, which ${place}`);
}
