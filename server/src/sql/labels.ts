// How findings name things: for messages, for subjects, and for SQL that goes into the user's file.
import type { Dialect } from '../core/catalog';
import type { Cell } from '../core/profile';
import type { Range } from '../core/range';
import { shortened } from '../core/words';
import type { ResolvedStatement, Source, SourceColumn } from './blocks';
import { nameAsWritten } from './names';

const LONGEST_EXCERPT = 60;

/** `alias.column`. */
export function columnLabel(column: SourceColumn): string {
  return `${column.source.alias}.${column.name}`;
}

/** `alias.column`, quoted where need be. */
export function columnAsWritten(column: SourceColumn, dialect: Dialect): string {
  return `${nameAsWritten(column.source.alias, dialect)}.${nameAsWritten(column.name, dialect)}`;
}

/** The name of the table or CTE, or the alias of a derived table. */
export function sourceLabel(source: Source): string {
  return source.table?.name ?? source.cte?.name.text ?? source.alias;
}

/** As `sourceLabel`, but with aliases where a table appears more than once among the sources. */
export function labelAmong(source: Source, sources: readonly Source[]): string {
  const repeated = sources.some((other) => other !== source && sourceLabel(other) === sourceLabel(source));
  return repeated ? `${sourceLabel(source)} ${source.alias}` : sourceLabel(source);
}

/** `Table.column`, whatever the aliases. */
export function tableColumnLabel(column: SourceColumn): string {
  return column.base ? `${column.base.table.name}.${column.base.column.name}` : column.name;
}

/** Names a set of columns whatever their aliases and order. */
export function subjectOfColumns(columns: readonly SourceColumn[], separator = ', '): string {
  return [...new Set(columns.map(tableColumnLabel))].sort().join(separator);
}

/** Names a set of sources likewise. */
export function subjectOfSources(sources: readonly Source[]): string {
  const tables = sources.map((source) => source.table?.name ?? `(${subjectOfColumns(source.columns)})`);
  return tables.sort().join(', ');
}

export function textAt(range: Range, resolved: ResolvedStatement): string {
  return resolved.statement.text.slice(range.start, range.end);
}

/** The user's SQL on one short line. */
export function excerptAt(range: Range, resolved: ResolvedStatement): string {
  return onOneLine(textAt(range, resolved));
}

export function valueLabel(cell: Cell): string {
  return cell === null ? 'NULL' : `'${onOneLine(cell)}'`;
}

function onOneLine(text: string): string {
  return shortened(text.slice(0, 10 * LONGEST_EXCERPT).replace(/\s*[\r\n]\s*/g, ' '), LONGEST_EXCERPT);
}
