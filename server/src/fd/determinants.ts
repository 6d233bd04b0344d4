// From the left sides found for each column to the list that users get. It can have a million entries, so
// they stay bit sets until they are in order.
import { bitCount, type ColumnSet, membersOf } from './column-set';
import { SetTable } from './set-table';

/** A left side, with the columns for which it is minimal. */
export interface Determinant {
  lhs: number[];
  rights: number[];
}

export interface Found {
  rhs: number;
  leftSides: SetTable;
}

/**
 * Gives them in every spelling that `equivalents` allow, which list for each column those that it stands for,
 * itself first. Short ones come first. `onCount` hears how many dependencies there are before they are made.
 */
export function determinantsOf(
  found: readonly Found[],
  equivalents: ReadonlyMap<number, number[]>,
  onCount: (dependencies: number) => void,
): Determinant[] {
  if (found.length === 0) return [];
  const { words } = found[0].leftSides;
  const { table, rights } = byLeftSide(found, equivalents, words);
  const choices = [...equivalents.values()].filter(({ length }) => length > 1);
  const isIn = (set: number, column: number): boolean =>
    (table.all[set * words + (column >> 5)] & (1 << column)) !== 0;

  let dependencies = 0;
  for (let set = 0; set < table.count; set++) {
    let count = rights[set].length;
    for (const columns of choices) if (isIn(set, columns[0])) count *= columns.length;
    dependencies += count;
  }
  onCount(dependencies);

  const spelling: ColumnSet = new Int32Array(words);
  for (const [leader, ...others] of choices) {
    for (let set = 0, count = table.count; set < count; set++) {
      if (!isIn(set, leader)) continue;
      for (const other of others) {
        for (let word = 0; word < words; word++) spelling[word] = table.all[set * words + word];
        spelling[leader >> 5] ^= 1 << leader;
        spelling[other >> 5] ^= 1 << other;
        rights[table.add(spelling)] = rights[set];
      }
    }
  }
  return Array.from(inOrder(table), (set) => ({
    lhs: membersOf(table.all, set * words, words),
    rights: rights[set],
  }));
}

/** Left sides with the same right sides share one list of them. */
function byLeftSide(
  found: readonly Found[],
  equivalents: ReadonlyMap<number, number[]>,
  words: number,
): { table: SetTable; rights: number[][] } {
  const table = new SetTable(words);
  const rights: number[][] = [];
  for (const { rhs, leftSides } of found) {
    const own = equivalents.get(rhs)!.slice();
    const extended = new Map<number[], number[]>();
    for (let index = 0; index < leftSides.count; index++) {
      const set = table.add(leftSides.all, index * words);
      if (set === rights.length) rights.push(own);
      else {
        const before = rights[set];
        if (!extended.has(before))
          extended.set(
            before,
            [...before, ...own].sort((a, b) => a - b),
          );
        rights[set] = extended.get(before)!;
      }
    }
  }
  return { table, rights };
}

/** By size, and then with the set first that has the lowest column in which they differ: a radix sort, byte by byte. */
function inOrder({ all, count, words }: SetTable): Int32Array {
  let order = new Int32Array(count);
  let spare = new Int32Array(count);
  const digits = new Int32Array(count);
  function sortByDigits(bound: number): void {
    const offsets = new Int32Array(bound + 1);
    for (let set = 0; set < count; set++) offsets[digits[set] + 1]++;
    for (let digit = 1; digit < bound; digit++) offsets[digit] += offsets[digit - 1];
    for (let at = 0; at < count; at++) spare[offsets[digits[order[at]]]++] = order[at];
    [order, spare] = [spare, order];
  }

  for (let set = 0; set < count; set++) order[set] = set;
  for (let byte = 4 * words - 1; byte >= 0; byte--) {
    for (let set = 0; set < count; set++)
      digits[set] = RANKS[(all[set * words + (byte >> 2)] >>> (8 * byte)) & 255];
    sortByDigits(256);
  }
  digits.fill(0);
  for (let at = 0; at < count * words; at++) digits[(at / words) | 0] += bitCount(all[at]);
  sortByDigits(32 * words + 1);
  return order;
}

/** The place of each byte in that order: its bits reversed and inverted. */
const RANKS = Uint8Array.from({ length: 256 }, (_, byte) => {
  let rank = 0;
  for (let bit = 0; bit < 8; bit++) rank = 2 * rank + (~(byte >> bit) & 1);
  return rank;
});
