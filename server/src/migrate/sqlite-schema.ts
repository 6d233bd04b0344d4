// What in a SQLite schema stands in the way of a change.
import type { TableInfo } from '../core/catalog';
import { groupBy, obtain } from '../core/collections';
import { isLocalRefusal } from '../core/errors';
import { freeRowidName, namesAt } from '../core/tables';
import type { Hop } from '../design/analysis';
import type { DataAccess } from '../profile/data';
import { sameName } from '../sql/names';
import type { Token } from '../sql/tokens';
import { firstList, hasWord, indexOf, mentions, parseDefinition, type Definition } from './definition';
import { hasNoOrphans } from './proofs';
import { numberedAliases } from './rejoin';
import { foldCase, schemaObjects, tokensOf, type SchemaObject } from './sqlite-objects';
import { sqliteScript } from './sqlite-script';
import { askRow, type ColumnChange, type StoredSchema } from './stored-schema';

export async function sqliteSchema(data: DataAccess): Promise<StoredSchema> {
  const objects = await schemaObjects(data);
  const byTable = groupBy(objects, ({ table }) => foldCase(table));
  const objectsOf = (table: TableInfo): SchemaObject[] => byTable.get(foldCase(table.name)) ?? [];
  const virtual = objects.filter(({ sql }) => /^CREATE VIRTUAL/i.test(sql));
  const readers = [...objects.filter(({ type }) => type === 'view' || type === 'trigger'), ...virtual].map(
    (object) => ({ ...object, tokens: tokensOf(object.sql) }),
  );
  const definitions = new Map<TableInfo, Definition>();

  const schema: StoredSchema = {
    dialect: 'sqlite',
    takenNames: new Set(objects.map(({ name }) => name.toLowerCase())),
    definitionOf: (table) => obtain(definitions, table, () => definitionFrom(table, objectsOf(table))),
    frozen(table) {
      if (table.module) return `${table.name} is a virtual table`;
      if (table.schema !== 'main' || !objectsOf(table).some(({ type }) => type === 'table'))
        return `${table.name} is not a table of this file`;
      return cannotBeRebuilt(schema.definitionOf(table));
    },
    readerOf(table, column, change) {
      const reader = readers.find((one) => mayBreak(one, table, column, change));
      const kind = reader?.type === 'table' ? 'virtual table' : reader?.type;
      return (
        reader && `the ${kind} ${reader.name} ${change === 'added' ? 'may break if it comes' : 'may use it'}`
      );
    },
    unfitAsKey: () => undefined,
    unfitForLinks: () => undefined,
    mismatchOf: (hop) => mismatchOf(hop, data),
    scriptOf: (plan) =>
      sqliteScript(plan, schema, (table) => objectsOf(table).filter(({ type }) => type !== 'table'), data),
  };
  return schema;
}

function definitionFrom(table: TableInfo, objects: SchemaObject[]): Definition {
  const { sql } = objects.find(({ type }) => type === 'table')!;
  const indexes = objects
    .filter(({ type }) => type === 'index')
    .map(({ name, sql }) => indexOf(name, tokensOf(sql), !/^CREATE UNIQUE/i.test(sql)));
  return { ...parseDefinition(table, sql, { dialect: 'sqlite' }), indexes };
}

function cannotBeRebuilt({ table, columns, constraints, indexes, options }: Definition): string | undefined {
  if (!freeRowidName(columns) && !hasWord(options.tokens, 'ROWID')) {
    return `the columns of ${table.name} hide its rowids, which could not be kept`;
  }
  const namesItself = [...columns, ...constraints, ...indexes].some(({ tokens }) =>
    tokens.some((token, i) => tokens[i + 1]?.key === '.' && mentions([token], table.name)),
  );
  return namesItself
    ? `a check or an index names ${table.name} itself, so that it cannot be renamed`
    : undefined;
}

/** It errs towards yes, since it reads words and resolves no names. */
function mayBreak(
  reader: SchemaObject & { tokens: Token[] },
  table: TableInfo,
  column: string,
  change: ColumnChange,
): boolean {
  const { type, tokens } = reader;
  const places = [...tokens.keys()].filter((at) => mentions([tokens[at]], table.name));
  if (places.length === 0) return false;
  if (type === 'table') {
    // A search table that lists no columns takes all those of its content table.
    const listsColumns = table.columns.some(({ name }) => mentions(firstList(tokens), name));
    return change !== 'generated' && (!listsColumns || mentions(tokens, column));
  }
  if (type === 'view' && change === 'generated') return false;

  const qualifiers = [
    table.name,
    ...places.flatMap((at) => tokens[at + (tokens[at + 1]?.key === 'AS' ? 2 : 1)]?.text ?? []),
    ...(sameName(reader.table, table.name) ? ['new', 'old'] : []),
    'excluded',
  ];
  const mayBeOurs = (at: number): boolean =>
    tokens[at - 1]?.key !== '.' ||
    (change !== 'added' && qualifiers.some((name) => mentions([tokens[at - 2]], name)));
  const takesAll = (at: number): boolean =>
    tokens[at].key === '*' &&
    (['SELECT', 'DISTINCT', 'ALL', ','].includes(tokens[at - 1].key) ||
      (tokens[at - 1].key === '.' && qualifiers.some((name) => mentions([tokens[at - 2]], name))));
  const insertsByPosition = places.some(
    (at) => tokens[at - 1]?.key === 'INTO' && tokens[at + 1]?.key !== '(',
  );
  return (
    insertsByPosition ||
    hasWord(tokens, 'NATURAL') ||
    tokens.some((token, at) => takesAll(at) || (mentions([token], column) && mayBeOurs(at)))
  );
}

async function mismatchOf({ child, parent }: Hop, data: DataAccess): Promise<string | undefined> {
  const [ours, theirs] = [child, parent].map(({ table, key }) => ({
    table: table.name,
    columns: namesAt(table, key),
    types: key.map((column) => `${table.columns[column].family} ${table.columns[column].collation}`).join(),
  }));
  if (ours.types === theirs.types) return undefined;
  try {
    const [holds] = await askRow(`SELECT ${hasNoOrphans(ours, theirs, 'sqlite', numberedAliases())}`, data);
    return holds === '1'
      ? undefined
      : 'the columns differ in type or collation, so it would refuse some rows';
  } catch (error) {
    if (!isLocalRefusal(error)) throw error;
    return `its rows could not be checked: ${error.message}`;
  }
}
