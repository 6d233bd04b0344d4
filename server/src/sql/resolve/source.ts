// One table, view, CTE or derived table.
import type { TableInfo } from '../../core/catalog';
import type { Cte, TableName, TableReference } from '../ast';
import type { Source } from '../blocks';
import { TEMPORARY_PREFIX } from '../created-names';
import { findTable, tablesSpelledLike, uniqueNamer } from '../names';
import { resolveCte, resolveQuery } from './query';
import type { Context, CteScope, NamedSource, Output, Scope, VisibleCte } from './scope';
import { noteUnknownTable } from './unknown-names';

/** `scope.relation` holds the sources before it. */
export function resolveSource(reference: TableReference, scope: Scope): NamedSource {
  const { alias, range, nameRange } = reference;
  const name = alias?.text ?? (reference.kind === 'table' ? reference.name.text : undefined);
  const source: Source = {
    index: scope.relation.sources.length,
    alias: name ?? 'subquery',
    range,
    nameRange,
    aliasRange: alias?.range,
    columns: [],
    padded: false,
    opaque: reference.kind === 'unknown',
  };
  const { columns, problem } = outputOf(reference, source, scope);
  source.columns = columns.map((column, index) => ({ ...column, source, index }));
  source.problem = problem;
  if (problem) scope.problems.push(problem);
  if (source.query) scope.nested.push({ query: source.query, as: 'source' });
  return { source, name };
}

/** Also notes in `source` what it reads. */
function outputOf(reference: TableReference, source: Source, scope: Scope): Output {
  const { context } = scope;
  if (reference.kind === 'unknown') return { columns: [], problem: reference.reason };
  if (reference.kind === 'derived') {
    const { query, columns, lateral, alias } = reference;
    const output = resolveQuery(query, { context, ctes: scope.ctes, outer: lateral ? scope : scope.outer });
    Object.assign(source, { query, lateral });
    if (!columns || !alias) return output;
    return renamed(output, (source.cte = { name: alias, columns, query }));
  }
  const visible = reference.schema ? undefined : findCte(reference.name.text, scope.ctes);
  if (visible) {
    source.query = visible.cte.query;
    return renamed(resolveCte(visible), (source.cte = visible.cte));
  }
  const table = lookUpTable(reference, context);
  if (typeof table === 'string') {
    source.missingTable = reference.name.text;
    noteUnknownTable(reference, scope);
    return { columns: [], problem: table };
  }
  source.table = table;
  context.mentions.push({ range: reference.nameRange, table });
  const columns = table.columns.map((column) => ({ name: column.name, base: { table, column } }));
  return { columns, problem: table.problem && `${table.name} cannot be read: ${table.problem}` };
}

function findCte(name: string, scope: CteScope | undefined): VisibleCte | undefined {
  if (!scope) return undefined;
  const visible = scope.byName.get(name.toLowerCase());
  return visible && visible.index < scope.inReach ? visible : findCte(name, scope.outer);
}

export function renamed(output: Output, { name, columns: names }: Cte): Output {
  if (!names) return output;
  const unique = uniqueNamer();
  const columns = names.map(({ text }, index) => ({ name: unique(text), base: output.columns[index]?.base }));
  const mismatch = `${name.text} names ${names.length} columns, but its query has ${output.columns.length}`;
  return {
    columns,
    problem: output.problem ?? (names.length === output.columns.length ? undefined : mismatch),
  };
}

/** The table, or why there is none to read. */
function lookUpTable({ schema, name }: TableName, context: Context): TableInfo | string {
  const { catalog, created } = context;
  const key = name.text.toLowerCase();
  const isHidden = created.has(TEMPORARY_PREFIX + key) && schema?.text.toLowerCase() !== 'main';
  if (isHidden) return `${name.text} is a temporary table that the script creates, so it cannot be read`;
  const database = schema?.text ?? context.schema;
  const table = findTable(catalog, name.text, database);
  if (table) return table;
  if (created.has(key)) return `${name.text} is created by the script and is not in the database yet`;
  if (database === undefined)
    return `No database is chosen for ${name.text}: add USE, or name one in the connection`;
  const written = schema ? `${schema.text}.${name.text}` : name.text;
  const twin = tablesSpelledLike(catalog, name.text).find((other) => other.schema === database);
  const place = !schema && catalog.syntax.dialect === 'mysql' ? `The database ${database}` : 'The database';
  const hint = twin ? `; this server tells it from ${twin.name} by letter case` : '';
  return `${place} has no table ${written}${hint}`;
}
