// Builds the replayed schema once in memory, so that SQLite itself says what its keys and views are.
import type { Catalog, TableInfo } from '../../core/catalog';
import { messageOf } from '../../core/errors';
import { quoteName } from '../../core/quote';
import { readSqliteSchema } from '../sqlite/catalog';
import { loadBuiltIn, loadDriver, type Driver } from '../sqlite/driver';
import { describeTables } from './describe';
import { HOME, type Column, type Index, type Schema, type Table } from './model';

const BUILT_IN_COLLATION = /^(?:binary|nocase|rtrim)$/i;

export async function sqliteCatalogOf(schema: Schema): Promise<Catalog> {
  const catalog = build(schema, await loadDriver());
  if (!catalog.tables.some(({ problem }) => problem?.includes('should this be a string literal')))
    return catalog;
  // Only Node's own SQLite can read the views that have a "string" in double quotes.
  const lenient = await loadBuiltIn({ doubleQuotedStrings: true }).catch(() => undefined);
  return lenient ? build(schema, lenient) : catalog;
}

function build(schema: Schema, driver: Driver): Catalog {
  const connection = driver(':memory:');
  try {
    // A dump lists a virtual table's own tables too, which then fail as being there already.
    const tables = schema.tables.filter((table) => table.schema === HOME);
    const failures = new Map<Table, string>();
    for (const table of [
      ...tables.filter(({ module }) => module),
      ...tables.filter(({ module }) => !module),
    ]) {
      try {
        if (table.problem) failures.set(table, table.problem);
        else connection.exec(statementOf(table));
      } catch (error) {
        if (!/already exists|reserved for internal/.test(messageOf(error)))
          failures.set(table, messageOf(error));
      }
    }
    const { catalog } = readSqliteSchema(connection);
    for (const info of catalog.tables) restore(info, schema);
    const failed = [...failures].map(([table, problem]) => ({ ...table, problem }));
    return { ...catalog, tables: [...catalog.tables, ...describeTables(failed, schema)] };
  } finally {
    connection.close();
  }
}

/** Defaults, checks and generating expressions are left out: they may need the application's functions. */
function statementOf(table: Table): string {
  const name = quoted(table.name);
  // With no semicolon in it, the project's own text cannot run on into a second statement.
  if (table.module) return `CREATE VIRTUAL TABLE ${name} USING ${table.module.replaceAll(';', ',')}`;
  if (table.view) return viewHead(table) + table.view.query.replaceAll(';', ' ');
  const descending = table.indexes.find((index) => index.descending)?.parts[0].column;
  const items = [
    ...table.columns.map((column) => columnOf(column) + (column === descending ? ' PRIMARY KEY DESC' : '')),
    ...table.indexes
      .filter((index) => index.kind === 'primary' && !index.descending)
      .map((key) => `PRIMARY KEY ${partsOf(key)}`),
    ...table.references.map(({ columns, parentTable, parentColumns }) => {
      const parents = parentColumns.length > 0 ? `(${parentColumns.map(quoted).join()})` : '';
      return `FOREIGN KEY (${columns.map((column) => quoted(column.name)).join()}) REFERENCES ${quoted(parentTable)} ${parents}`;
    }),
    ...table.indexes.filter(isUniqueKey).map((key) => `UNIQUE ${partsOf(key)}`),
  ];
  return `CREATE TABLE ${name} (${items.join()}) ${table.options?.join() ?? ''}`;
}

function viewHead({ name, view }: Table): string {
  const columns = view?.columnNames ? ` (${view.columnNames.map(quoted).join(', ')})` : '';
  return `CREATE VIEW ${quoted(name)}${columns} AS `;
}

function columnOf({ name, type, notNull, collation, generated }: Column): string {
  const expression = generated ? ` AS (0) ${generated}` : '';
  return `${quoted(name)} ${type && quoted(type)}${notNull ? ' NOT NULL' : ''}${collate(collation)}${expression}`;
}

function isUniqueKey({ kind, partial, parts }: Index): boolean {
  const suits = (own = 'binary', indexed = own): boolean =>
    /^binary$/i.test(own) || own.toLowerCase() === indexed.toLowerCase();
  return (
    kind === 'unique' &&
    !partial &&
    parts.every(({ column, collation }) => column && suits(column.collation, collation))
  );
}

function partsOf({ parts }: Index): string {
  return `(${parts.map(({ column, collation }) => quoted(column?.name ?? '') + collate(collation)).join()})`;
}

/** One of SQLite's collations stands in for the application's own. */
function collate(collation: string | undefined): string {
  if (collation === undefined) return '';
  return ` COLLATE ${BUILT_IN_COLLATION.test(collation) ? collation : 'RTRIM'}`;
}

/** Puts back what `statementOf` had to change. */
function restore(info: TableInfo, schema: Schema): void {
  const table = schema.at(HOME, info.name);
  if (table?.view) info.definition = viewHead(table) + table.view.query;
  for (const { name, collation } of table?.columns ?? []) {
    if (collation === undefined || BUILT_IN_COLLATION.test(collation)) continue;
    const column = schema.findIn(info.columns, name);
    if (column) column.collation = collation.toUpperCase();
  }
}

function quoted(name: string): string {
  return quoteName(name, 'sqlite');
}
