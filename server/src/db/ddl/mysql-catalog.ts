import type { Catalog } from '../../core/catalog';
import { describeTables, schemaNameOf } from './describe';
import { HOME, TEMPORARY, type Schema, type Table } from './model';
import { columnsOfQuery } from './queries';

export function mysqlCatalogOf(schema: Schema): Catalog {
  const tables = schema.tables.filter((table) => table.schema !== TEMPORARY);
  const definitions = settleViews(tables, schema);
  const home = tables.find((table) => table.schema === HOME) ?? tables[0];
  return {
    syntax: { dialect: 'mysql' },
    defaultSchema: schemaNameOf(home?.schema ?? HOME, schema),
    // That depends on the server's file system, and the lenient reading raises no false alarm.
    caseSensitiveTables: false,
    tables: describeTables(tables, schema).map((info, at) => {
      const definition = definitions.get(tables[at]);
      return definition ? { ...info, definition } : info;
    }),
    storedFunctions: [...schema.functions],
  };
}

/** Gives the queries that still say what their views hold. A server expands `*` once, when the view is made. */
function settleViews(tables: readonly Table[], schema: Schema): Map<Table, string> {
  const definitions = new Map<Table, string>();
  const namesOf = ({ columns }: Pick<Table, 'columns'>): string => columns.map(({ name }) => name).join();
  for (const table of tables) {
    if (!table.view || table.problem) continue;
    schema.current = table.schema;
    const now = columnsOfQuery(table.view.query, table, schema);
    if (now.problem) table.problem = now.problem;
    else if (table.columns.length === 0 || namesOf(now) === namesOf(table)) {
      table.columns = now.columns;
      definitions.set(table, table.view.query);
    }
  }
  return definitions;
}
