// Takes note of names that certainly do not exist, as against those that only we cannot see.
import type { ColumnExpression, Name, TableName } from '../ast';
import type { Source, UnknownName } from '../blocks';
import { TEMPORARY_PREFIX } from '../created-names';
import { sameTableName } from '../names';
import { sourcesNamed } from './columns';
import type { Context, Environment, Scope } from './scope';

/** SQLite has these without listing them. */
const BUILT_IN_TABLE = /^(sqlite_|pragma_|dbstat$|json_(each|tree)$|generate_series$)/i;

export function noteUnknownTable({ schema, name }: TableName, { context, ctes }: Environment): void {
  const { catalog } = context;
  const database = schema?.text ?? context.schema ?? '';
  const tables = catalog.tables.filter((table) => sameTableName(catalog, table.schema, database));
  if (tables.length === 0 || isFromScript(name.text, context) || BUILT_IN_TABLE.test(name.text)) return;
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
    return note('qualifier', qualifier[qualifier.length - 1], aliases, context);
  }
  if (sources.some((source) => mayHaveOtherColumns(source, context))) return;
  const columns = sources.flatMap((source) => source.columns.map((column) => column.name));
  const aliases =
    qualifier.length > 0 ? [] : (scope.aliases?.items ?? []).flatMap(({ alias }) => alias ?? []);
  const owner = sources.length === 1 ? (sources[0].table?.name ?? sources[0].alias) : undefined;
  note('column', name, [...columns, ...aliases], context, owner);
}

function mayHaveOtherColumns({ table, query }: Source, context: Context): boolean {
  if (table) return isFromScript(table.name, context);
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
