// From a statement's text to its query blocks, with each name looked up in the catalog.
import type { Catalog, Syntax, TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import { messageOf } from '../core/errors';
import { DEFAULT_SETTINGS, type Limits } from '../core/settings';
import type { Statement } from '../core/statement';
import type { Insertion, ParsedStatement, Query } from './ast';
import type { CreatedTable, ResolvedStatement, Source } from './blocks';
import { findNamed, findTable } from './names';
import { parseStatement, parseViewQuery } from './parse/statement';
import { givenValues } from './resolve/parameters';
import { resolveQuery } from './resolve/query';
import { type Context, nothingFound } from './resolve/scope';
import { lookUpTable } from './resolve/tables';
import { noteUnknownTargets } from './resolve/unknown-names';
import { mayHoldQuery } from './script';
import { TEMPORARY_PREFIX } from './script-tables';

/** Never throws: whatever is wrong is noted as a `problem` of a block, or of the statement. */
export function resolveStatement(
  statement: Statement,
  catalog: Catalog,
  limits: Limits = DEFAULT_SETTINGS.limits,
): ResolvedStatement {
  try {
    return resolveParsed(parseStatement(statement.text, catalog.syntax, limits), statement, catalog, limits);
  } catch (error) {
    // With `limits.nesting` raised far enough, the stack runs out first.
    const problem = `The statement could not be read: ${messageOf(error)}`;
    return { statement, catalog, ...nothingFound(), createdTables: [], problem };
  }
}

/** For one statement that the product wrote itself. */
export function resolveSql(sql: string, catalog: Catalog): ResolvedStatement {
  return resolveStatement(statementOf(sql), catalog);
}

/** The blocks of a view's definition, where that is visible. */
export function resolveView(table: TableInfo, catalog: Catalog): ResolvedStatement | undefined {
  return resolveViewQuery(table, catalog)?.resolved;
}

const viewQueries = new WeakMap<Catalog, Map<TableInfo, Query | undefined>>();
/** Those that are being resolved, since a view may be defined in terms of itself. */
const openViews = new Set<TableInfo>();

/** The definition of a view, whose outputs are the source's columns. All uses of the view share it. */
export function viewQuery({ table }: Pick<Source, 'table'>, catalog: Catalog): Query | undefined {
  if (table?.kind !== 'view' || openViews.has(table)) return undefined;
  const known = obtain(viewQueries, catalog, () => new Map());
  openViews.add(table);
  try {
    return obtain(known, table, () => resolveViewQuery(table, catalog)?.query);
  } finally {
    openViews.delete(table);
  }
}

export function resolveViewQuery(
  table: TableInfo,
  catalog: Catalog,
): { query: Query; resolved: ResolvedStatement } | undefined {
  if (!table.definition) return undefined;
  const { limits } = DEFAULT_SETTINGS;
  // A server writes a definition with backslashes, whatever the session's mode.
  const query = parseViewQuery(table.definition, { ...catalog.syntax, noBackslashEscapes: false }, limits);
  const statement = { ...statementOf(table.definition), schema: table.schema };
  const parsed = {
    queries: [query],
    createdTables: [],
    otherTables: [],
    insertions: [],
    variables: new Set<string>(),
    isIntact: false,
  };
  return { query, resolved: resolveParsed(parsed, statement, catalog, limits) };
}

/** The databases whose tables the catalog must hold before the statement is resolved. On SQLite, `schema=file`. */
export function schemasNamedIn(statement: Statement, syntax: Syntax): string[] {
  if (syntax.dialect === 'sqlite')
    return (statement.attached ?? []).map(({ schema, file }) => `${schema}=${file}`);
  const schemas = new Set(statement.schema === undefined ? [] : [statement.schema]);
  if (mayHoldQuery(statement)) {
    for (const schema of parseStatement(statement.text, syntax, DEFAULT_SETTINGS.limits).schemas) {
      schemas.add(schema);
    }
  }
  return [...schemas];
}

function statementOf(text: string): Statement {
  return { start: 0, text, created: [], ignoredInFile: [], directives: [] };
}

function resolveParsed(
  parsed: Omit<ParsedStatement, 'schemas'>,
  statement: Statement,
  catalog: Catalog,
  limits: Limits,
): ResolvedStatement {
  const created = parsed.createdTables.map(
    ({ name, temporary }) => (temporary ? TEMPORARY_PREFIX : '') + name.text,
  );
  const found = nothingFound();
  const context: Context = {
    catalog,
    limits,
    text: statement.text,
    schema: statement.schema ?? catalog.defaultSchema,
    created: new Set([...statement.created, ...created].map((name) => name.toLowerCase())),
    variables: parsed.variables,
    definitions: statement.definitions ?? [],
    resolvedDefinitions: new Map(),
    attached: (statement.attached ?? []).map(({ schema }) => schema),
    given: givenValues(statement, catalog.syntax),
    ...found,
    outputs: new Map(),
    openCtes: [],
  };
  for (const query of parsed.queries) resolveOutermost(query, context);
  for (const insertion of parsed.insertions)
    noteUnknownTargets(insertion, targetOf(insertion, context), context);
  for (const { schema, name } of [...parsed.otherTables, ...parsed.insertions.map(({ target }) => target)]) {
    const table = findTable(catalog, name.text, schema?.text ?? context.schema);
    if (table) context.mentions.push({ range: name.range, table });
  }
  const createdTables = parsed.createdTables.map((table) => resolveCreated(table, context));
  for (const block of parsed.isFragment ? found.blocks : []) {
    block.resultProblem ??= 'The program puts this into other SQL';
    block.openEnded = true;
  }
  found.blocks.sort((a, b) => a.anchor.start - b.anchor.start);
  if (!parsed.isIntact || found.blocks.some((block) => block.openEnded)) found.unknownNames = [];
  return { statement, catalog, ...found, createdTables, problem: parsed.problem };
}

/** A query in an upsert or in RETURNING sees the statement's CTEs, and the row that is inserted. */
function resolveOutermost(query: Query, context: Context): void {
  const { follows } = query;
  context.inserted = follows && {
    table: targetOf(follows, context),
    names: [follows.target.name.text, ...follows.aliases],
  };
  resolveQuery(query, { context, ctes: follows?.withQuery && context.outputs.get(follows.withQuery)?.ctes });
}

function targetOf({ target }: Insertion, context: Context): TableInfo | undefined {
  const table = lookUpTable(target, context);
  return typeof table === 'string' ? undefined : table;
}

function resolveCreated(created: ParsedStatement['createdTables'][number], context: Context): CreatedTable {
  const { name, schema, temporary } = created;
  const table = temporary ? undefined : findTable(context.catalog, name.text, schema?.text ?? context.schema);
  const columns = created.columns.map(({ text, range }) => ({ name: text, range }));
  if (table) {
    context.mentions.push({ range: name.range, table });
    for (const { name, range } of columns) {
      const column = findNamed(table.columns, name)?.name;
      if (column !== undefined) context.mentions.push({ range, table, column });
    }
  }
  return { nameRange: name.range, table, columns };
}
