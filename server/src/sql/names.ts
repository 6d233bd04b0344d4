import type { Catalog, Dialect, ForeignKey, TableInfo } from '../core/catalog';
import { groupBy } from '../core/collections';
import { quoteName } from '../core/quote';
import type { ColumnMention } from '../core/statement';
import { foldAscii } from '../core/tables';
import type { Source, SourceColumn } from './blocks';
import { isKeyword } from './keywords';

/** The table or view of that name, by the database's rule for letter case. */
export function findTable(catalog: Catalog, name: string, schema?: string): TableInfo | undefined {
  const wanted = schema ?? catalog.defaultSchema;
  if (wanted === undefined) return undefined;
  const candidates = tablesSpelledLike(catalog, name).filter(
    (table) => sameTableName(catalog, table.schema, wanted) && sameTableName(catalog, table.name, name),
  );
  const isWanted = (table: TableInfo): boolean =>
    sameName(table.schema, wanted) && sameName(table.name, name);
  return findNamed(candidates, name) ?? catalog.systemTables?.find(isWanted);
}

export function parentOf(key: ForeignKey, catalog: Catalog): TableInfo | undefined {
  return findTable(catalog, key.parentTable, key.parentSchema);
}

const indexes = new WeakMap<TableInfo[], { size: number; byName: Map<string, TableInfo[]> }>();

/** The tables of every schema that have this name in any letter case. */
export function tablesSpelledLike({ tables }: Catalog, name: string): TableInfo[] {
  let index = indexes.get(tables);
  if (index?.size !== tables.length) {
    index = { size: tables.length, byName: groupBy(tables, (table) => table.name.toLowerCase()) };
    indexes.set(tables, index);
  }
  return index.byName.get(name.toLowerCase()) ?? [];
}

/** The rule for the names of databases, tables and aliases. */
export function sameTableName(catalog: Catalog, a: string, b: string): boolean {
  return catalog.caseSensitiveTables ? a === b : a === b || foldName(catalog, a) === foldName(catalog, b);
}

/** Equal for two spellings of one name. SQLite tells É from é. */
export function foldName({ syntax }: Catalog, name: string): string {
  return syntax.dialect === 'sqlite' ? foldAscii(name) : name.toLowerCase();
}

export function sameName(a: string, b: string): boolean {
  return a === b || (a.length === b.length && a.toLowerCase() === b.toLowerCase());
}

/** The nearest spelling wins. */
export function findNamed<T extends { name: string }>(items: readonly T[], name: string): T | undefined {
  const exact = items.find((item) => item.name === name);
  const alike = exact ? [exact] : items.filter((item) => sameName(item.name, name));
  return alike.length > 1
    ? (alike.find((item) => foldAscii(item.name) === foldAscii(name)) ?? alike[0])
    : alike[0];
}

export function positionsIn(table: TableInfo, names: readonly string[]): number[] {
  return names.map((name) => table.columns.indexOf(findNamed(table.columns, name)!));
}

/** The one column that a directive means. A table's own name serves where it has an alias. */
export function resolveMention(mention: ColumnMention, sources: Source[]): SourceColumn | undefined {
  const { qualifier, name } = mention;
  const candidates = qualifier === undefined ? sources : sourcesCalled(qualifier, sources);
  const columns = candidates.flatMap((source) => findNamed(source.columns, name) ?? []);
  return columns.length === 1 ? columns[0] : undefined;
}

function sourcesCalled(name: string, sources: Source[]): Source[] {
  const choices = [
    sources.filter((source) => source.alias === name),
    sources.filter((source) => sameName(source.alias, name)),
    sources.filter((source) => source.table && sameName(source.table.name, name)),
  ];
  return choices.find((choice) => choice.length > 0) ?? [];
}

/** What a title calls a source: by its table, even an unknown one, or else by its alias. */
export function titleOfSource({ table, missingTable, alias }: Source): string {
  return table?.name ?? missingTable ?? alias;
}

/** The name as a person would type it: in quotes only if it needs them. */
export function nameAsWritten(name: string, dialect: Dialect): string {
  const plain = /^[\p{L}_][\p{L}\d_]*$/u.test(name) && !isKeyword(name.toUpperCase());
  return plain ? name : quoteName(name, dialect);
}

/** Gives each name back, with `:1`, `:2` and so on added to those that it has seen, as SQLite does. */
export function uniqueNamer(fold = (name: string): string => name.toLowerCase()): (name: string) => string {
  const repeats = new Map<string, number>();
  return (name) => {
    let unique = name;
    let count = repeats.get(fold(name)) ?? 0;
    while (repeats.has(fold(unique))) unique = `${name}:${++count}`;
    repeats.set(fold(unique), 0).set(fold(name), count);
    return unique;
  };
}
