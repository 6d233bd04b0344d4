import type { Budget } from '../core/budget';
import { Refusal } from '../core/errors';
import { type Column, concatenate, histogram } from './codes';
import { contract } from './factor-merge';
import {
  type Factor,
  type FactorJoin,
  type Link,
  marksByCode,
  restrict,
  rowWeights,
  withKeys,
  withPaddingRow,
} from './factors';

export interface JoinSide {
  join: FactorJoin;
  /** The factor that holds all that the condition reads. */
  at: number;
  /** For that factor's rows; -1 where nothing can match. */
  keys: Column;
  /** The join attributes' values in those rows, over which coverage is averaged. */
  values: Column;
  /** Whether an outer join keeps its unmatched rows. */
  preserved: boolean;
}

type CountedSide = Pick<JoinSide, 'keys' | 'values' | 'preserved'>;

export interface Matching {
  sides: [JoinSide, JoinSide];
  /** The left and right keys that match, pair by pair. Without it, equal keys match. */
  pairs?: [Int32Array, Int32Array];
}

export interface SideCounts {
  rows: number;
  unmatched: number;
  mostMatches: number;
  /** The paper's Cov: the mean, over join values, of output rows for each input row. */
  coverage: number;
}

export interface StepCounts {
  rows: number;
  sides: [SideCounts, SideCounts];
}

/** Joins two factored joins, and counts the step from key histograms alone. */
export function joinStep(matching: Matching, budget: Budget): { join: FactorJoin; counts: StepCounts } {
  const { sides, pairs } = matching;
  const { counts, partners } = countMatches(
    sides,
    sides.map(({ join, at }) => rowWeights(join, at)),
    pairs,
  );
  // The sides whose unmatched rows stay. Those meet the other side's padding under a key of their own.
  const dangling = [0, 1].filter((side) => sides[side].preserved && counts.sides[side].unmatched > 0);

  const leftLink = { size: sides[0].keys.size + 2 };
  const links = [leftLink, pairs ? { size: sides[1].keys.size + 2 } : leftLink];
  const factors = sides.flatMap((side, index) =>
    attach(side, links[index], partners[index], {
      dangling: danglingKey(links[index], index),
      padding: dangling.includes(1 - index) ? danglingKey(links[index], 1 - index) : undefined,
    }),
  );
  if (pairs) factors.push(bridge(pairs, links, dangling));
  return { join: contract(factors, budget), counts };
}

/** A link's last two keys are for the unmatched rows of the left and of the right side. */
function danglingKey(link: Link, side: number): number {
  return link.size - 2 + side;
}

/** A factor without sources that stands between the sides, with a row for each pair of keys that match. */
function bridge(pairs: Int32Array[], links: Link[], dangling: number[]): Factor {
  const keys = links.map((link, index): [Link, Int32Array] => [
    link,
    concatenate(
      pairs[index],
      dangling.map((side) => danglingKey(link, side)),
    ),
  ]);
  return { size: pairs[0].length + dangling.length, sources: new Map(), keys: new Map(keys) };
}

/**
 * `weights` says how many rows each of a side's keys stands for. `partners` has, for each key of each side, the
 * number of the other side's rows that it matches.
 */
export function countMatches(
  sides: readonly CountedSide[],
  weights: Float64Array[],
  pairs?: Matching['pairs'],
): { counts: StepCounts; partners: Float64Array[] } {
  const rowsPerKey = sides.map(({ keys }, side) => histogram(keys, weights[side]));
  const partners = sides.map(({ keys }, side) => {
    const other = rowsPerKey[1 - side];
    if (!pairs) return other;
    return histogram(
      { codes: pairs[side], size: keys.size },
      Float64Array.from(pairs[1 - side], (key) => other[key]),
    );
  });
  const matches = rowsPerKey[0].reduce((total, rows, key) => total + rows * partners[0][key], 0);
  if (!Number.isFinite(matches)) throw new Refusal('the join has too many rows to count');

  const [left, right] = sides.map((side, index) => countSide(side, weights[index], partners[index]));
  const padded = (sides[0].preserved ? left.unmatched : 0) + (sides[1].preserved ? right.unmatched : 0);
  return { counts: { rows: matches + padded, sides: [left, right] }, partners };
}

function countSide(
  { keys, values, preserved }: CountedSide,
  weights: Float64Array,
  partners: Float64Array,
): SideCounts {
  const counts = { rows: 0, unmatched: 0, mostMatches: 0, coverage: 0 };
  const inputRows = histogram(values, weights);
  for (let row = 0; row < weights.length; row++) {
    if (weights[row] === 0) continue;
    const matches = keys.codes[row] < 0 ? 0 : partners[keys.codes[row]];
    counts.rows += weights[row];
    if (matches === 0) counts.unmatched += weights[row];
    if (matches > counts.mostMatches) counts.mostMatches = matches;
    counts.coverage += (weights[row] * (matches || Number(preserved))) / inputRows[values.codes[row]];
  }
  counts.coverage /= inputRows.reduce((distinct, rows) => distinct + Number(rows > 0), 0) || 1;
  return counts;
}

/** The side with its padding and its keys for the new link, without the rows that the step drops. */
function attach(
  { join, at, keys, preserved }: JoinSide,
  link: Link,
  partners: Float64Array,
  special: { dangling: number; padding?: number },
): FactorJoin {
  const matched = marksByCode(keys.codes, partners);
  const padded = special.padding === undefined ? join : withPaddingRow(join);
  const { size } = padded[at];
  const codes = new Int32Array(size).fill(special.padding ?? 0, matched.length);
  for (let row = 0; row < matched.length; row++)
    codes[row] = matched[row] ? keys.codes[row] : special.dangling;
  const linked = padded.with(at, withKeys(padded[at], [[link, codes]]));
  if (preserved) return linked;
  const keep = new Uint8Array(size).fill(1);
  keep.set(matched);
  return restrict(linked, at, keep);
}
