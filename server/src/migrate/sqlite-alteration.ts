// SQLite cannot drop a constraint or add one, so the table is rebuilt from its own CREATE TABLE.
import type { TableInfo } from '../core/catalog';
import type { DataAccess } from '../profile/data';
import { nameAsWritten, sameName } from '../sql/names';
import { printString } from '../sql/print/literal';
import type { Token } from '../sql/tokens';
import {
  changedKeyConstraint,
  columnList,
  comment,
  createTable,
  mentions,
  removedNames,
  type Alteration,
} from './alteration';
import type { Decomposition } from './decomposition';
import {
  firstList,
  schemaObjects,
  splitCreateTable,
  tokensOf,
  type SchemaObject,
  type TableItem,
} from './sqlite-schema';

interface Definition {
  table: TableInfo;
  /** One for each of the table's columns, then the constraints. */
  items: TableItem[];
  options: string;
  /** Its indexes and triggers, which go when it is dropped. */
  attached: SchemaObject[];
}

/** Undefined for a virtual table. */
export async function sqliteAlteration(table: TableInfo, data: DataAccess): Promise<Alteration | undefined> {
  const objects = await schemaObjects(data);
  const created = objects.find(({ type, name }) => type === 'table' && name === table.name);
  if (!created || !/^CREATE TABLE/i.test(created.sql)) return undefined;

  const attached = objects.filter((object) => object !== created && sameName(object.table, table.name));
  const definition = { table, ...splitCreateTable(created.sql), attached };
  const readers = objects
    .filter(({ type }) => type === 'view' || type === 'trigger')
    .map((object) => ({ ...object, tokens: tokensOf(object.sql) }))
    .filter(({ tokens }) => mentions(tokens, table.name));
  return {
    takenNames: new Set(objects.map(({ name }) => name.toLowerCase())),
    cautions: [
      'Back up first, and run it with a client that stops at the first error, such as sqlite3 -bail.',
      'Defaults, checks, indexes and ON DELETE actions of the columns that move are not carried over.',
    ],
    unfitAsKey: () => undefined,
    pinned: (column) => {
      const reader = readers.find(({ tokens }) => mayRead(tokens, table.columns[column].name));
      return reader ? `the ${reader.type} ${reader.name} may use it` : pinnedWithin(definition, column);
    },
    statements: (decomposition, newTables, foreignKeys, newName) => [
      'PRAGMA foreign_keys = OFF;\nPRAGMA legacy_alter_table = ON;\nBEGIN;',
      ...newTables,
      rebuild(definition, decomposition, foreignKeys, newName(`${table.name}_new`)),
      'COMMIT;\nPRAGMA legacy_alter_table = OFF;\nPRAGMA foreign_keys = ON;',
    ],
  };
}

function mayRead(tokens: readonly Token[], column: string): boolean {
  const isStar = ({ key }: Token, i: number): boolean =>
    key === '*' && ['SELECT', 'DISTINCT', 'ALL', '.', ','].includes(tokens[i - 1].key);
  return mentions(tokens, column) || tokens.some(isStar);
}

function pinnedWithin({ table, items, attached }: Definition, column: number): string | undefined {
  const { name } = table.columns[column];
  if (hasWord(items[column], 'AS')) return 'it is generated';
  const computes = (item: TableItem): boolean => hasWord(item, 'CHECK') || hasWord(item, 'AS');
  if (items.some((item, i) => i !== column && computes(item) && mentions(item.tokens, name))) {
    return 'a check or a generated column uses it';
  }
  const isPlainKey = (tokens: Token[]): boolean =>
    firstList(tokens).every(({ kind, key }) => key !== 'COLLATE' && (kind !== 'symbol' || key === ',')) &&
    !tokens.some(({ key }) => key === 'WHERE');
  const uniques = [
    ...attached.filter(({ sql }) => /^CREATE UNIQUE/i.test(sql)).map(({ sql }) => tokensOf(sql)),
    ...items
      .filter(({ constraint }) => constraint === 'PRIMARY' || constraint === 'UNIQUE')
      .map(({ tokens }) => tokens),
  ];
  return uniques.some((tokens) => mentions(tokens, name) && !isPlainKey(tokens))
    ? 'a unique index uses it'
    : undefined;
}

function hasWord({ tokens }: TableItem, word: string): boolean {
  return tokens.some(({ key }) => key === word);
}

function rebuild(
  { table, items, options, attached }: Definition,
  decomposition: Decomposition,
  foreignKeys: string[],
  scratchName: string,
): string {
  const { kept, changedKeys } = decomposition;
  const removed = removedNames(decomposition);
  const usesRemoved = (tokens: Token[]): boolean => removed.some((name) => mentions(tokens, name));
  const remaining = items.filter(({ constraint, tokens }, i) =>
    constraint ? constraint === 'CHECK' || !usesRemoved(firstList(tokens)) : kept.includes(i),
  );
  const added = [...changedKeys.map((key) => changedKeyConstraint(table, key, 'sqlite')), ...foreignKeys];
  const stored = columnList(
    table,
    kept.filter((column) => !hasWord(items[column], 'AS')),
    'sqlite',
  );
  const [name, scratch] = [table.name, scratchName].map((text) => nameAsWritten(text, 'sqlite'));

  const recreate = ({ type, name, sql }: SchemaObject): string => {
    const tokens = tokensOf(sql);
    return type === 'index' && usesRemoved(tokens.slice(tokens.findIndex(({ key }) => key === '(')))
      ? comment([`The index ${name} goes with its column.`])
      : `${sql.slice(0, tokens.at(-2)!.end)};`;
  };
  return [
    createTable(scratch, [...remaining.map(({ text }) => text), ...added], options),
    ...(remaining.some((item) => hasWord(item, 'AUTOINCREMENT'))
      ? [copyCounter(table.name, scratchName)]
      : []),
    `INSERT INTO ${scratch} (${stored})\nSELECT ${stored} FROM ${name};`,
    `DROP TABLE ${name};`,
    `ALTER TABLE ${scratch} RENAME TO ${name};`,
    ...attached.map(recreate),
  ].join('\n');
}

/** Without it, AUTOINCREMENT would hand out the numbers of deleted rows again. */
function copyCounter(from: string, to: string): string {
  const [old, copy] = [from, to].map((name) => printString(name, 'sqlite'));
  return `INSERT INTO sqlite_sequence SELECT ${copy}, seq FROM sqlite_sequence WHERE name = ${old};`;
}
