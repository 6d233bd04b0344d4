// Finding things in a block: its joins, its conditions and the columns that they read.
import type { Catalog } from '../core/catalog';
import { Refusal } from '../core/errors';
import type { Expression } from './ast';
import type { Block, Join, JoinTree, Source, SourceColumn } from './blocks';
import { childrenOf, columnsIn, conjunctsOf } from './expressions';
import { printExpression } from './print';

/** `left = right` on plain columns of two sources. */
export interface Equality {
  left: SourceColumn;
  right: SourceColumn;
  condition: Expression;
}

export function equalitiesIn(conditions: readonly Expression[]): Equality[] {
  return conditions.flatMap((condition) =>
    equatedIn(condition).flatMap((operands) => {
      const [left, right] = operands.map(plainColumn);
      return left && right && left.source !== right.source ? [{ left, right, condition }] : [];
    }),
  );
}

/** The operands of `a = b`, or the pairs of `(a, b) = (c, d)`. */
export function equatedIn(condition: Expression): [Expression, Expression][] {
  if (condition.kind !== 'binary' || condition.operator !== '=') return [];
  const { left, right } = condition;
  return left.kind === 'row' && right.kind === 'row' && left.items.length === right.items.length
    ? left.items.map((item, position) => [item, right.items[position]])
    : [[left, right]];
}

export function plainColumn(expression: Expression): SourceColumn | undefined {
  return expression.kind === 'column' ? expression.column : undefined;
}

export function plainColumns(expressions: readonly Expression[]): SourceColumn[] {
  return expressions.flatMap((expression) => plainColumn(expression) ?? []);
}

/** A reference to the column that stands nowhere in the text. */
export function columnExpression(column: SourceColumn): Expression {
  const range = column.source.range;
  return { kind: 'column', range, qualifier: [], name: { text: column.name, range }, column };
}

/** `left = right`, likewise. */
export function equalityExpression(left: Expression, right: Expression): Expression {
  return { kind: 'binary', range: left.range, operator: '=', left, right };
}

/** Inner joins before the joins that contain them. */
export function joinsIn(tree: JoinTree): Join[] {
  return tree.kind === 'source' ? [] : [...joinsIn(tree.left), ...joinsIn(tree.right), tree];
}

export function sourcesOf(tree: JoinTree): Source[] {
  return tree.kind === 'source' ? [tree.source] : [...sourcesOf(tree.left), ...sourcesOf(tree.right)];
}

/** The first join that has all the sources among its inputs. */
export function joinOver(sources: readonly Source[], block: Block): Join | undefined {
  return joinsIn(block.from).find((join) => sources.every((source) => sourcesOf(join).includes(source)));
}

export function whereConjuncts(block: Block): Expression[] {
  return block.where ? conjunctsOf(block.where.condition) : [];
}

/** The conjuncts of every join and of WHERE. */
export function conditionsOf(block: Block): Expression[] {
  return [...joinsIn(block.from).flatMap((join) => join.conditions), ...whereConjuncts(block)];
}

/** The select list, HAVING and ORDER BY: where aggregates can stand. */
export function outputsOf(block: Block): Expression[] {
  return [
    ...block.select.map((item) => item.expression),
    ...(block.having ? [block.having] : []),
    ...block.orderBy,
  ];
}

export function groupKeysOf(block: Block): Expression[] {
  return block.groupBy?.items.map((item) => item.expression) ?? [];
}

/** The expression and all within it, but not the insides of subqueries, nor what an output alias stands for. */
export function partsOf(expression: Expression): Expression[] {
  return expression.item === undefined ? [expression, ...childrenOf(expression).flatMap(partsOf)] : [];
}

/** The block's own columns that the expression reads, without those of outer blocks. */
export function ownColumns(expression: Expression, block: Block): SourceColumn[] {
  return columnsIn(expression).filter((column) => block.sources.includes(column.source));
}

export function ownSources(expression: Expression, block: Block): Source[] {
  return [...new Set(ownColumns(expression, block).map((column) => column.source))];
}

/** Whether the expression reads nothing but these sources. */
export function readsOnly(expression: Expression, sources: readonly Source[]): boolean {
  return columnsIn(expression).every((column) => sources.includes(column.source));
}

/** Whether the database can be asked for its value: no parameter, outer column or unsafe call is in it. */
export function isComputable(expression: Expression, block: Block, catalog: Catalog): boolean {
  try {
    printExpression(expression, catalog);
    return readsOnly(expression, block.sources);
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

export function hasOperator(expression: Expression, operators: readonly string[]): boolean {
  return expression.kind === 'binary' && operators.includes(expression.operator);
}
