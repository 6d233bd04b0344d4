// Which thing a column identifies, going by declared keys: Album.ArtistId identifies an Artist.
import type { Catalog, ColumnInfo, TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import { Ties } from '../core/ties';
import { findNamed, parentOf, sameName } from '../sql/names';
import type { TableColumn } from './scope';

interface KeyGraph {
  /** Ties each referencing column to the one that it refers to, which stands for both. */
  ties: Ties<ColumnInfo>;
  tableOf: Map<ColumnInfo, TableInfo>;
  tables: Set<TableInfo>;
}

const graphs = new WeakMap<Catalog, KeyGraph>();

/** The end of the column's chain of foreign keys, or itself if it is its table's whole primary key. */
export function identityOf(origin: TableColumn, catalog: Catalog): TableColumn | undefined {
  const { ties, tableOf } = graphOf(catalog);
  const column = ties.leaderOf(origin.column);
  const table = tableOf.get(column);
  if (table) return { table, column };
  return isWholePrimaryKey(origin) ? origin : undefined;
}

export function isWholePrimaryKey({ table, column }: TableColumn): boolean {
  return table.primaryKey.length === 1 && sameName(table.primaryKey[0], column.name);
}

/** Whether the column or table is at either end of some foreign key. */
export function hasForeignKeyRole(item: ColumnInfo | TableInfo, catalog: Catalog): boolean {
  const { tableOf, tables } = graphOf(catalog);
  return 'columns' in item ? tables.has(item) : tableOf.has(item);
}

function graphOf(catalog: Catalog): KeyGraph {
  return obtain(graphs, catalog, () => buildGraph(catalog));
}

function buildGraph(catalog: Catalog): KeyGraph {
  const graph: KeyGraph = { ties: new Ties(), tableOf: new Map(), tables: new Set() };
  for (const table of catalog.tables) {
    for (const key of table.foreignKeys) {
      const parent = parentOf(key, catalog);
      if (!parent) continue;
      graph.tables.add(table).add(parent);
      key.columns.forEach((name, position) => {
        const from = findNamed(table.columns, name);
        const to = findNamed(parent.columns, key.parentColumns[position] ?? '');
        if (!from || !to) return;
        graph.tableOf.set(from, table).set(to, parent);
        graph.ties.tie(from, to);
      });
    }
  }
  return graph;
}
