// How a statement's blocks build on one another.
import type { Catalog, TableInfo } from '../core/catalog';
import type { Expression, Query } from '../sql/ast';
import type { Block, Source, SourceColumn } from '../sql/blocks';
import { conditionsOf, groupKeysOf, outputsOf, ownColumns, partsOf } from '../sql/conditions';
import { viewQuery } from '../sql/resolve';

/** What a view, CTE or derived table selects. */
export function queryOf(source: Source, catalog: Catalog): Query | undefined {
  return source.query ?? viewQuery(source, catalog);
}

/** The block, and those of its CTEs and derived tables at any depth. With a catalog, those of its views too. */
export function blocksFeeding(block: Block, catalog?: Catalog): Block[] {
  const blocks = new Set([block]);
  for (const { sources } of blocks) {
    for (const source of sources) {
      const query = catalog ? queryOf(source, catalog) : source.query;
      for (const inner of query?.blocks ?? []) blocks.add(inner);
    }
  }
  return [...blocks];
}

/** The stored tables that a source takes its rows from. */
export function tablesUnder(source: Source, catalog: Catalog): TableInfo[] {
  const blocks = (queryOf(source, catalog)?.blocks ?? []).flatMap((block) => blocksFeeding(block, catalog));
  const sources = [source, ...blocks.flatMap((block) => block.sources)];
  return [...new Set(sources.flatMap(({ table }) => (table?.kind === 'table' ? table : [])))];
}

/** Whether a view, CTE or derived table may leave out rows of its tables. */
export function isSelective(source: Source, catalog: Catalog): boolean {
  if (source.table?.kind === 'table') return false;
  const blocks = queryOf(source, catalog)?.blocks?.flatMap((block) => blocksFeeding(block, catalog));
  return (
    blocks?.some(
      ({ where, having, hasLimit, sources, query }) =>
        where || having || hasLimit || sources.length > 1 || query.terms.length > 1,
    ) ?? true
  );
}

/** The expressions of all its clauses. */
export function expressionsOf(block: Block): Expression[] {
  return [
    ...conditionsOf(block),
    ...groupKeysOf(block),
    ...outputsOf(block),
    ...block.assignments.map(({ value }) => value),
  ];
}

/** Each node that is written in the block, outside its subqueries. */
export function nodesOf(block: Block): Expression[] {
  return expressionsOf(block).flatMap(partsOf);
}

/** Whether the value of the select item can reach the statement's result, or bear on it. */
export function isItemRead(position: number, block: Block, blocks: readonly Block[]): boolean {
  if (block.parent?.as === 'exists') return false;
  if (block.parent?.as !== 'source' || block.distinct || block.query.terms.length > 1) return true;
  return blocks.some((reader) =>
    reader.sources.some(
      (source) =>
        source.query?.blocks?.includes(block) && isColumnRead(source.columns[position], reader, blocks),
    ),
  );
}

function isColumnRead(column: SourceColumn, block: Block, blocks: readonly Block[]): boolean {
  return expressionsOf(block).some((expression) => {
    const position = block.select.findIndex((item) => item.expression === expression);
    return (
      ownColumns(expression, block).includes(column) && (position < 0 || isItemRead(position, block, blocks))
    );
  });
}
