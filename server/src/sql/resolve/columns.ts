// What a column's name refers to.
import type { Range } from '../../core/range';
import { ROWID_NAMES } from '../../core/tables';
import type { ColumnExpression, Expression, Name } from '../ast';
import type { Source, SourceColumn } from '../blocks';
import { findNamed, sameName, sameTableName } from '../names';
import type { Column, Scope } from './scope';
import { noteUnknownColumn } from './unknown-names';

type Reference = ColumnExpression & { range: Range };

/** The rows that a trigger or an upsert is given. */
const GIVEN_ROWS = /^(new|old|excluded)$/i;

export function resolveColumn(reference: Reference, scope: Scope): Expression {
  const { qualifier, name, range } = reference;
  const { catalog, variables } = scope.context;
  const written = [...qualifier, name].map(({ text }) => text).join('.');
  // On MySQL a routine's variable hides a column of its name.
  if (qualifier.length === 0 && variables.has(name.text.toLowerCase())) {
    return { kind: 'parameter', name: written, range };
  }
  let problem: string | undefined;
  for (let level: Scope | undefined = scope; level; level = level.outer) {
    const found = lookUp(reference, level);
    if (typeof found === 'string') return unresolved(reference, found, scope);
    if (found) {
      if (found.kind === 'column' && found.column && found.item === undefined)
        noteUse(found, found.column, scope);
      return level === scope ? found : { ...found, item: undefined };
    }
    const sources = sourcesNamed(qualifier, level);
    const unknown = sources.find((source) => source.problem)?.problem;
    if (unknown) return unresolved(reference, unknown, scope);
    if (qualifier.length > 0 && sources.length > 0) {
      problem ??= `${sources[0].table?.name ?? sources[0].alias} has no column ${name.text}`;
    }
  }
  if (qualifier.length > 0) {
    if (!problem && GIVEN_ROWS.test(qualifier[0].text)) return { kind: 'parameter', name: written, range };
    noteUnknownColumn(reference, scope);
    const table = qualifier.map(({ text }) => text).join('.');
    return unresolved(reference, problem ?? `No table or alias in reach is called ${table}`, scope);
  }
  if (name.quote === '"' && catalog.syntax.dialect === 'sqlite') {
    return { kind: 'literal', type: 'string', value: name.text, range };
  }
  noteUnknownColumn(reference, scope);
  return unresolved(reference, `No table in reach has a column ${name.text}`, scope);
}

export function noteUse(expression: ColumnExpression, column: SourceColumn, { context }: Scope): void {
  const { base } = column;
  context.references.push({ expression, column });
  if (base)
    context.mentions.push({ range: expression.name.range, table: base.table, column: base.column.name });
}

function unresolved(reference: Reference, problem: string, scope: Scope): Expression {
  scope.problems.push(problem);
  return { ...reference, problem };
}

/** What the name means in this one block, or why it is ambiguous there. */
function lookUp(reference: Reference, scope: Scope): Expression | string | undefined {
  const { qualifier, name, range } = reference;
  const alias = qualifier.length === 0 ? findAlias(reference, scope) : undefined;
  if (alias && scope.aliases?.first) return alias;
  const sources = sourcesNamed(qualifier, scope);
  const columns =
    qualifier.length === 0
      ? columnsNamed(scope.relation.columns, name.text)
      : sources.flatMap((source) => findNamed(source.columns, name.text) ?? []).map(plainColumn);
  if (columns.length > 1) {
    const selected = findSelected(reference, scope);
    const owners = columns.map((column) => column.leftmost.source.alias);
    return selected ?? `The column ${name.text} is ambiguous: it is in ${owners.join(' and ')}`;
  }
  if (columns.length === 0) return alias ?? findRowid(reference, sources, scope);
  const { values } = columns[0];
  return values.length === 1 ? { ...reference, column: values[0] } : expressionOf(columns[0], range);
}

function findAlias({ name, range }: Reference, { aliases }: Scope): Expression | undefined {
  const items = aliases?.items ?? [];
  const item = items.findIndex(({ alias }) => alias !== undefined && sameName(alias, name.text));
  return item < 0 ? undefined : { ...items[item].expression, item, range };
}

/** MySQL settles an ambiguous name in GROUP BY or ORDER BY by the select list, as SQLite does for a star. */
function findSelected({ qualifier, name, range }: Reference, scope: Scope): Expression | undefined {
  const { items = [], first = false } = scope.aliases ?? {};
  const item = items.findIndex((candidate) => sameName(candidate.name, name.text));
  if (item < 0 || qualifier.length > 0) return undefined;
  const settles = scope.context.catalog.syntax.dialect === 'mysql' || (first && items[item].fromStar);
  return settles ? { ...items[item].expression, item, range } : undefined;
}

function findRowid(reference: Reference, sources: Source[], scope: Scope): Expression | undefined {
  const { name, range } = reference;
  const isSqlite = scope.context.catalog.syntax.dialect === 'sqlite';
  if (!isSqlite || !ROWID_NAMES.includes(name.text.toLowerCase())) return undefined;
  const tables = sources.filter((source) => source.table?.kind === 'table');
  if (tables.length !== 1) return undefined;
  const [{ table, columns }] = tables;
  const key = table?.primaryKey.length === 1 ? findNamed(columns, table.primaryKey[0]) : undefined;
  if (key?.base?.column.type.toUpperCase() === 'INTEGER' && !key.base.column.nullable) {
    return { ...reference, column: key };
  }
  const operands = columns.map((column) => expressionOf(plainColumn(column), range));
  return { kind: 'special', form: 'ROWID', operands, range };
}

/** All the sources in reach when there is no qualifier. */
export function sourcesNamed(qualifier: Name[], { relation, context: { catalog } }: Scope): Source[] {
  const [table, schema] = qualifier.map(({ text }) => text).reverse();
  return relation.sources
    .filter(({ source, name }) => {
      if (qualifier.length === 0) return true;
      if (name === undefined || !sameTableName(catalog, name, table)) return false;
      return qualifier.length === 1 || !source.table || sameTableName(catalog, source.table.schema, schema);
    })
    .map(({ source }) => source);
}

export function columnsNamed(columns: Column[], name: string): Column[] {
  const matches = columns.filter((column) => sameName(column.name, name));
  // One source has two such columns only where the database tells their spellings apart.
  const twins =
    matches.length > 1 && matches.every((match) => match.leftmost.source === matches[0].leftmost.source);
  return twins ? matches.filter((match) => match.name === name) : matches;
}

export function starColumns(qualifier: Name[], scope: Scope): Column[] {
  if (qualifier.length === 0) return scope.relation.columns;
  return sourcesNamed(qualifier, scope).flatMap((source) => source.columns.map(plainColumn));
}

export function plainColumn(column: SourceColumn): Column {
  return { name: column.name, values: [column], leftmost: column };
}

/** A reference that was not written out, as a star or USING implies. */
export function expressionOf({ name, values }: Column, range: Range): Expression {
  const args = values.map((column): Expression => ({
    kind: 'column',
    qualifier: [],
    name: { text: column.name, range },
    column,
    range,
  }));
  if (args.length === 1) return args[0];
  return { kind: 'call', name: 'COALESCE', args, distinct: false, star: false, usingColumn: name, range };
}
