// What the name of a table refers to: the database's, or one that the script defines by a query.
import type { TableInfo } from '../../core/catalog';
import type { Cte, TableName } from '../ast';
import { findTable, sameTableName, tablesSpelledLike } from '../names';
import { parseViewQuery, parseViewColumns } from '../parse/statement';
import { TEMPORARY_PREFIX } from '../script-tables';
import { resolveQuery } from './query';
import { type Context, nothingFound, type Output } from './scope';

/** The table, or why there is none to read. */
export function lookUpTable({ schema, name }: TableName, context: Context): TableInfo | string {
  const { catalog, created, attached } = context;
  const key = name.text.toLowerCase();
  const isHidden = created.has(TEMPORARY_PREFIX + key) && schema?.text.toLowerCase() !== 'main';
  if (isHidden) return `${name.text} is a temporary table that the script fills, so it cannot be read`;
  const database = schema?.text ?? context.schema;
  for (const candidate of schema ? [database] : [database, ...attached]) {
    const table = findTable(catalog, name.text, candidate);
    if (table) return table;
  }
  if (created.has(key)) return `${name.text} is created by the script and is not in the database yet`;
  if (database === undefined)
    return `No database is chosen for ${name.text}: add USE, or name one in the connection`;
  const unreadable = catalog.unreadableSchemas?.find((other) => sameTableName(catalog, other.name, database));
  if (unreadable) return `${database} cannot be attached: ${unreadable.problem}`;
  const written = schema ? `${schema.text}.${name.text}` : name.text;
  const twin = tablesSpelledLike(catalog, name.text).find((other) => other.schema === database);
  const isMysql = catalog.syntax.dialect === 'mysql';
  const place = !schema && isMysql ? `The database ${database}` : 'The database';
  const hint = twin
    ? `; ${isMysql ? 'this server' : 'SQLite'} tells it from ${twin.name} by letter case`
    : '';
  return `${place} has no table ${written}${hint}`;
}

/** A table or view that the script makes from a query, as if that were a CTE. */
export function lookUpDefinition(
  { name }: TableName,
  context: Context,
): { cte: Cte; output: Output } | undefined {
  const { catalog, definitions, limits, resolvedDefinitions } = context;
  const position = definitions.findLastIndex((definition) =>
    sameTableName(catalog, definition.name, name.text),
  );
  if (position < 0) return undefined;
  const definition = definitions[position];
  const known = resolvedDefinitions.get(definition);
  if (known) return known;
  const { sql, kind } = definition;
  const query = parseViewQuery(sql, catalog.syntax, limits);
  const earlier = definitions.slice(0, position);
  // Within its definition, its own name and those of later tables still mean the database's.
  const created = new Set(earlier.map((other) => other.name.toLowerCase()));
  const own: Context = {
    ...context,
    ...nothingFound(),
    text: sql,
    created,
    definitions: earlier,
    openCtes: [],
    given: new Map(),
  };
  const output = { ...resolveQuery(query, { context: own }) };
  const losesCollation = output.columns.some(({ base }) =>
    /^(?!binary$)./i.test(base?.column.collation ?? ''),
  );
  if (kind !== 'view' && losesCollation && catalog.syntax.dialect === 'sqlite') {
    output.problem ??= `${name.text} is created by the script, and compares its text otherwise than its query does`;
  }
  const resolved = {
    cte: {
      name,
      query,
      columns: kind === 'view' ? parseViewColumns(sql, catalog.syntax, limits) : undefined,
      isFilled: kind === 'inserts',
    },
    output,
  };
  resolvedDefinitions.set(definition, resolved);
  return resolved;
}
