// What the dialects must each supply for a migration script, and the parts of it that they share.
import type { Dialect, TableInfo } from '../core/catalog';
import { isPrimaryKey, namesAt } from '../core/tables';
import { nameAsWritten, sameName } from '../sql/names';
import type { Token } from '../sql/tokens';
import type { Constraints, Decomposition } from './decomposition';

/** How one dialect takes columns out of a table. */
export interface Alteration extends Pick<Constraints, 'pinned' | 'unfitAsKey'> {
  /** In lower case: the names that a new table cannot have. */
  takenNames: ReadonlySet<string>;
  /** What to know before running the script. */
  cautions: string[];
  /** The whole script in paragraphs, given those that make the new tables and the constraints to add. */
  statements(
    decomposition: Decomposition,
    newTables: string[],
    foreignKeys: string[],
    newName: Constraints['newName'],
  ): string[];
}

/** A name may hold a line break, which must not end the comment. */
export function comment(lines: readonly string[]): string {
  return lines
    .flatMap((line) => line.split(/\r\n|[\r\n]/))
    .map((line) => (line === '' ? '--' : `-- ${line}`))
    .join('\n');
}

export function columnList(table: TableInfo, positions: readonly number[], dialect: Dialect): string {
  return namesAt(table, positions)
    .map((name) => nameAsWritten(name, dialect))
    .join(', ');
}

export function createTable(name: string, items: readonly string[], options: string): string {
  return `CREATE TABLE ${name} (\n${items.map((item) => `  ${item}`).join(',\n')}\n)${options && ` ${options}`};`;
}

/** The name of a table that `from` refers to, with its database if that is another one. */
export function tableName(table: TableInfo, from: TableInfo, dialect: Dialect): string {
  const schema = table.schema === from.schema ? '' : `${nameAsWritten(table.schema, dialect)}.`;
  return schema + nameAsWritten(table.name, dialect);
}

/** The constraint that replaces a declared key which loses a column. */
export function changedKeyConstraint(
  table: TableInfo,
  { before, after }: Decomposition['changedKeys'][number],
  dialect: Dialect,
): string {
  const isPrimary = isPrimaryKey(table, namesAt(table, before));
  return `${isPrimary ? 'PRIMARY KEY' : 'UNIQUE'} (${columnList(table, after, dialect)})`;
}

export function mentions(tokens: readonly Token[], name: string): boolean {
  return tokens.some(({ kind, text }) => kind !== 'symbol' && sameName(text, name));
}

/** The names of the columns that leave the table. */
export function removedNames({ table, kept }: Decomposition): string[] {
  return table.columns.filter((_, column) => !kept.includes(column)).map(({ name }) => name);
}
