import type { TableInfo } from '../core/catalog';
import { isSubset } from '../core/collections';
import { declaredKeys } from '../core/tables';
import type { EncodedTable } from '../db/database';
import { positionsIn } from '../sql/names';
import { attributesOf, determinantRank, isAmount, isMeasured } from '../rank/attributes';
import { groupingCost, type Effort } from '../rank/effort';
import { soundsLikeEditStamp, soundsLikeIdentifier } from '../rank/name-hints';
import { distinctRows, isUnique, spreadOf } from '../rank/row-groups';

export interface Key {
  columns: number[];
  basis: 'declared' | 'observed';
}

/** In fewer rows most columns are unique by chance, so only an identifier counts, in a table with no key. */
const ROWS_OF_AN_OBSERVED_KEY = 20;
const COMBINED_COLUMNS = 10;
const LONGEST_OBSERVED_KEY = 4;

/** The declared keys and the unique columns; failing those, the likeliest unique combination. */
export function candidateKeys(table: TableInfo, encoded: EncodedTable, effort: Effort): Key[] {
  const declared = declaredKeys(table)
    .map((names) => positionsIn(table, names))
    .filter(
      (key, i, all) => !all.some((other, j) => isSubset(other, key) && (other.length < key.length || j < i)),
    );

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
    .filter((position) => !declared.some((key) => key.includes(position)))
    .map((position) => [position]);

  if (declared.length + observed.length === 0 && distinctRows(encoded).length === encoded.rows) {
    const combined = eligible
      .filter((position) => !isAmount(attributes[position]))
      .sort((a, b) => determinantRank(attributes[a]) - determinantRank(attributes[b]))
      .slice(0, COMBINED_COLUMNS);
    observed.push(...firstUniqueCombination(combined, encoded, effort));
  }
  return [
    ...declared.map((columns): Key => ({ columns, basis: 'declared' })),
    ...observed.map((columns): Key => ({ columns, basis: 'observed' })),
  ];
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
