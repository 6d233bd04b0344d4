// Puts the tables of a view, CTE or derived table in its place, so that a rule can ask about their rows.
import type { Catalog } from '../core/catalog';
import { obtain } from '../core/collections';
import type { Expression } from '../sql/ast';
import type { Block, JoinTree, Source, SourceColumn } from '../sql/blocks';
import { columnExpression, joinsIn, ownColumns, partsOf, whereConjuncts } from '../sql/conditions';
import { childrenOf, columnsIn, isAggregate, mapChildren } from '../sql/expressions';
import { sameName } from '../sql/names';
import { expressionsOf, queryOf } from './nesting';

/** Bounds the work on CTEs that use one another many times over. */
const MOST_INLINED = 24;

type Substitute = (column: SourceColumn) => Expression | undefined;

const flattened = new WeakMap<Block, Block>();

/** A block with the same result. Its expressions keep their ranges; those of what it took in mean nothing. */
export function withSourcesInlined(block: Block, catalog: Catalog): Block {
  return obtain(flattened, block, () => {
    let flat = block;
    for (let round = 0; round < MOST_INLINED; round++) {
      const source = flat.sources.find((candidate) => canInline(candidate, flat, catalog));
      if (!source) break;
      flat = inline(source, queryOf(source, catalog)!.blocks![0], flat);
    }
    return flat;
  });
}

function canInline(source: Source, block: Block, catalog: Catalog): boolean {
  const query = queryOf(source, catalog);
  const inner = query?.blocks?.[0];
  if (!inner || query.terms.length > 1 || inner.query !== query || !passesRowsOn(inner)) return false;
  if (inner.select.length !== source.columns.length) return false;
  const isStandalone = (other: Source): boolean => !other.lateral && (!!other.table || !!other.query);
  if (![...block.sources, ...inner.sources].every(isStandalone)) return false;

  const read = expressionsOf(block).flatMap((expression) => ownColumns(expression, block));
  const items = read.flatMap((column) =>
    column.source === source ? inner.select[column.index].expression : [],
  );
  const conditions = expressionsOf({ ...inner, select: [], orderBy: [] });
  if (expressionsOf(block).some((expression) => hasSubqueryOn([source], expression))) return false;
  if ([...items, ...conditions].some((expression) => hasSubqueryOn(inner.sources, expression))) return false;
  // Padding turns a computed column to NULL, which its formula need not do.
  return (
    !source.padded ||
    (items.every(({ kind }) => kind === 'column') &&
      joinsIn(block.from).some(({ type, right }) => type === 'left' && isLeaf(right, source)))
  );
}

/** Whether each row of its join that passes WHERE gives one row of its result. */
function passesRowsOn(block: Block): boolean {
  const readsOtherRows = (part: Expression): boolean =>
    isAggregate(part) || (part.kind === 'call' && !!part.over);
  return (
    !(block.problem ?? block.resultProblem) &&
    !(block.groupBy || block.having || block.distinct || block.hasLimit) &&
    !block.select.some(({ expression }) => partsOf(expression).some(readsOtherRows))
  );
}

/** The names within a subquery are resolved for good, so the sources that they refer to must stay. */
function hasSubqueryOn(sources: readonly Source[], expression: Expression): boolean {
  const { range } = expression;
  const read = 'query' in expression ? columnsIn({ kind: 'subquery', query: expression.query, range }) : [];
  return (
    read.some(({ source }) => sources.includes(source)) ||
    childrenOf(expression).some((child) => hasSubqueryOn(sources, child))
  );
}

function isLeaf(tree: JoinTree, source: Source): boolean {
  return tree.kind === 'source' && tree.source === source;
}

function inline(source: Source, inner: Block, outer: Block): Block {
  // Every source is copied, since its index and perhaps its alias change.
  const copies = new Map<Source, Source>();
  const staying = outer.sources.filter((other) => other !== source);
  for (const original of outer.sources.flatMap((other) => (other === source ? inner.sources : other))) {
    const isInner = !staying.includes(original);
    let alias = isInner ? (original.table?.name ?? original.alias) : original.alias;
    while (isInner && [...staying, ...copies.values()].some((other) => sameName(other.alias, alias)))
      alias += '_';
    const padded = original.padded || (isInner && source.padded);
    const copy: Source = { ...original, index: copies.size, alias, padded };
    copy.columns = original.columns.map((column) => ({ ...column, source: copy }));
    copies.set(original, copy);
  }
  const ofCopy: Substitute = (column) => {
    const copy = copies.get(column.source)?.columns[column.index];
    return copy && columnExpression(copy);
  };
  const fromInner = (expression: Expression): Expression => withoutItems(substituted(expression, ofCopy));
  const fromOuter = (expression: Expression): Expression =>
    substituted(expression, (column) =>
      column.source === source ? fromInner(inner.select[column.index].expression) : ofCopy(column),
    );

  const filters = whereConjuncts(inner).map(fromInner);
  const copyTree = (tree: JoinTree, copyCondition: typeof fromOuter): JoinTree => {
    if (isLeaf(tree, source)) return copyTree(inner.from, fromInner);
    if (tree.kind === 'source') return { kind: 'source', source: copies.get(tree.source)! };
    const [left, right] = [tree.left, tree.right].map((side) => copyTree(side, copyCondition));
    const gained = source.padded && isLeaf(tree.right, source) ? filters : [];
    return {
      ...tree,
      left,
      right,
      using: undefined,
      conditions: [...tree.conditions.map(copyCondition), ...gained],
    };
  };
  const withExpression = <Item extends { expression: Expression }>(item: Item): Item => ({
    ...item,
    expression: fromOuter(item.expression),
  });
  return {
    ...outer,
    sources: [...copies.values()],
    from: copyTree(outer.from, fromOuter),
    where: whereOf([...whereConjuncts(outer).map(fromOuter), ...(source.padded ? [] : filters)], outer),
    semiJoins: [],
    select: outer.select.map(withExpression),
    groupBy: outer.groupBy && { ...outer.groupBy, items: outer.groupBy.items.map(withExpression) },
    having: outer.having && fromOuter(outer.having),
    orderBy: outer.orderBy.map(fromOuter),
  };
}

function substituted(expression: Expression, substitute: Substitute): Expression {
  const { range, item } = expression;
  const replacement = expression.kind === 'column' && expression.column && substitute(expression.column);
  return replacement
    ? { ...replacement, range, item }
    : mapChildren(expression, (child) => substituted(child, substitute));
}

/** The inner select list is gone, so nothing can stand for one of its items. */
function withoutItems(expression: Expression): Expression {
  return { ...mapChildren(expression, withoutItems), item: undefined };
}

/** A WHERE of these conjuncts for the block. */
export function whereOf(conjuncts: readonly Expression[], { where, anchor }: Block): Block['where'] {
  if (conjuncts.length === 0) return undefined;
  const keyword = where?.keyword ?? anchor;
  const condition = conjuncts.reduce((left, right) => ({
    kind: 'binary',
    operator: 'AND',
    range: keyword,
    left,
    right,
  }));
  return { keyword, condition };
}
