// A column's definition, in CREATE TABLE and ALTER TABLE.
import { wordSet } from '../../sql/keywords';
import { readParent, type Constraint } from './constraints';
import type { Column, Schema, Table } from './model';
import { collationOf, readMysqlType, takeEncoding, withCollation, type Encoding } from './mysql-types';
import type { DdlReader } from './reader';

export interface ColumnDefinition {
  column: Column;
  /** The keys that are written with it. */
  constraints: Constraint[];
  /** On MySQL its collation waits for the table's, which is written later. */
  encoding: Encoding & { binary?: boolean };
}

const AFTER_SQLITE_TYPE = wordSet(
  'CONSTRAINT PRIMARY NOT NULL UNIQUE CHECK DEFAULT COLLATE REFERENCES GENERATED AS',
);
/** Attributes that bear on no key, by the number of operands that they take. */
const PLAIN_ATTRIBUTES = [
  wordSet('VIRTUAL VISIBLE ENFORCED DEFERRABLE AUTOINCREMENT COMPRESSED'),
  wordSet(
    'CHECK COMMENT INITIALLY COLUMN_FORMAT STORAGE SRID REF_SYSTEM_ID ENGINE_ATTRIBUTE SECONDARY_ENGINE_ATTRIBUTE',
  ),
];

export function readColumn(reader: DdlReader, schema: Schema): ColumnDefinition {
  const name = reader.name();
  const isSerial = reader.dialect === 'mysql' && reader.sees('SERIAL');
  const { type, charset } = reader.dialect === 'mysql' ? readMysqlType(reader) : readSqliteType(reader);
  const definition: ColumnDefinition = {
    column: { ...name, type, notNull: isSerial },
    constraints: isSerial ? [{ kind: 'unique', parts: [{ name: name.name }] }] : [],
    encoding: { charset },
  };
  while (!reader.atItemEnd && !reader.sees('FIRST') && !reader.sees('AFTER')) {
    if (!takeKey(reader, definition, schema) && !takeProperty(reader, definition)) skipAttribute(reader);
  }
  return definition;
}

/** The column as it is stored in that table. */
export function columnIn(table: Table, { column, encoding }: ColumnDefinition, schema: Schema): Column {
  if (schema.dialect === 'sqlite') return column;
  let collation = collationOf(encoding, table.collation);
  if (encoding.binary && !encoding.collation) collation = (collation ?? 'utf8mb4_').replace(/_.*/, '_bin');
  return { ...column, ...withCollation(column.type, collation) };
}

function readSqliteType(reader: DdlReader): { type: string; charset?: string } {
  const words: string[] = [];
  while (['word', 'name', 'string'].includes(reader.token.kind) && !AFTER_SQLITE_TYPE.has(reader.token.key)) {
    words.push(reader.word());
  }
  const size = words.length > 0 && reader.sees('(') ? reader.textOf(() => reader.skip()) : '';
  return { type: words.join(' ') + size };
}

function takeKey(reader: DdlReader, { column, constraints }: ColumnDefinition, schema: Schema): boolean {
  const parts = [{ name: column.name }];
  if (reader.takes('PRIMARY', 'KEY') || (reader.dialect === 'mysql' && reader.takes('KEY'))) {
    constraints.push({ kind: 'primary', parts, descending: reader.sees('DESC') });
    reader.takesOneOf('ASC', 'DESC');
  } else if (reader.sees('UNIQUE') || reader.sees('SERIAL', 'DEFAULT', 'VALUE')) {
    if (reader.takes('SERIAL', 'DEFAULT', 'VALUE')) column.notNull = true;
    else if (!reader.takes('UNIQUE', 'KEY')) reader.skip();
    if (!constraints.some(({ kind }) => kind === 'unique')) constraints.push({ kind: 'unique', parts });
  } else if (reader.takes('REFERENCES')) {
    constraints.push({ kind: 'implied', parts, parent: readParent(reader, schema) });
  } else return false;
  return true;
}

function takeProperty(reader: DdlReader, { column, encoding }: ColumnDefinition): boolean {
  if (reader.takes('NOT', 'NULL')) column.notNull = true;
  else if (reader.takes('GENERATED', 'ALWAYS', 'AS') || reader.takes('AS')) {
    if (reader.sees('(')) column.generated = 'virtual';
    if (reader.sees('(') || reader.takes('ROW')) reader.skip();
    else skipKotlinType(reader);
  } else if (reader.takesOneOf('STORED', 'PERSISTENT')) column.generated = 'stored';
  else if (reader.dialect === 'sqlite') {
    if (!reader.takes('COLLATE')) return reader.takes('NULL');
    column.collation = reader.word();
  } else if (reader.takes('NULL')) column.notNull = false;
  else if (reader.takes('AUTO_INCREMENT')) column.notNull = true;
  else if (reader.takes('INVISIBLE')) column.invisible = true;
  else if (reader.takes('BINARY')) encoding.binary = true;
  else if (reader.takes('ASCII')) encoding.charset = 'latin1';
  else if (reader.takes('UNICODE')) encoding.charset = 'ucs2';
  else return takeEncoding(reader, encoding);
  return true;
}

function skipAttribute(reader: DdlReader): void {
  if (reader.takes('DEFAULT') || reader.takes('ON', 'UPDATE') || reader.takes('ON', 'CONFLICT'))
    skipValue(reader);
  else if (reader.takes('CONSTRAINT')) {
    if (!reader.sees('CHECK')) reader.word();
  } else if (reader.takesOneOf('WITH', 'WITHOUT')) reader.expect('SYSTEM', 'VERSIONING');
  else {
    reader.takes('NOT');
    const operands = PLAIN_ATTRIBUTES.findIndex((words) => words.has(reader.token.key));
    if (operands < 0) reader.fail();
    reader.skip();
    if (reader.takes('=') || operands > 0) reader.skip();
  }
}

/** A literal or a call. MariaDB allows operators between them too. */
function skipValue(reader: DdlReader): void {
  do {
    while (reader.token.kind === 'symbol' && !reader.sees('(') && !reader.atItemEnd) reader.skip();
    if (reader.atItemEnd) reader.fail();
    reader.takes('NEXT', 'VALUE', 'FOR');
    reader.skip();
    while (reader.token.kind === 'string' || reader.sees('(')) reader.skip();
  } while (reader.token.kind === 'symbol' && !reader.atItemEnd);
}

/** SQLDelight's `AS Map<String, Int>`. */
function skipKotlinType(reader: DdlReader): void {
  while (reader.token.text.startsWith('@')) {
    reader.skip();
    if (reader.sees('(')) reader.skip();
  }
  do reader.word();
  while (reader.takes('.'));
  for (let depth = 0; depth > 0 || reader.sees('<');) {
    const { key } = reader.skip();
    depth += key === '<' ? 1 : /^>+$/.test(key) ? -key.length : 0;
  }
}
