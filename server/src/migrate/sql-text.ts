// Small pieces of SQL that both dialects' scripts are made of.
import type { ColumnInfo, Dialect } from '../core/catalog';
import { quoteName } from '../core/quote';
import { nameAsWritten } from '../sql/names';
import { printString } from '../sql/print/literal';

/** Each release of MySQL reserves more words, so there every name is quoted. */
export function written(name: string, dialect: Dialect): string {
  return dialect === 'mysql' ? quoteName(name, dialect) : nameAsWritten(name, dialect);
}

export function nameList(names: readonly string[], dialect: Dialect): string {
  return qualifiedBy('', names, dialect).join(', ');
}

export function qualifiedBy(alias: string, names: readonly string[], dialect: Dialect): string[] {
  return names.map((name) => `${alias && `${alias}.`}${written(name, dialect)}`);
}

export function stringOf(text: string, dialect: Dialect): string {
  const printed = printString(text, dialect);
  return printed.startsWith('X') ? `_utf8mb4 ${printed}` : printed;
}

export function stringList(texts: readonly string[], dialect: Dialect): string {
  return texts.map((text) => stringOf(text, dialect)).join(', ');
}

export function equalities(left: readonly string[], right: readonly string[]): string {
  return left.map((value, i) => `${value} = ${right[i]}`).join(' AND ');
}

export function allFilled(values: readonly string[]): string {
  return values.map((value) => `${value} IS NOT NULL`).join(' AND ');
}

/** A value in SQL, and the column whose type it has. */
export interface Value {
  sql: string;
  column: ColumnInfo;
}

/** True when nothing can tell the two apart. `=` would overlook letter case, trailing spaces, and 1 against 1.0. */
export function identical(one: Value, other: Value, dialect: Dialect): string {
  const [a, b] = [one.sql, other.sql];
  if (dialect === 'sqlite') return `${a} IS ${b} COLLATE BINARY AND typeof(${a}) = typeof(${b})`;
  const { family } = one.column;
  if (family === 'integer' || family === 'decimal') return `${a} <=> ${b}`;
  const [first, second] = [one, other].map(({ column }) => column.collation?.split('_')[0]);
  const bytes = (sql: string): string =>
    `CAST(${first === second ? sql : `CONVERT(${sql} USING utf8mb4)`} AS BINARY)`;
  // A FLOAT is printed with fewer digits than it has.
  return `${family === 'float' ? `${a} <=> ${b} AND ` : ''}${bytes(a)} <=> ${bytes(b)}`;
}

/** A name may hold a line break, which must not end the comment. */
export function comment(...lines: string[]): string {
  return lines
    .flatMap((line) => line.split(/\r\n|[\r\n]/))
    .map((line) => (line === '' ? '--' : `-- ${line}`))
    .join('\n');
}

/** Each item on a line of its own, with its remark after the comma. */
export function createTable(
  name: string,
  items: readonly (string | { text: string; remark: string })[],
  options: string,
): string {
  const lines = items.map((item, i) => {
    const { text, remark } = typeof item === 'string' ? { text: item, remark: '' } : item;
    return `  ${text}${i < items.length - 1 ? ',' : ''}${remark && ` ${remark}`}\n`;
  });
  return `CREATE TABLE ${name} (\n${lines.join('')})${options && ` ${options}`}`;
}
