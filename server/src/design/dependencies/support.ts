// Whether the rows bear a dependency out as a rule. docs/ranking.md lists these thresholds.
import { obtain } from '../../core/collections';
import type { Column } from '../../fd/codes';
import { holdsNumbers, holdsWords } from '../../rank/attributes';
import { isPredictable, surpriseOf } from '../../rank/evidence';
import { soundsLikeProperName } from '../../rank/name-hints';
import { spreadOf } from '../../rank/row-groups';
import type { Clusters, Fit } from './fit';
import { identifies, isForeignKey, type Frame } from './frame';

/** Of the rows in repeated groups. */
const MOST_EXCEPTIONS = 0.1;
/** Of the repeated groups. */
const MOST_SPLIT_GROUPS = 0.01;
const MOST_SPLIT_BY_SLIPS = 0.05;
/** Of the exceptions. With no more, they count as slips. */
const FEW_MIX_UPS = 0.1;
/** Of the rows that would be exceptions without the left side, or without one of its columns. */
const MOST_UNEXPLAINED = 0.25;
const MOST_MIX_UPS_OF_AN_IDENTIFIER = 0.06;
const MOST_MIX_UPS = 0.03;
/** Where less than this share of the rows has another value than the commonest, a tendency comes close to a rule. */
const LOPSIDED = 0.25;
const MOST_MIX_UPS_IF_LOPSIDED = 0.01;
/** In fewer rows, a single counterexample is reason to doubt the rule rather than the row. */
const FEW_ROWS = 100;
/** And so many groups must repeat: in any case, unless the left side is declared in a key; and to forgive a slip. */
const GROUPS_IN_FEW_ROWS = 10;
const GROUPS_FOR_A_SLIP = 20;
const BITS_OF_A_BROKEN_GROUP = 2;
const BITS_OF_BEING_NEAR = 10;

/** Where one value is a good guess, so many repeated groups must have another. */
const UNUSUAL_GROUPS = 6;
/** Where the other left columns nearly do, a further one must matter in this share of their groups. */
const MIXED_CONTEXTS = 0.1;
/** And it must tell cases apart, as a kind or a year does, rather than cut the rows into small pieces. */
const MOST_VALUES_OF_A_QUALIFIER = 64;

/** By groups too, or one large group would cover for all the others. */
export function nearlyHolds(
  { exceptions, brokenShares }: Fit,
  { repeatedRows, repeatedGroups }: Clusters,
): boolean {
  return (
    exceptions <= MOST_EXCEPTIONS * repeatedRows && brokenShares <= 1.5 * MOST_EXCEPTIONS * repeatedGroups
  );
}

/**
 * The evidence in bits, before any allowance for the search. It is 0 where the exceptions look less like
 * errors than like the other outcomes of a mere tendency.
 */
export function evidenceFor(lhs: readonly number[], rhs: number, fit: Fit, frame: Frame): number {
  const { exceptions, mixUps, splitGroups, brokenGroups, usual } = fit;
  // Two things may share a name or a count, but they should not share an identifier.
  const isStrict = identifies(lhs, frame);
  const repeatedGroups = usual.sizes.reduce((sum, size) => sum + Number(size > 1), 0);
  const mostSplit =
    mixUps <= FEW_MIX_UPS * exceptions ? MOST_SPLIT_BY_SLIPS : isStrict ? MOST_SPLIT_GROUPS : 0;
  if (splitGroups > mostSplit * repeatedGroups) return 0;
  const mostMixUps = isStrict ? MOST_MIX_UPS_OF_AN_IDENTIFIER : lhs.length === 1 ? MOST_MIX_UPS : 0;
  const isThin = frame.rows.length < FEW_ROWS;
  if (isThin && (mixUps > 0 || (exceptions > 0 && repeatedGroups < GROUPS_FOR_A_SLIP))) return 0;

  const bitsOf = (context: Column[], column: Column, added?: Column): number => {
    const surprise = surpriseOf(context, column, usual);
    const { unusualRows, unusualGroups, contexts, mixedContexts } = surprise;
    if (exceptions > MOST_UNEXPLAINED * unusualRows || mixUps > mostMixUps * unusualRows) return 0;
    const isLopsided = context.length === 0 && unusualRows < LOPSIDED * surprise.rows;
    if (isLopsided && mixUps > Math.max(1, MOST_MIX_UPS_IF_LOPSIDED * unusualRows)) return 0;
    if (!isPredictable(surprise, context.length)) return surprise.bits;
    if (lhs.length > 1 && (!added || exceptions > 0 || spreadOf(added).distinct > MOST_VALUES_OF_A_QUALIFIER))
      return 0;
    return unusualGroups >= UNUSUAL_GROUPS && mixedContexts >= MIXED_CONTEXTS * contexts ? surprise.bits : 0;
  };
  const left = lhs.map((position) => frame.filled[position]);
  let bits = bitsOf([], frame.filled[rhs]);
  // Each left column has to earn its place, if only by telling where the right side is missing.
  for (let omitted = 0; left.length > 1 && omitted < left.length && bits > 0; omitted++) {
    bits = Math.min(
      bits,
      bitsOf(left.toSpliced(omitted, 1), withMissingAsValue(frame.filled[rhs]), left[omitted]),
    );
  }
  return exceptions === 0 ? bits : bits - BITS_OF_BEING_NEAR - BITS_OF_A_BROKEN_GROUP * brokenGroups;
}

const shiftedColumns = new WeakMap<Column, Column>();

function withMissingAsValue(column: Column): Column {
  if (spreadOf(column).filled === column.codes.length) return column;
  return obtain(shiftedColumns, column, () => ({
    codes: column.codes.map((code) => code + 1),
    size: column.size + 1,
  }));
}

/**
 * The share of rows whose left side is new tells how much of its domain is still unseen (Good-Turing).
 * Above `unseen`, the second Springfield may yet come, unless so many `groups` have repeated without one.
 */
const SMALL_SAMPLES = {
  properNames: { unseen: 0.1, groups: 100 },
  words: { unseen: 0.3, groups: 50 },
  codes: { unseen: 0.5, groups: 20 },
  foreignKeys: { unseen: 0.5, groups: 10 },
};

export function isSmallSample(lhs: readonly number[], clusters: Clusters, frame: Frame): boolean {
  const isDeclared = lhs.every((column) => frame.ranks[column] === 0);
  if (frame.rows.length < FEW_ROWS && clusters.repeatedGroups < GROUPS_IN_FEW_ROWS && !isDeclared)
    return true;
  const plain = lhs
    .filter((column) => !identifies([column], frame))
    .map((column) => frame.attributes[column]);
  const isProper = plain.some(
    (attribute) => soundsLikeProperName(attribute.name) && !holdsNumbers(attribute),
  );
  const coded = isForeignKey(lhs, frame) ? 'foreignKeys' : 'codes';
  const { unseen, groups } =
    SMALL_SAMPLES[isProper ? 'properNames' : plain.some(holdsWords) ? 'words' : coded];
  return clusters.rows - clusters.repeatedRows > unseen * clusters.rows && clusters.repeatedGroups < groups;
}
