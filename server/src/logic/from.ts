// The rows of a FROM clause, or of a part of one.
import type { Expression } from '../sql/ast';
import type { Join, ResolvedSelect, Source } from '../sql/blocks';
import { conjunctsOf } from '../sql/expressions';
import { filtered } from './filter';
import { joined, type Joined } from './join';
import { ONE_ROW, type Relation } from './relation';
import type { Scope } from './scope';
import { relationOfSource } from './source';

/** A block's join tree as it was written, or as a plan has reordered it. */
export type Tree = { kind: 'source'; source: Source } | Step;

export interface Step {
  kind: 'join' | 'step';
  type: Join['type'];
  left: Tree;
  right: Tree;
  conditions: readonly Expression[];
  /** Conditions that a plan cannot measure. They hold all the same. */
  omitted?: readonly Expression[];
}

export type StepVisitor = (step: Step, sides: [Relation, Relation], joined: Joined) => void;

export function relationAfterWhere(select: ResolvedSelect, scope: Scope, visit?: StepVisitor): Relation {
  const joinedRows = select.from ? relationOfTree(select.from, scope, visit) : ONE_ROW;
  return filtered(joinedRows, select.where ? conjunctsOf(select.where.condition) : [], scope);
}

export function relationOfTree(tree: Tree, scope: Scope, visit?: StepVisitor): Relation {
  // SQLite lets ON name a table that is joined later. Among inner joins that comes to a WHERE.
  const postponed: Expression[] = [];
  const walk = (node: Tree): Relation => {
    if (node.kind === 'source') return relationOfSource(node.source, scope);
    const sides: [Relation, Relation] = [walk(node.left), walk(node.right)];
    const own = sourcesUnder(node);
    const conditions = trueConditionsOf(node).map((condition): Expression => {
      if (scope.ownColumnsIn(condition).every(({ source }) => own.includes(source))) return condition;
      if (node.type === 'inner' && own.some(({ padded }) => !padded)) postponed.push(condition);
      return { kind: 'unknown', reason: 'It reads a table outside its join', range: condition.range };
    });
    const step = joined(node.type, sides, conditions, sourcesUnder(node.right).some(isLateral), scope);
    visit?.(node, sides, step);
    return step.result;
  };
  const relation = walk(tree);
  return filtered(relation, postponed, scope);
}

/** A plan may measure with one branch of an OR in place of the whole, and that branch need not hold. */
function trueConditionsOf({ conditions, omitted = [] }: Step): Expression[] {
  const standsIn = ({ range }: Expression): boolean =>
    omitted.some((whole) => whole.range.start <= range.start && range.end <= whole.range.end);
  return [...conditions.filter((condition) => !standsIn(condition)), ...omitted];
}

export function sourcesUnder(tree: Tree): Source[] {
  return tree.kind === 'source' ? [tree.source] : [...sourcesUnder(tree.left), ...sourcesUnder(tree.right)];
}

/** A table-valued function reads the sources before it without saying so. */
function isLateral(source: Source): boolean {
  return !!source.lateral || !!source.args || !!source.opaque;
}
