// The server's equality, for GROUP BY and for `=`.
import type { Budget } from '../../core/budget';
import type { Catalog } from '../../core/catalog';
import { quoteName } from '../../core/quote';
import type { KeyCodes, Relation } from '../database';
import { groupByKey, type KeyOf, matchByKey, matchIdentical, StoredColumn } from '../encoding/column';
import type { Dictionary } from '../encoding/dictionary';
import { firstEqualByFolding, foldedKey, type Folding, foldingOf } from './collations';
import { groupOnServer } from './grouping';
import { jsonKey, typedValuesIn } from './json';
import type { Session } from './session';
import { type ColumnType, idOfValue, showExact, TIME_FORMAT } from './types';

/** A sort looks at the first `max_sort_length` bytes of a key, and a character's key can take many. */
const SAFELY_SORTED_BYTES = 256;

interface Equality {
  type: ColumnType;
  /** Set when it covers all the column's values. */
  folding?: Folding;
  /** Whether the values come from a table. A computed DECIMAL can have more digits than it shows. */
  stored: boolean;
}

export class MysqlColumn extends StoredColumn {
  constructor(
    dictionary: Dictionary,
    values: Int32Array,
    readonly equality: Equality,
    groups?: Int32Array,
  ) {
    super(dictionary, values, groups);
  }

  protected show(id: number): string {
    return showExact(this.dictionary.bytesOf(id), this.equality.type);
  }
}

/** Finds out which of a column's values are equal. */
export async function groupColumn(
  session: Session,
  column: { relation: Relation; name: string; type: ColumnType; dictionary: Dictionary; values: Int32Array },
  budget: Budget,
): Promise<MysqlColumn> {
  const { relation, name, type, dictionary, values } = column;
  const equality = { type, stored: relation.table?.kind === 'table' };
  if (type.kind === 'json')
    return new MysqlColumn(dictionary, values, equality, groupByKey(dictionary, jsonKey));
  if (type.kind !== 'text') return new MysqlColumn(dictionary, values, equality);

  const folding = await foldingOf(session, type, budget);
  const folded = folding && firstEqualByFolding(dictionary, folding);
  if (folded) return new MysqlColumn(dictionary, values, { ...equality, folding }, numberGroups(folded));

  const text = { from: relation.sql, name: quoteName(name, 'mysql'), type, dictionary };
  return new MysqlColumn(
    dictionary,
    values,
    equality,
    numberGroups(await groupOnServer(session, text, budget)),
  );
}

/** Undefined wherever the server would convert a value, or choose between two collations. */
export function matchMysqlKeys(left: MysqlColumn, right: MysqlColumn): KeyCodes | undefined {
  const sides = [left.dictionary, right.dictionary] as const;
  const [a, b] = [left.equality, right.equality];
  if (isExactNumber(a) && isExactNumber(b)) {
    return isPlainInteger(left) && isPlainInteger(right)
      ? matchIdentical(...sides)
      : matchByKey(...sides, numberKey);
  }
  if (a.type.kind !== b.type.kind) return undefined;
  if (a.type.kind === 'binary' || (a.type.kind === 'canonical' && a.type.format === b.type.format)) {
    return matchIdentical(...sides);
  }
  if (a.type.kind === 'json') return matchByKey(...sides, jsonKey);
  const folds = a.folding && b.folding && a.type.collation === b.type.collation;
  return folds ? matchByKey(...sides, foldedKey(a.folding!)) : undefined;
}

export function mysqlIdentityTerms(sql: string, column: MysqlColumn): string[] {
  const { kind, format } = column.equality.type;
  // MySQL 8.0 groups 0 and -0 apart, and they have one value id.
  if (kind === 'float' || kind === 'double') return [`(${sql}) + 0e0`];
  // MySQL 9.6 can put each NULL of a TIME column in a group of its own.
  if (format.startsWith(TIME_FORMAT)) return [`CAST(${sql} AS CHAR)`];
  if (!['text', 'json', 'binary', 'geometry'].includes(kind)) return [sql];
  const bytes = `CAST(${sql} AS BINARY)`;
  const mayBeCut = column.dictionary.longest > SAFELY_SORTED_BYTES;
  return [
    bytes,
    ...(mayBeCut ? [`SHA2(${bytes}, 256)`] : []),
    ...(kind === 'json' ? [typedValuesIn(sql)] : []),
  ];
}

/** COALESCE hides a column from indexes, but not from MySQL's hash join. */
export function mysqlUnindexed(
  sql: string,
  column: MysqlColumn,
  server: Catalog['server'],
): string | undefined {
  const { kind, enumerated } = column.equality.type;
  // MariaDB needs its indexes for speed, and they lose matches only among floating-point numbers.
  if (server === 'mariadb' && kind !== 'float' && kind !== 'double') return sql;
  // COALESCE would turn these types into others.
  return enumerated || kind === 'bit' ? undefined : `COALESCE(${sql})`;
}

/** Gives consecutive codes to the groups of a forest in which each id points to a smaller one, or itself. */
function numberGroups(parents: Int32Array): Int32Array {
  const codes = new Int32Array(parents.length);
  for (let id = 1, groups = 0; id < parents.length; id++) {
    codes[id] = parents[id] === id ? ++groups : codes[parents[id]];
  }
  return codes;
}

function isExactNumber({ type, stored }: Equality): boolean {
  return type.kind === 'integer' || (type.kind === 'decimal' && stored);
}

function isPlainInteger({ equality }: MysqlColumn): boolean {
  return equality.type.kind === 'integer' && !equality.type.zeroFilled;
}

const numberKey: KeyOf = (source, id, keys) => {
  const [, sign, whole, fraction = ''] = /^(-?)0*(\d*)(?:\.(\d*?)0*)?$/.exec(source.bytesOf(id).toString())!;
  return idOfValue(keys, Buffer.from(whole || fraction ? `${sign}${whole}.${fraction}` : '0'));
};
