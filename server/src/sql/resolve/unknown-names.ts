// Takes note of names that certainly do not exist, as against those that only we cannot see.
import type { TableInfo } from '../../core/catalog';
import { ROWID_NAMES } from '../../core/tables';
import type { ColumnExpression, Insertion, Name, TableName } from '../ast';
import type { Source, UnknownName } from '../blocks';
import { TEMPORARY_PREFIX } from '../script-tables';
import { findTable, sameName, sameTableName } from '../names';
import { sourcesNamed } from './columns';
import type { Context, Environment, Scope } from './scope';

/** SQLite has these without listing them. */
const BUILT_IN_TABLE = /^(sqlite_|pragma_|dbstat$|json_(each|tree)$|generate_series$)/i;

export function noteUnknownTable({ schema, name }: TableName, { context, ctes }: Environment): void {
  const { catalog } = context;
  const database = schema?.text ?? context.schema ?? '';
  const tables = catalog.tables.filter((table) => sameTableName(catalog, table.schema, database));
  const isOutOfSight = name.quote === '{' || (catalog.unreadableSchemas ?? []).length > 0;
  if (
    tables.length === 0 ||
    isOutOfSight ||
    isFromScript(name.text, context) ||
    BUILT_IN_TABLE.test(name.text)
  )
    return;
  const candidates = tables.map((table) => table.name);
  for (let level = schema ? undefined : ctes; level; level = level.outer) {
    for (const { cte } of level.byName.values()) candidates.push(cte.name.text);
  }
  note('table', name, candidates, context);
}

export function noteUnknownColumn({ qualifier, name }: ColumnExpression, scope: Scope): void {
  const { context } = scope;
  const levels: Scope[] = [];
  for (let level: Scope | undefined = scope; level; level = level.outer) levels.push(level);
  const sources = levels.flatMap((level) => sourcesNamed(qualifier, level));
  if (qualifier.length > 0 && sources.length === 0) {
    const aliases = levels.flatMap(({ relation }) => relation.sources.flatMap(({ name }) => name ?? []));
    // A string of a program may be a subquery that its caller puts into a query on that table.
    if (findTable(context.catalog, qualifier[0].text, context.schema) && !aliasesTable(qualifier[0], levels))
      return;
    return note('qualifier', qualifier[qualifier.length - 1], aliases, context);
  }
  if (sources.some((source) => mayHaveOtherColumns(source, context))) return;
  const columns = sources.flatMap((source) => source.columns.map((column) => column.name));
  const aliases =
    qualifier.length > 0 ? [] : (scope.aliases?.items ?? []).flatMap(({ alias }) => alias ?? []);
  const owner = sources.length === 1 ? (sources[0].table?.name ?? sources[0].alias) : undefined;
  note('column', name, [...columns, ...aliases], context, owner);
}

export function noteUnknownTargets(
  { target, columns }: Insertion,
  table: TableInfo | undefined,
  context: Context,
): void {
  if (!table) return noteUnknownTable(target, { context });
  if (table.module || mayHaveOtherColumns({ table }, context)) return;
  const names = table.columns.map(({ name }) => name);
  for (const column of columns) {
    const exists = [...names, ...ROWID_NAMES].some((name) => sameName(name, column.text));
    if (!exists) note('column', column, names, context, table.name);
  }
}

function aliasesTable({ text }: Name, levels: Scope[]): boolean {
  return levels.some(({ relation }) =>
    relation.sources.some(({ source }) => sameName(source.table?.name ?? '', text)),
  );
}

function mayHaveOtherColumns({ table, query }: Pick<Source, 'table' | 'query'>, context: Context): boolean {
  if (table)
    return Boolean(
      table.mayHideColumns || table.unreadableColumns?.length || isFromScript(table.name, context),
    );
  const stars = (query?.blocks ?? []).filter(({ select }) => select.some((item) => item.fromStar));
  return stars.some(({ sources }) =>
    sources.some((source) => source.query !== query && mayHaveOtherColumns(source, context)),
  );
}

function isFromScript(name: string, { created }: Context): boolean {
  return created.has(name.toLowerCase()) || created.has(TEMPORARY_PREFIX + name.toLowerCase());
}

function note(
  kind: UnknownName['kind'],
  { text, range }: Name,
  candidates: string[],
  context: Context,
  owner?: string,
): void {
  // A named window is resolved once for each use.
  if (context.unknownNames.some((known) => known.range.start === range.start)) return;
  context.unknownNames.push({ kind, name: text, range, candidates: [...new Set(candidates)], owner });
}
