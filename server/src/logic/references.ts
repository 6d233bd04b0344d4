// What the foreign keys say about the sources of a block.
import type { Catalog, TableInfo } from '../core/catalog';
import type { Expression } from '../sql/ast';
import type { Source, SourceColumn } from '../sql/blocks';
import { parentOf, sameName } from '../sql/names';
import { resolveView } from '../sql/resolve';
import { columnExpression, equalityExpression, plainColumn, type Equality } from '../sql/conditions';
import type { TableColumn } from './scope';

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
