import type { Catalog, ForeignKey, TableInfo } from '../../core/catalog';
import { quoteName } from '../../core/quote';
import { foldAscii } from '../../core/tables';
import { type Connection, firstValue } from './driver';
import { type ListedTable, TableReader } from './table-reader';

/** The default schema, and those that are attached under these names. */
export function readSqliteSchema(
  connection: Connection,
  attached: readonly string[] = [],
): { catalog: Catalog } {
  const tables: TableInfo[] = [];
  const systemTables: TableInfo[] = [];
  for (const schema of ['main', ...attached]) {
    const listed = listTables(connection, schema);
    const reader = new TableReader(connection, schema, listed);
    const described = listed.map((table) => reader.read(table));
    completeForeignKeys(described);
    described.forEach((table, at) => (isSystemTable(listed[at]) ? systemTables : tables).push(table));
  }
  return {
    catalog: {
      syntax: { dialect: 'sqlite' },
      defaultSchema: 'main',
      caseSensitiveTables: false,
      tables,
      systemTables,
      storedFunctions: [],
    },
  };
}

/** Changes exactly when the schema does, even if the file is replaced. */
export function schemaText(connection: Connection, schema = 'main'): string {
  const sql = `SELECT group_concat(sql, ';') FROM ${quoteName(schema, 'sqlite')}.sqlite_schema`;
  return String(firstValue(connection.prepare(sql)));
}

function listTables(connection: Connection, schema: string): ListedTable[] {
  const kinds = connection.prepare('SELECT name, type, wr FROM pragma_table_list WHERE schema = ?');
  const byName = new Map(kinds.all(schema).map(([name, ...rest]) => [name, rest]));
  const rows = connection
    .prepare(
      `SELECT name, sql FROM ${quoteName(schema, 'sqlite')}.sqlite_schema WHERE type IN ('table', 'view')
       UNION ALL VALUES ('sqlite_schema', ''), ('sqlite_master', '')`,
    )
    .all() as [string, string][];
  return rows.map(([name, sql]) => {
    const [type = 'table', withoutRowid] = byName.get(name) ?? [];
    return { name, sql, type: type as ListedTable['type'], withoutRowid: Boolean(withoutRowid) };
  });
}

function isSystemTable({ name, type }: ListedTable): boolean {
  return type === 'shadow' || /^sqlite_/i.test(name);
}

/** Spells parents as they are declared, fills in implied columns, and sets aside keys that lead nowhere. */
function completeForeignKeys(tables: TableInfo[]): void {
  const byName = new Map(tables.map((table) => [foldAscii(table.name), table]));
  for (const table of tables) {
    for (const key of table.foreignKeys.splice(0)) {
      const parent = byName.get(foldAscii(key.parentTable));
      const parentColumns = parent ? columnsReferredTo(key, parent) : [];
      if (parent && parentColumns.length === key.columns.length) {
        table.foreignKeys.push({ ...key, parentTable: parent.name, parentColumns });
      } else if (!parent?.problem && !parent?.unreadableColumns) (table.danglingKeys ??= []).push(key);
    }
  }
}

function columnsReferredTo({ parentColumns }: ForeignKey, parent: TableInfo): string[] {
  return (parentColumns.length > 0 ? parentColumns : parent.primaryKey).flatMap(
    (name) => parent.columns.find((column) => foldAscii(column.name) === foldAscii(name))?.name ?? [],
  );
}
