// One table, view, CTE or derived table.
import type { Catalog, TableInfo } from '../../core/catalog';
import { assumptionsOfQuery, unknownIn } from '../assumptions';
import type { Cte, Query, TableReference } from '../ast';
import type { Source } from '../blocks';
import { foldName, uniqueNamer } from '../names';
import { unsupportedFunction } from '../parse/from';
import { viewQuery } from '../resolve';
import { resolveExpression } from './expression';
import { isJsonFunction, jsonOutput } from './json-functions';
import { resolveCte, resolveQuery } from './query';
import type { CteScope, NamedSource, Output, Scope, VisibleCte } from './scope';
import { lookUpDefinition, lookUpTable } from './tables';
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
  const { columns, problem, open } = outputOf(reference, source, scope);
  source.columns = columns.map((column, index) => ({ ...column, source, index }));
  source.problem = problem;
  if (problem) scope.problems.push(problem);
  if (open) scope.open.push(open);
  if (source.query && !source.foreign) scope.nested.push({ query: source.query, as: 'source' });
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
  const args = reference.args?.map((arg) => resolveExpression(arg, scope));
  if (args && isJsonFunction(reference)) {
    Object.assign(source, { tableFunction: reference.name.text.toUpperCase(), args, lateral: true });
    return jsonOutput(
      source,
      args,
      scope.relation.sources.map((named) => named.source),
    );
  }
  // dbt writes a model's full name, which no CTE hides.
  const mayBeCte = !reference.schema && !args && reference.name.quote !== '{';
  const visible = mayBeCte ? findCte(foldName(context.catalog, reference.name.text), scope.ctes) : undefined;
  if (visible) {
    source.query = visible.cte.query;
    return renamed(resolveCte(visible), (source.cte = visible.cte));
  }
  const table = lookUpTable(reference, context);
  if (args && (typeof table === 'string' || !table.module?.startsWith('fts'))) {
    source.opaque = true;
    return { columns: [], problem: unsupportedFunction(reference) };
  }
  if (typeof table !== 'string') {
    Object.assign(source, { table, args, relaxedView: relaxedView(table, context.catalog) });
    context.mentions.push({ range: reference.nameRange, table });
    return tableOutput(table);
  }
  const defined = lookUpDefinition(reference, context);
  if (defined) {
    Object.assign(source, { cte: defined.cte, query: defined.cte.query, foreign: true });
    return renamed(defined.output, defined.cte);
  }
  source.missingTable = reference.name.text;
  noteUnknownTable(reference, scope);
  return { columns: [], problem: table };
}

function tableOutput(table: TableInfo): Output {
  const columns = table.columns.map((column) => ({
    name: column.name,
    base: { table, column },
    ...(column.invisible && { hidden: true }),
  }));
  return { columns, problem: table.problem && `${table.name} cannot be read: ${table.problem}` };
}

/** A view is read by its name where it can be, and never with columns that are not its own. */
function relaxedView(table: TableInfo, catalog: Catalog): Query | undefined {
  const query = viewQuery({ table }, catalog);
  if (!query?.blocks || assumptionsOfQuery(query, table.name).length === 0) return undefined;
  return query.blocks.some(
    ({ select, problem }) => problem ?? select.some(({ expression }) => unknownIn(expression)),
  )
    ? undefined
    : query;
}

function findCte(name: string, scope: CteScope | undefined): VisibleCte | undefined {
  if (!scope) return undefined;
  const visible = scope.byName.get(name);
  return visible && visible.index < scope.inReach ? visible : findCte(name, scope.outer);
}

export function renamed(output: Output, { name, columns: names }: Cte): Output {
  if (!names) return output;
  const unique = uniqueNamer();
  const columns = names.map(({ text }, index) => ({ ...output.columns[index], name: unique(text) }));
  const mismatch = `${name.text} names ${names.length} columns, but its query has ${output.columns.length}`;
  return {
    ...output,
    columns,
    problem: output.problem ?? (names.length === output.columns.length ? undefined : mismatch),
  };
}
