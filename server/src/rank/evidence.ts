// The evidence measure, in bits: how unlikely it is that unrelated columns would agree this often.
// docs/ranking.md explains it and lists these thresholds.
import { sum, type Column } from '../fd/codes';
import { groupRows, spreadOf, type Groups } from './row-groups';

/** Chance gives this much evidence to the best of all candidates about once in a thousand tables. */
export const REQUIRED_BITS = 10;
/** Fewer agreeing groups than this are an anecdote, however many rows they hold. */
export const REQUIRED_GROUPS = 3;
/** A left side is a near-key when fewer than this share of its rows repeat an earlier one. */
const NEAR_KEY_REPEATS = 0.05;
/** A right side is nearly constant when guessing its commonest value is right this often. */
const NEARLY_CONSTANT = 0.9;
/** A left column only mends a few exceptions when the others already predict this share of the rows. */
const NEARLY_DETERMINED = 0.75;

/** The evidence for `lhs -> rhs`, which must hold on `groups`, the groups of `lhs`. 0 where there is none. */
export function measureEvidence(lhs: readonly Column[], rhs: Column, groups: Groups): number {
  if (isNearKey(groups.sizes.length, groups.rows)) return 0;
  // Each left column has to earn its place, so the right side is predicted from the others.
  const bits = lhs.map((_, omitted) => {
    const surprise = surpriseOf(lhs.toSpliced(omitted, 1), rhs, groups);
    return isPredictable(surprise, lhs.length - 1) ? 0 : surprise.bits;
  });
  return Math.min(...bits);
}

/** How much the agreement of some groups says, beyond what some context columns let one guess. */
export interface Surprise {
  /** 0 when too few groups could have disagreed. */
  bits: number;
  /** The rows with a value on the right. */
  rows: number;
  /** Those of them whose value is not the commonest of their context. */
  unusualRows: number;
  /** The repeated groups with such a value. */
  unusualGroups: number;
  contexts: number;
  /** The contexts with several values. */
  mixedContexts: number;
}

/** Whether the commonest value of each context is already a good guess. */
export function isPredictable({ rows, unusualRows }: Surprise, contextColumns: number): boolean {
  return rows - unusualRows >= (contextColumns === 0 ? NEARLY_CONSTANT : NEARLY_DETERMINED) * rows;
}

/** Each group counts as `sizes` rows that are like its first. */
export function surpriseOf(
  context: readonly Column[],
  rhs: Column,
  { firstRows, sizes }: Pick<Groups, 'firstRows' | 'sizes'>,
): Surprise {
  const contextOf = groupRows(context, firstRows);
  const valueOf = groupRows([...context, rhs], firstRows);
  const contexts = contextOf.sizes.length;
  const contextRows = new Float64Array(contexts);
  const commonestRows = new Float64Array(contexts);
  const commonest = new Int32Array(contexts);
  const valueRows = new Float64Array(valueOf.sizes.length);
  for (let group = 0; group < sizes.length; group++) {
    const value = valueOf.ids[group];
    if (value < 0) continue;
    const within = contextOf.ids[group];
    contextRows[within] += sizes[group];
    valueRows[value] += sizes[group];
    if (valueRows[value] <= commonestRows[within]) continue;
    commonestRows[within] = valueRows[value];
    commonest[within] = value;
  }

  let bits = 0;
  let telling = 0;
  let unusualGroups = 0;
  for (let group = 0; group < sizes.length; group++) {
    const value = valueOf.ids[group];
    if (value < 0 || sizes[group] < 2) continue;
    const within = contextOf.ids[group];
    const chance = valueRows[value] / contextRows[within];
    bits += agreementBits(sizes[group] - 1, chance);
    if (chance < 1) telling++;
    if (value !== commonest[within]) unusualGroups++;
  }
  const rows = sum(contextRows);
  let mixedContexts = 0;
  for (let i = 0; i < contexts; i++) if (commonestRows[i] < contextRows[i]) mixedContexts++;
  return {
    bits: telling >= REQUIRED_GROUPS ? bits : 0,
    rows,
    unusualRows: rows - sum(commonestRows),
    unusualGroups,
    contexts,
    mixedContexts,
  };
}

/**
 * The evidence from some rows that each repeat a value with this chance. Rows that belong together are
 * seldom independent, so their number counts only logarithmically.
 */
export function agreementBits(repeats: number, chance: number): number {
  return Math.log2(1 + repeats) * -Math.log2(chance);
}

/** The bits that the best of all dependencies with so many left columns gets by luck alone. */
export function searchAllowance(columns: number, leftSide: number): number {
  let candidates = columns;
  for (let taken = 1; taken <= leftSide; taken++) candidates *= (columns - taken) / taken;
  return Math.log2(Math.max(1, candidates));
}

export function isNearKey(distinct: number, rows: number): boolean {
  return rows - distinct < Math.max(1, NEAR_KEY_REPEATS * rows);
}

/** A cheap test on the whole column: whether it can be part of a left side with any evidence. */
export function repeatsEnough(column: Column): boolean {
  const { distinct, filled } = spreadOf(column);
  return distinct > 1 && !isNearKey(distinct, filled);
}

/** A cheap test on the whole column: whether it can be a right side with any evidence. */
export function variesEnough(column: Column): boolean {
  const { commonest, filled, distinct } = spreadOf(column);
  return distinct < filled && commonest < NEARLY_CONSTANT * filled;
}
