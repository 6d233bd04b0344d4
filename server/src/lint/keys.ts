// What the declared keys say about the sources of a block.
import type { Catalog, ColumnInfo, TableInfo } from '../core/catalog';
import { isSubset } from '../core/collections';
import { declaredKeys } from '../core/tables';
import type { JoinView } from '../profile/data';
import type { Expression } from '../sql/ast';
import type { Source, SourceColumn } from '../sql/blocks';
import { parentOf, sameName } from '../sql/names';
import { resolveView } from '../sql/resolve';
import { columnExpression, equalityExpression, plainColumn, type Equality } from '../sql/conditions';

export interface TableColumn {
  table: TableInfo;
  column: ColumnInfo;
}

/** A declared foreign key, laid over two sources. */
export interface Reference {
  child: Source;
  parent: Source;
  pairs: { child: SourceColumn; parent: SourceColumn }[];
}

/** The foreign keys between two sources, in either direction, of which both show all the columns. */
export function referencesBetween(one: Source, other: Source, catalog: Catalog): Reference[] {
  return [...referencesFrom(one, other, catalog), ...referencesFrom(other, one, catalog)];
}

function referencesFrom(child: Source, parent: Source, catalog: Catalog): Reference[] {
  const tables = new Set(child.columns.flatMap((column) => originOf(column, catalog)?.table ?? []));
  return [...tables].flatMap((table) =>
    table.foreignKeys.flatMap((key) => {
      const parentTable = parentOf(key, catalog);
      const pairs = key.columns.flatMap((name, position) => {
        const from = shownColumn(child, table, name, catalog);
        const to = parentTable && shownColumn(parent, parentTable, key.parentColumns[position], catalog);
        return from && to ? [{ child: from, parent: to }] : [];
      });
      return pairs.length === key.columns.length ? [{ child, parent, pairs }] : [];
    }),
  );
}

/** The pairs of the reference that the equalities state. */
export function statedPairs(reference: Reference, equalities: readonly Equality[]): Reference['pairs'] {
  return reference.pairs.filter(({ child, parent }) =>
    equalities.some(
      ({ left, right }) => (left === child && right === parent) || (left === parent && right === child),
    ),
  );
}

export function isFollowed(reference: Reference, equalities: readonly Equality[]): boolean {
  return statedPairs(reference, equalities).length === reference.pairs.length;
}

/** The references that the equalities state in full. */
export function followedReferences(equalities: readonly Equality[], catalog: Catalog): Reference[] {
  return equalities
    .flatMap(({ left, right }) => referencesBetween(left.source, right.source, catalog))
    .filter((reference) => isFollowed(reference, equalities));
}

/** Tells for a row of the referencing source whether its key has a NULL. */
export function blankKeyTest({ child, pairs }: Reference, view: JoinView): (row: number) => boolean {
  const columns = pairs.map((pair) => view.table(child).columns[pair.child.index]);
  return (row) => columns.some(({ codes }) => codes[row] === 0);
}

export function conditionsOfReference({ pairs }: Reference): Expression[] {
  return pairs.map(({ child, parent }) =>
    equalityExpression(columnExpression(child), columnExpression(parent)),
  );
}

/** Whether it is in a foreign key of its table. */
export function isReferencing({ base }: SourceColumn): boolean {
  return !!base?.table.foreignKeys.some(({ columns }) =>
    columns.some((name) => sameName(name, base.column.name)),
  );
}

/** The primary and unique keys of a source that is a table. */
export function uniqueKeysOf(source: Source): SourceColumn[][] {
  if (source.table?.kind !== 'table') return [];
  return declaredKeys(source.table).flatMap((names) => {
    const key = source.columns.filter((column) => names.some((name) => sameName(name, column.name)));
    return key.length === names.length ? [key] : [];
  });
}

export function coversUniqueKey(columns: readonly SourceColumn[], source: Source): boolean {
  return uniqueKeysOf(source).some((key) => isSubset(key, columns));
}

const viewOrigins = new WeakMap<TableInfo, (TableColumn | undefined)[]>();

/** The column of a stored table that this one passes on unchanged, through views too. */
export function originOf(column: SourceColumn, catalog: Catalog): TableColumn | undefined {
  if (column.base?.table.kind !== 'view') return column.base;
  const view = column.base.table;
  if (!viewOrigins.has(view)) {
    // The empty entry ends the search in a view that refers to itself.
    viewOrigins.set(view, []);
    viewOrigins.set(view, originsOfView(view, catalog));
  }
  return viewOrigins.get(view)?.[view.columns.indexOf(column.base.column)];
}

function originsOfView(view: TableInfo, catalog: Catalog): (TableColumn | undefined)[] {
  const [block, ...others] = resolveView(view, catalog)?.blocks.filter(({ parent }) => !parent) ?? [];
  if (!block || others.length > 0 || block.select.length !== view.columns.length) return [];
  return block.select.map((item) => {
    const column = plainColumn(item.expression);
    return column && originOf(column, catalog);
  });
}

function shownColumn(
  source: Source,
  table: TableInfo,
  name: string | undefined,
  catalog: Catalog,
): SourceColumn | undefined {
  const shown = source.columns.filter((column) => {
    const origin = originOf(column, catalog);
    return origin?.table === table && name !== undefined && sameName(origin.column.name, name);
  });
  return shown.length === 1 ? shown[0] : undefined;
}
