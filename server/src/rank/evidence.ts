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
  const contexts = lhs.map((_, omitted) => lhs.toSpliced(omitted, 1));
  return Math.min(...contexts.map((context) => surprise(context, rhs, groups)));
}

function surprise(context: readonly Column[], rhs: Column, { firstRows, sizes }: Groups): number {
  const contextOf = groupRows(context, firstRows);
  const valueOf = groupRows([...context, rhs], firstRows);
  const contextRows = new Float64Array(contextOf.sizes.length);
  const commonestRows = new Float64Array(contextOf.sizes.length);
  const valueRows = new Float64Array(valueOf.sizes.length);
  for (let group = 0; group < sizes.length; group++) {
    const value = valueOf.ids[group];
    if (value < 0) continue;
    const within = contextOf.ids[group];
    contextRows[within] += sizes[group];
    valueRows[value] += sizes[group];
    commonestRows[within] = Math.max(commonestRows[within], valueRows[value]);
  }
  const tooPredictable = context.length === 0 ? NEARLY_CONSTANT : NEARLY_DETERMINED;
  if (sum(commonestRows) >= tooPredictable * sum(contextRows)) return 0;

  let bits = 0;
  let telling = 0;
  for (let group = 0; group < sizes.length; group++) {
    const value = valueOf.ids[group];
    if (value < 0 || sizes[group] < 2) continue;
    const chance = valueRows[value] / contextRows[contextOf.ids[group]];
    bits += agreementBits(sizes[group] - 1, chance);
    if (chance < 1) telling++;
  }
  return telling >= REQUIRED_GROUPS ? bits : 0;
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
