// What a column's name refers to.
import type { TableInfo, Unreadable } from '../../core/catalog';
import type { Range } from '../../core/range';
import { freeRowidName, ROWID_NAMES } from '../../core/tables';
import type { ColumnExpression, Expression, Name } from '../ast';
import type { Source, SourceColumn } from '../blocks';
import { findNamed, foldName, sameName, sameTableName } from '../names';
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
    return { kind: 'parameter', name: written, key: written, range };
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
      problem ??= `${sources[0].table?.name ?? sources[0].alias} has no column ${name.text}${grantsHint(sources)}`;
    }
  }
  if (isOfInsertedRow(reference, scope)) return { kind: 'parameter', name: written, key: written, range };
  if (qualifier.length > 0) {
    if (!problem && GIVEN_ROWS.test(qualifier[0].text))
      return { kind: 'parameter', name: written, key: written, range };
    noteUnknownColumn(reference, scope);
    const table = qualifier.map(({ text }) => text).join('.');
    return unresolved(reference, problem ?? `No table or alias in reach is called ${table}`, scope);
  }
  if (name.quote === '"' && catalog.syntax.dialect === 'sqlite') {
    return { kind: 'literal', type: 'string', value: name.text, range };
  }
  noteUnknownColumn(reference, scope);
  return unresolved(
    reference,
    `No table in reach has a column ${name.text}${grantsHint(sourcesNamed([], scope))}`,
    scope,
  );
}

function grantsHint(sources: Source[]): string {
  return sources.some(({ table }) => table?.mayHideColumns)
    ? ', or the account is not allowed to see it'
    : '';
}

function isOfInsertedRow({ qualifier, name }: Reference, { context: { inserted } }: Scope): boolean {
  if (!inserted) return false;
  if (qualifier.length > 0) return inserted.names.some((other) => sameName(other, qualifier[0].text));
  return !inserted.table || findNamed(inserted.table.columns, name.text) !== undefined;
}

export function noteUnreadableColumns(sources: Source[], scope: Scope): void {
  for (const { table } of sources) {
    for (const column of table?.unreadableColumns ?? []) scope.problems.push(whyUnreadable(table!, column));
  }
}

function whyUnreadable(table: TableInfo, { name, problem }: Unreadable): string {
  return `${table.name}.${name} cannot be read: ${problem}`;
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
  const { catalog } = scope.context;
  const alike =
    qualifier.length === 0
      ? columnsNamed(scope.relation.columns, name.text)
      : sources.flatMap((source) => findNamed(source.columns, name.text) ?? []).map(plainColumn);
  const columns = alike.filter((column) => foldName(catalog, column.name) === foldName(catalog, name.text));
  if (columns.length > 1) {
    const selected = findSelected(reference, scope);
    const owners = columns.map((column) => column.leftmost.source.alias);
    return selected ?? `The column ${name.text} is ambiguous: it is in ${owners.join(' and ')}`;
  }
  if (columns.length === 0) return findUnlisted(reference, sources) ?? alias ?? findRowid(reference, sources);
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

/** A column that cannot be read, or one that has a value only in a search, such as `rank`. */
function findUnlisted({ name, range }: Reference, sources: Source[]): Expression | string | undefined {
  for (const source of sources) {
    const { table } = source;
    const unreadable = findNamed(table?.unreadableColumns ?? [], name.text);
    if (unreadable) return whyUnreadable(table!, unreadable);
    const pseudo = findNamed(table?.pseudoColumns ?? [], name.text);
    if (!pseudo || isRowidName(name.text, source)) continue;
    const operands = source.columns.slice(0, 1).map((column) => expressionOf(plainColumn(column), range));
    return { kind: 'special', form: pseudo.name, operands, external: true, range };
  }
  return undefined;
}

function isRowidName(name: string, { table }: Source): boolean {
  const names = /^fts[34]$/.test(table?.module ?? '') ? [...ROWID_NAMES, 'docid'] : ROWID_NAMES;
  return table?.hasRowid === true && names.includes(name.toLowerCase());
}

/** The row number becomes a column of its source when it is first named. */
function findRowid(reference: Reference, sources: Source[]): Expression | undefined {
  const [source, ...others] = sources.filter((candidate) => isRowidName(reference.name.text, candidate));
  if (!source || others.length > 0) return undefined;
  const { table, columns } = source;
  const known = columns.find(({ name, isRowid }) => isRowid || name === table!.rowidAlias);
  if (known) return { ...reference, column: known };
  const name = freeRowidName([...columns, ...(table!.unreadableColumns ?? [])]);
  if (name === undefined) return undefined;
  const column = { source, index: columns.length, name, hidden: true, isRowid: true };
  columns.push(column);
  return { ...reference, column };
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
  return twins ? [findNamed(matches, name)!] : matches;
}

export function starColumns(qualifier: Name[], scope: Scope): Column[] {
  if (qualifier.length === 0) return scope.relation.columns.filter(isVisible);
  return sourcesNamed(qualifier, scope).flatMap((source) =>
    source.columns.map(plainColumn).filter(isVisible),
  );
}

export function isVisible({ leftmost }: Column): boolean {
  return !leftmost.hidden;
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
