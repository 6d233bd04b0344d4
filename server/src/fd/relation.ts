import type { AgreeSets } from './agree-sets';
import type { ColumnSet } from './column-set';

/** Columns are positions in a relation; `lhs` is in ascending order. */
export interface Fd {
  lhs: number[];
  rhs: number;
}

/** The candidates that are false, each with an agree set that holds its left side and lacks its right. */
export type Refutations = Map<Fd, ColumnSet>;

/** All that the search asks of the data, be it a table, a join or a database far away. */
export interface Relation {
  readonly width: number;
  /** Testing adds to them. */
  readonly agreeSets: AgreeSets;
  test(candidates: readonly Fd[]): Refutations | Promise<Refutations>;
}

/** One in memory, which answers at once. */
export interface LocalRelation extends Relation {
  test(candidates: readonly Fd[]): Refutations;
}

/** Names a left side in a Map or Set. */
export function keyOf(lhs: readonly number[]): string {
  return String.fromCharCode(...lhs);
}

/** Whether all of `part` is in `whole`. Both are in ascending order. */
export function isWithin(part: readonly number[], whole: readonly number[]): boolean {
  let found = 0;
  for (let at = 0; at < whole.length && found < part.length; at++) if (whole[at] === part[found]) found++;
  return found === part.length;
}

export function compareFds(a: Fd, b: Fd): number {
  if (a.lhs.length !== b.lhs.length) return a.lhs.length - b.lhs.length;
  for (let index = 0; index < a.lhs.length; index++) {
    if (a.lhs[index] !== b.lhs[index]) return a.lhs[index] - b.lhs[index];
  }
  return a.rhs - b.rhs;
}
