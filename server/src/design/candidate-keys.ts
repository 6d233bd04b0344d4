import type { TableInfo } from '../core/catalog';
import { isSubset, obtain } from '../core/collections';
import { declaredKeys } from '../core/tables';
import type { EncodedTable } from '../db/database';
import { positionsIn } from '../sql/names';
import { attributesOf, determinantRank, isAmount, isMeasured } from '../rank/attributes';
import { Effort, groupingCost } from '../rank/effort';
import { soundsLikeEditStamp, soundsLikeIdentifier } from '../rank/name-hints';
import { distinctRows, isUnique, spreadOf } from '../rank/row-groups';
import type { Key } from './analysis';

/** In fewer rows most columns are unique by chance, so only an identifier counts, in a table with no key. */
const ROWS_OF_AN_OBSERVED_KEY = 20;
const COMBINED_COLUMNS = 10;
const LONGEST_OBSERVED_KEY = 4;
const KEY_EFFORT = 100_000_000;

/** Those that contain no other. */
export function minimalDeclaredKeys(table: TableInfo): Key[] {
  return declaredKeys(table)
    .map((names) => positionsIn(table, names))
    .filter(
      (key, i, all) => !all.some((other, j) => isSubset(other, key) && (other.length < key.length || j < i)),
    )
    .map((columns) => ({ columns, basis: 'declared' }));
}

const keysByTable = new WeakMap<EncodedTable, Key[]>();

/** The declared keys and the unique columns; failing those, the likeliest unique combination. */
export function candidateKeys(table: TableInfo, encoded: EncodedTable): Key[] {
  return obtain(keysByTable, encoded, () => findKeys(table, encoded));
}

function findKeys(table: TableInfo, encoded: EncodedTable): Key[] {
  const declared = minimalDeclaredKeys(table);
  const attributes = attributesOf(table, encoded);
  const eligible = [...attributes.keys()].filter((position) => {
    const { name, column } = attributes[position];
    const enoughRows =
      encoded.rows >= (declared.length === 0 && soundsLikeIdentifier(name) ? 2 : ROWS_OF_AN_OBSERVED_KEY);
    const { filled, distinct } = spreadOf(column);
    return enoughRows && filled === encoded.rows && distinct > 1 && !soundsLikeEditStamp(name);
  });
  const observed = eligible
    .filter((position) => isUnique([encoded.columns[position]]) && !isMeasured(attributes[position]))
    .filter((position) => !declared.some(({ columns }) => columns.includes(position)))
    .map((position) => [position]);

  if (declared.length + observed.length === 0 && distinctRows(encoded).length === encoded.rows) {
    const combined = eligible
      .filter((position) => !isAmount(attributes[position]))
      .sort((a, b) => determinantRank(attributes[a]) - determinantRank(attributes[b]))
      .slice(0, COMBINED_COLUMNS);
    observed.push(...firstUniqueCombination(combined, encoded, new Effort(KEY_EFFORT)));
  }
  return [...declared, ...observed.map((columns): Key => ({ columns, basis: 'observed' }))];
}

function firstUniqueCombination(positions: number[], encoded: EncodedTable, effort: Effort): number[][] {
  const isKey = (key: number[]): boolean => {
    const columns = key.map((position) => encoded.columns[position]);
    return (
      columns.reduce((product, column) => product * spreadOf(column).distinct, 1) >= encoded.rows &&
      effort.afford(groupingCost(key.length, encoded.rows)) &&
      isUnique(columns)
    );
  };
  if (positions.length === 0 || !isKey(positions)) return [];

  let combinations = positions.map((position) => [position]);
  for (let length = 1; length <= LONGEST_OBSERVED_KEY; length++) {
    const key = combinations.find(isKey);
    if (key) return [key.toSorted((a, b) => a - b)];
    combinations = positions.flatMap((last, i) =>
      combinations.filter((start) => positions.indexOf(start.at(-1)!) < i).map((start) => [...start, last]),
    );
  }
  return [];
}

/** For a table without a primary key, a key that is meant as one: a name or an address is unique only by luck. */
export function recommendedKey(
  table: TableInfo,
  encoded: EncodedTable,
  keys: readonly Key[],
): number[] | undefined {
  if (table.primaryKey.length > 0) return undefined;
  const attributes = attributesOf(table, encoded);
  const isMeant = (position: number): boolean =>
    determinantRank(attributes[position]) < 2 && spreadOf(encoded.columns[position]).filled === encoded.rows;
  // A trip and a stop are unique until a trip makes a loop. A trip and a sequence number may be the real key.
  const hasRival = (key: number[]): boolean =>
    attributes.some(
      (other, position) =>
        !key.includes(position) &&
        !isAmount(other) &&
        key.some((_, i) => isUnique(key.with(i, position).map((at) => encoded.columns[at]))),
    );
  return keys.find(
    ({ columns, basis }) =>
      columns.every(isMeant) && (basis === 'declared' || columns.length === 1 || !hasRival(columns)),
  )?.columns;
}
