// Keys, indexes and foreign keys: how they are written, and what adding them to a table does.
import { wordSet } from '../../sql/keywords';
import type { Column, Index, IndexPart, Reference, Schema, Table } from './model';
import { Conflict, type DdlReader } from './reader';

/** Its columns are still names, since they may be defined further on in the statement. */
export interface Constraint extends Omit<Index, 'parts'> {
  parts: (Omit<IndexPart, 'column'> & { name?: string })[];
  /** For a foreign key. */
  parent?: Omit<Reference, 'columns'>;
  ifNotExists?: boolean;
}

const STARTERS = {
  sqlite: wordSet('CONSTRAINT PRIMARY UNIQUE FOREIGN CHECK'),
  mysql: wordSet('CONSTRAINT PRIMARY UNIQUE FOREIGN CHECK KEY INDEX FULLTEXT SPATIAL'),
};

export function atConstraint(reader: DdlReader): boolean {
  const isMariaDbs =
    reader.sees('PERIOD', 'FOR') || reader.sees('VECTOR', 'INDEX') || reader.sees('VECTOR', 'KEY');
  return isMariaDbs || STARTERS[reader.dialect].has(reader.token.key);
}

/** Gives none for a CHECK, which makes no key. */
export function readConstraint(reader: DdlReader, schema: Schema): Constraint[] {
  let symbol: string | undefined;
  if (reader.takes('CONSTRAINT')) {
    reader.takes('IF', 'NOT', 'EXISTS');
    if (!STARTERS.sqlite.has(reader.token.key)) symbol = reader.word();
  }
  const constraints = reader.takesOneOf('CHECK', 'PERIOD') ? [] : [readKey(reader, schema, symbol)];
  // SQLite needs no comma between two constraints.
  while (!reader.atItemEnd && !STARTERS.sqlite.has(reader.token.key)) reader.skip();
  if (reader.dialect === 'sqlite' && !reader.atItemEnd) constraints.push(...readConstraint(reader, schema));
  return constraints;
}

function readKey(reader: DdlReader, schema: Schema, symbol: string | undefined): Constraint {
  const isForeign = reader.takes('FOREIGN');
  const kind = isForeign ? 'implied' : reader.takes('PRIMARY') ? 'primary' : readIndexKind(reader);
  if (!reader.takesOneOf('KEY', 'INDEX') && kind === 'plain') reader.fail();
  const ifNotExists = reader.takes('IF', 'NOT', 'EXISTS');
  const own = reader.sees('(') || reader.sees('USING') ? undefined : reader.word();
  if (reader.takesOneOf('USING', 'TYPE')) reader.skip();
  const parts = readIndexParts(reader);
  // On SQLite a constraint's name is not that of its index.
  const name = reader.dialect === 'mysql' ? (own ?? symbol) : undefined;
  if (!isForeign) return { kind, name, parts, ifNotExists };
  reader.expect('REFERENCES');
  const parent = { ...readParent(reader, schema), name: symbol, indexName: own };
  return { kind, name: symbol ?? own, parts, parent, ifNotExists };
}

export function readIndexKind(reader: DdlReader): Index['kind'] {
  if (reader.takes('UNIQUE')) return 'unique';
  return reader.takesOneOf('FULLTEXT', 'SPATIAL', 'VECTOR') ? 'search' : 'plain';
}

export function readIndexParts(reader: DdlReader): Constraint['parts'] {
  return reader.list(() => {
    const part: Constraint['parts'][number] = {};
    if (['word', 'name', 'string'].includes(reader.token.kind)) part.name = reader.word();
    if (part.name && reader.dialect === 'mysql' && reader.sees('(')) {
      [part.prefix] = reader.list(() => Number(reader.skip().text));
    }
    if (reader.takes('COLLATE')) part.collation = reader.word();
    reader.takesOneOf('ASC', 'DESC');
    reader.takes('AUTOINCREMENT');
    if (reader.atItemEnd) return part;
    reader.skipItem();
    return {};
  });
}

/** What follows REFERENCES. */
export function readParent(reader: DdlReader, schema: Schema): Omit<Reference, 'columns'> {
  const parent = reader.tableName();
  const parentColumns = reader.sees('(') ? reader.list(() => reader.word()) : [];
  while (reader.sees('MATCH') || reader.sees('ON', 'DELETE') || reader.sees('ON', 'UPDATE')) {
    if (reader.skip().key === 'ON') reader.skip();
    reader.takesOneOf('SET', 'NO');
    reader.skip();
  }
  return { parentSchema: schema.schemaOf(parent), parentTable: parent.name, parentColumns };
}

/** Adds those of one statement. */
export function addConstraints(table: Table, constraints: readonly Constraint[], schema: Schema): void {
  const isMysql = schema.dialect === 'mysql';
  for (const { parts: named, parent, ifNotExists, ...rest } of constraints) {
    const name = rest.name ?? named[0].name ?? '';
    if (ifNotExists && (parent ? schema.referenceOf(table, name) : schema.findIn(table.indexes, name)))
      continue;
    const parts = named.map(({ name, ...part }): IndexPart => {
      return name === undefined ? part : { ...part, column: schema.columnOf(table, name) };
    });
    const index: Index = { ...rest, parts };
    if (index.kind === 'primary') {
      if (table.indexes.some(({ kind }) => kind === 'primary')) {
        if (ifNotExists) continue;
        throw new Conflict('taken', `a primary key of ${table.name}`);
      }
      if (isMysql) index.name = 'PRIMARY';
    }
    if (parent) {
      const name = parent.name ?? (isMysql ? nextReferenceName(table) : undefined);
      table.references.push({ ...parent, name, columns: parts.flatMap(({ column }) => column ?? []) });
    }
    if (isMysql || !parent) table.indexes.push(index);
  }
  if (isMysql) settleIndexes(table, schema);
}

function nextReferenceName({ name, references }: Table): string {
  const prefix = `${name}_ibfk_`;
  const numbers = references.map(
    (key) => (key.name?.startsWith(prefix) && Number(key.name.slice(prefix.length))) || 0,
  );
  return `${prefix}${Math.max(0, ...numbers) + 1}`;
}

/** Later statements drop a key by the name that MySQL chose, so every index must get that very name. */
function settleIndexes(table: Table, schema: Schema): void {
  for (const part of table.indexes.flatMap(({ parts }) => parts)) {
    if (part.column && part.prefix && !mayExceed(part.column, part.prefix)) part.prefix = undefined;
  }
  for (const index of table.indexes.filter(({ kind }) => kind === 'implied')) {
    const others = table.indexes.filter((other) => other !== index);
    if (others.some((other) => serves(other, index))) table.indexes = others;
  }
  const named: Index[] = [];
  for (const index of table.indexes) {
    const stem = index.parts[0].column?.name ?? 'functional_index';
    for (let number = 1; index.name === undefined; number++) {
      const name = number > 1 ? `${stem}_${number}` : stem;
      if (!schema.findIn(named, name) && !schema.same(name, 'PRIMARY')) index.name = name;
    }
    if (schema.findIn(named, index.name))
      throw new Conflict('taken', `the index ${index.name} of ${table.name}`);
    named.push(index);
    if (index.kind === 'primary') for (const { column } of index.parts) if (column) column.notNull = true;
  }
}

function serves({ kind, parts }: Index, implied: Index): boolean {
  return (
    kind !== 'search' &&
    implied.parts.every(({ column }, at) => column === parts[at]?.column && isWhole(parts[at]))
  );
}

/** Whether an index holds all of a column's value. */
export function isWhole({ column, prefix }: IndexPart): boolean {
  return column !== undefined && prefix === undefined;
}

/** A prefix is forgotten once its column is no longer than that, or is no string. */
function mayExceed({ type }: Column, prefix: number): boolean {
  const length = /^\w*(?:char|binary)\((\d+)\)/.exec(type)?.[1];
  return length ? Number(length) > prefix : /^\w*(?:text|blob)/.test(type);
}
