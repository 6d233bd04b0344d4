// MySQL's types and collations, spelt as a server reports them.
import type { DdlReader } from './reader';

const SYNONYMS = new Map(
  Object.entries({
    integer: 'int',
    int1: 'tinyint',
    int2: 'smallint',
    int3: 'mediumint',
    middleint: 'mediumint',
    int4: 'int',
    int8: 'bigint',
    bool: 'tinyint(1)',
    boolean: 'tinyint(1)',
    serial: 'bigint unsigned',
    dec: 'decimal',
    fixed: 'decimal',
    numeric: 'decimal',
    real: 'double',
    float4: 'float',
    float8: 'double',
    character: 'char',
    nchar: 'char',
    nvarchar: 'varchar',
    varcharacter: 'varchar',
    long: 'mediumtext',
  }),
);
const TYPE =
  /^(?:(?:tiny|small|medium|big)?int|decimal|float|double|bit|(?:var)?(?:char|binary)|(?:tiny|medium|long)?(?:text|blob)|enum|set|date|datetime|time|timestamp|year|json|uuid|inet[46]|vector|geom\w+|(?:multi)?(?:point|linestring|polygon))\b/;

export function readMysqlType(reader: DdlReader): { type: string; charset?: string } {
  const isNational = reader.takes('NATIONAL') || reader.sees('NCHAR') || reader.sees('NVARCHAR');
  const written = reader.token.key.toLowerCase();
  let type = SYNONYMS.get(written) ?? written;
  if (!TYPE.test(type)) reader.fail();
  reader.skip();
  if (written === 'long' && reader.takes('VARBINARY')) type = 'mediumblob';
  else if (reader.takesOneOf('VARYING', 'VARCHAR') && type === 'char') type = 'varchar';
  reader.takes('PRECISION');
  const sizes = reader.sees('(') ? reader.list(() => reader.textOf(() => reader.skipItem())) : [];
  if (type === 'decimal') sizes.push(...['10', '0'].slice(sizes.length));
  if (type === 'float' && sizes.length === 1) type = Number(sizes.pop()) > 24 ? 'double' : 'float';
  if (/^(?:char|binary|bit)$/.test(type) && sizes.length === 0) sizes.push('1');
  if (sizes.length > 0) type += `(${sizes.join()})`;
  const flags = new Set<string>();
  while (['SIGNED', 'UNSIGNED', 'ZEROFILL'].includes(reader.token.key)) flags.add(reader.skip().key);
  if (flags.has('UNSIGNED') || flags.has('ZEROFILL')) type += ' unsigned';
  if (flags.has('ZEROFILL')) type += ' zerofill';
  return { type, charset: isNational ? 'utf8mb3' : undefined };
}

export function isText(type: string): boolean {
  return /^(?:\w*char|\w*text|enum|set)\b/.test(type);
}

/** Text in the character set `binary` is a binary type. */
export function withCollation(
  type: string,
  collation: string | undefined,
): { type: string; collation?: string } {
  if (!isText(type)) return { type, collation: undefined };
  if (collation !== 'binary' || /^(?:enum|set)/.test(type)) return { type, collation };
  return { type: type.replace('char', 'binary').replace('text', 'blob'), collation: undefined };
}

/** What a column, a table or a database says of its text. */
export interface Encoding {
  charset?: string;
  collation?: string;
}

/** Passes CHARACTER SET or COLLATE, if one stands here. */
export function takeEncoding(reader: DdlReader, encoding: Encoding): boolean {
  const isCharset =
    reader.takes('CHARSET') || reader.takes('CHARACTER', 'SET') || reader.takes('CHAR', 'SET');
  if (!isCharset && !reader.takes('COLLATE')) return false;
  reader.takes('=');
  // A placeholder leaves it to whoever runs the migration.
  const name = reader.token.kind === 'template' ? void reader.skip() : reader.word().toLowerCase();
  encoding[isCharset ? 'charset' : 'collation'] =
    name === 'default' ? undefined : name?.replace(/^utf8(?=_|$)/, 'utf8mb3');
  return true;
}

/** The default of utf8mb4 differs between servers, so it stays unknown. */
const DEFAULT_COLLATIONS = new Map([
  ['ascii', 'ascii_general_ci'],
  ['binary', 'binary'],
  ['latin1', 'latin1_swedish_ci'],
  ['utf8mb4', undefined],
]);

export function collationOf(
  { charset, collation }: Encoding,
  inherited: string | undefined,
): string | undefined {
  if (collation !== undefined || charset === undefined) return collation ?? inherited;
  return DEFAULT_COLLATIONS.has(charset) ? DEFAULT_COLLATIONS.get(charset) : `${charset}_general_ci`;
}
