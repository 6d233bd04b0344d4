// How each type of column is selected without loss, and shown.
import type { FieldPacket } from 'mysql2';
import type { Budget } from '../../core/budget';
import { quoteName } from '../../core/quote';
import { showBinary, showUtf8 } from '../cells';
import type { Relation } from '../database';
import type { Dictionary } from '../encoding/dictionary';
import { typedValuesIn } from './json';
import type { Session } from './session';

export type Kind =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'double'
  | 'bit'
  | 'timestamp'
  | 'text'
  | 'json'
  | 'binary'
  | 'geometry'
  /** Dates, times, and the like: one spelling for each value. */
  | 'canonical';

export interface ColumnType {
  kind: Kind;
  /** The same for two canonical columns when they spell their values alike. */
  format: string;
  charset: string;
  collation: string;
  /** The most bytes that a value can have. */
  length: number;
  zeroFilled: boolean;
  /** ENUM or SET: text that counts as its position where it meets a number. */
  enumerated: boolean;
}

/** By the protocol's type numbers. */
const KINDS: [Kind, number[]][] = [
  ['integer', [1, 2, 3, 8, 9]],
  ['decimal', [0, 246]],
  ['float', [4]],
  ['double', [5]],
  ['timestamp', [7]],
  ['bit', [16]],
  ['json', [245]],
  ['geometry', [255]],
  ['canonical', [6, 10, 11, 12, 13, 14]],
];
export const TIME_FORMAT = '11/';
const BINARY_CHARSET = 63;
const ZEROFILL_FLAG = 64;
const ENUM_OR_SET_FLAGS = 256 | 2048;
/** In other character sets, two values can turn into the same UTF-8. */
const LOSSLESS_CHARSETS = /^(utf8|utf16|utf32|ucs2|latin1)/;

export async function describeColumns(
  session: Session,
  relation: Relation,
  budget: Budget,
): Promise<ColumnType[]> {
  const names = relation.columns.map((name) => quoteName(name, 'mysql'));
  const empty = `SELECT ${names.join()} FROM ${relation.sql} AS t LIMIT 0`;
  const fields = await session.stream(empty, budget, () => {});
  const probes = names.map((name) => `CONCAT(CHARSET(t.${name}), ' ', COLLATION(t.${name}))`);
  const [collations] = await session.texts(
    `SELECT ${probes.join()} FROM (SELECT 1) AS single_row LEFT JOIN (${empty}) AS t ON TRUE`,
    budget,
  );
  return fields.map((field, position) => {
    const [charset, collation] = collations[position].split(' ');
    return {
      kind: kindOf(field),
      format: `${field.extendedTypeName ?? field.columnType}/${field.decimals}`,
      charset,
      collation,
      length: field.columnLength ?? Infinity,
      zeroFilled: (Number(field.flags) & ZEROFILL_FLAG) !== 0,
      enumerated: (Number(field.flags) & ENUM_OR_SET_FLAGS) !== 0,
    };
  });
}

export function kindOf(field: FieldPacket): Kind {
  const kind = KINDS.find(([, numbers]) => numbers.includes(field.columnType!))?.[0];
  if (kind) return kind;
  if (field.characterSet === BINARY_CHARSET) return 'binary';
  // MariaDB sends its UUID and INET types as strings.
  return field.extendedTypeName ? 'canonical' : 'text';
}

/** A select-list item whose bytes are equal only for identical values. */
export function exactly(sql: string, type: ColumnType): string {
  // A FLOAT is sent with six digits, and a double in full. The sum also turns -0 into 0.
  if (type.kind === 'float' || type.kind === 'double') return `(${sql}) + 0e0`;
  if (type.kind === 'bit') return `(${sql}) + 0`;
  const identity = identityPrefix(sql, type);
  return identity ? `CONCAT(${identity}, '|', CONVERT(${sql} USING utf8mb4))` : sql;
}

/** The id of a value that was selected `exactly`. */
export function idOfValue(dictionary: Dictionary, value: Buffer | null, add = true): number {
  return value ? dictionary.idOfBytes(0, value, value.length, add) : 0;
}

/** What must go before a value whose text alone could be that of another. */
function identityPrefix(sql: string, type: ColumnType): string | undefined {
  // When clocks go back, two instants have one local time.
  if (type.kind === 'timestamp') return `IFNULL(UNIX_TIMESTAMP(${sql}), 0)`;
  if (type.kind === 'json') return typedValuesIn(sql);
  return hasPrefix(type) ? `HEX(CONCAT(${sql}))` : undefined;
}

function hasPrefix(type: ColumnType): boolean {
  return (
    type.kind === 'timestamp' ||
    type.kind === 'json' ||
    (type.kind === 'text' && !LOSSLESS_CHARSETS.test(type.charset))
  );
}

/** Shows a value that was selected `exactly`. */
export function showExact(bytes: Buffer, type: ColumnType): string {
  if (type.kind === 'bit') return bytes.toString();
  if (type.kind === 'float') return showFloat(Number(bytes.toString()));
  return showPlain(hasPrefix(type) ? bytes.subarray(bytes.indexOf('|') + 1) : bytes, type.kind);
}

/** Shows a value as the server sends it. */
export function showPlain(bytes: Buffer, kind: Kind): string {
  if (kind === 'bit') return String(BigInt(`0x0${bytes.toString('hex')}`));
  return kind === 'binary' || kind === 'geometry' ? showBinary(bytes) : showUtf8(bytes);
}

/** The fewest digits that tell it from every other FLOAT. */
function showFloat(value: number): string {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}
