// Questions about resolved expressions.
import type { Expression, OrderItem, Query } from './ast';
import type { JoinTree, Source, SourceColumn } from './blocks';
import { AGGREGATES } from './functions';

/** The expressions directly within it, without those of its subquery. */
export function childrenOf(expression: Expression): Expression[] {
  const children: Expression[] = [];
  mapChildren(expression, (child) => {
    children.push(child);
    return child;
  });
  return children;
}

/** A copy in which each child has been passed through `change`. */
export function mapChildren(node: Expression, change: (child: Expression) => Expression): Expression {
  const all = (children: Expression[]): Expression[] => children.map((child) => change(child));
  const ordered = (items: OrderItem[]): OrderItem[] =>
    items.map((item) => ({ ...item, expression: change(item.expression) }));
  switch (node.kind) {
    case 'unary':
    case 'cast':
    case 'collate':
    case 'in-query':
      return { ...node, operand: change(node.operand) };
    case 'binary':
      return { ...node, left: change(node.left), right: change(node.right) };
    case 'pattern':
      return {
        ...node,
        operand: change(node.operand),
        pattern: change(node.pattern),
        escape: node.escape && change(node.escape),
      };
    case 'between':
      return { ...node, operand: change(node.operand), low: change(node.low), high: change(node.high) };
    case 'in':
      return { ...node, operand: change(node.operand), list: all(node.list) };
    case 'call':
      return {
        ...node,
        args: all(node.args),
        orderBy: node.orderBy && ordered(node.orderBy),
        filter: node.filter && change(node.filter),
        over: node.over && {
          ...node.over,
          partitionBy: all(node.over.partitionBy),
          orderBy: ordered(node.over.orderBy),
        },
      };
    case 'case':
      return {
        ...node,
        operand: node.operand && change(node.operand),
        branches: node.branches.map(({ when, then }) => ({ when: change(when), then: change(then) })),
        otherwise: node.otherwise && change(node.otherwise),
      };
    case 'row':
      return { ...node, items: all(node.items) };
    case 'special':
    case 'unknown':
      return { ...node, operands: all(node.operands ?? []) };
    default:
      return node;
  }
}

export function conjunctsOf(expression: Expression): Expression[] {
  return expression.kind === 'binary' && expression.operator === 'AND'
    ? [...conjunctsOf(expression.left), ...conjunctsOf(expression.right)]
    : [expression];
}

/** Each column once, with the outer columns that its subqueries refer to but not their own. */
export function columnsIn(expression: Expression): SourceColumn[] {
  const { nodes, sources } = contentsOf(expression);
  const columns = new Set<SourceColumn>();
  for (const node of nodes) {
    if (node.kind === 'column' && node.column && !sources.has(node.column.source)) columns.add(node.column);
  }
  return [...columns];
}

export function hasSubquery(expression: Expression): boolean {
  return 'query' in expression || childrenOf(expression).some(hasSubquery);
}

/** Every node in it at any depth, within its subqueries too. */
export function nodesIn(expression: Expression): Expression[] {
  if (expression.kind === 'column' || expression.kind === 'literal') return [expression];
  return contentsOf(expression).nodes;
}

export function hasParameter(expression: Expression): boolean {
  return nodesIn(expression).some((node) => node.kind === 'parameter');
}

/** The same for all uses of one named parameter. Each `?` or `%s` has a value of its own, and so no name. */
export function parameterName(expression: Expression): string | undefined {
  return expression.kind === 'parameter' ? expression.key : undefined;
}

/** Whether this very node aggregates a group's rows. A window function does not. */
export function isAggregate(expression: Expression): boolean {
  if (expression.kind !== 'call' || expression.over || !AGGREGATES.has(expression.name)) return false;
  // With several arguments, SQLite's MIN and MAX compare within one row.
  return expression.args.length < 2 || (expression.name !== 'MIN' && expression.name !== 'MAX');
}

/** Whether both are the same operations on the same columns, however they were spelled. */
export function sameExpression(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.kind === 'unknown') return false;
  if (a.kind === 'column' && b.kind === 'column') return a.column !== undefined && a.column === b.column;
  if (a.kind === 'parameter') return parameterName(a) !== undefined && parameterName(a) === parameterName(b);
  if ('query' in a && 'query' in b && a.query !== b.query) return false;
  const [left, right] = [childrenOf(a), childrenOf(b)];
  return (
    left.length === right.length &&
    outlineOf(a) === outlineOf(b) &&
    left.every((child, index) => sameExpression(child, right[index]))
  );
}

const NOT_IN_OUTLINE = new Set(['range', 'item', 'keyword', 'query', 'usingColumn']);

/** What a node says apart from its children and its place. */
function outlineOf(expression: Expression): string {
  const hole: Expression = { kind: 'row', items: [], range: expression.range };
  const hollow = mapChildren(expression, () => hole);
  return JSON.stringify(hollow, (key, value: unknown) => (NOT_IN_OUTLINE.has(key) ? undefined : value));
}

/** Every node in it at any depth, and the sources of its subqueries. */
function contentsOf(expression: Expression): { nodes: Expression[]; sources: Set<Source> } {
  const nodes: Expression[] = [];
  const sources = new Set<Source>();
  const seen = new Set<Query>();
  const visit = (node: Expression | undefined): void => {
    if (!node) return;
    nodes.push(node);
    childrenOf(node).forEach(visit);
    if ('query' in node) visitQuery(node.query);
  };
  const visitTree = (tree: JoinTree): void => {
    if (tree.kind === 'source') {
      const { query = tree.source.relaxedView, args = [] } = tree.source;
      sources.add(tree.source);
      args.forEach(visit);
      if (query) visitQuery(query);
    } else {
      visitTree(tree.left);
      visitTree(tree.right);
      tree.conditions.forEach(visit);
    }
  };
  const visitQuery = (query: Query): void => {
    if (seen.has(query)) return;
    seen.add(query);
    query.limit.forEach(visit);
    for (const term of query.terms) {
      if (term.kind === 'nested') visitQuery(term.query);
      else if (term.kind === 'values') term.rows.flat().forEach(visit);
      else if (term.resolved) {
        const { from, select, where, groupBy, having, orderBy } = term.resolved;
        if (from) visitTree(from);
        for (const item of [...select, ...(groupBy?.items ?? [])]) visit(item.expression);
        [where?.condition, having, ...orderBy].forEach(visit);
      }
    }
  };
  visit(expression);
  return { nodes, sources };
}
