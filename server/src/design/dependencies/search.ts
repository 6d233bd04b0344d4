// A bounded search of one table for what its columns determine, exactly or but for a few errors.
import { isSubset } from '../../core/collections';
import { canDetermine, holdsNumbers, isCalendarPart, isDay, isMoment } from '../../rank/attributes';
import { blankCodeOf } from '../../rank/blanks';
import { groupingCost } from '../../rank/effort';
import { isNearKey, repeatsEnough, REQUIRED_BITS, searchAllowance, variesEnough } from '../../rank/evidence';
import { soundsLikeEditStamp, soundsLikeProperName } from '../../rank/name-hints';
import { spreadOf } from '../../rank/row-groups';
import { fitOf, type Clusters, type Fit } from './fit';
import { clustersOf, identifies, isForeignKey, type Frame } from './frame';
import { hasUntestedType, leavesRowsOut, repeatsOneOutcome } from './row-types';
import { Screen } from './screen';
import { evidenceFor, isSmallSample, nearlyHolds } from './support';

/** Pairs and triples are formed from so many columns, those that look most like keys. */
export const PAIRED_COLUMNS = 40;
const TRIPLED_COLUMNS = 12;
/** Every part of a key is tried as a left side, for keys of up to this many columns. */
const LONGEST_SPLIT_KEY = 6;
const ROWS_OF_A_NAME = 10;
/** What one measurement costs on however few rows, in cells. */
const MEASURING_OVERHEAD = 1000;

/** A left side, with the columns that it comes close to determining. */
export interface Determinant {
  lhs: number[];
  groups: number;
  dependents: Map<number, Dependent>;
}

export interface Dependent {
  exceptions: number;
  /** It has no exceptions, or they look like errors. */
  holds: boolean;
  /** The evidence less the allowance for the search, if it is enough for a finding. Else 0. */
  bits: number;
}

export interface Search {
  determinants: Determinant[];
  /** The same with those that were set aside as the equivalent of another. */
  tried: Determinant[];
  allPairs: boolean;
}

export function searchTable(frame: Frame, keys: readonly number[][]): Search {
  const { attributes, filled, ranks, references, table } = frame;
  const positions = [...attributes.keys()];
  const dependents = positions.filter((position) => {
    const { name, generated } = table.columns[position];
    const { distinct, filled: rows } = spreadOf(filled[position]);
    return distinct > 1 && distinct < rows && !generated && !soundsLikeEditStamp(name);
  });
  const repeating = positions.filter((position) => repeatsEnough(filled[position]));
  const determining = repeating.filter((position) => canDetermine(attributes[position]));
  const screen = new Screen(frame);
  const measure = (lhs: number[], open: number[], exact?: Set<number>): Determinant[] =>
    open.length > 0 ? measureLeftSide(lhs, screen.survivors(lhs, open, exact), frame) : [];

  const calendars = repeating
    .filter((position) => !determining.includes(position) && isMoment(attributes[position]))
    .flatMap((moment) =>
      measure(
        [moment],
        dependents.filter((one) => isCalendarPart(attributes[one], attributes[moment])),
      ),
    );

  const singles: Determinant[] = [];
  // Within one month, the day of the month only seems to stand for the date.
  const twins = new Set(calendars.flatMap((calendar) => twinsOf(calendar, frame)));
  for (const column of determining.toSorted((a, b) => ranks[a] - ranks[b])) {
    if (twins.has(column)) continue;
    const found = measure(
      [column],
      dependents.filter((other) => other !== column),
    );
    singles.push(...found);
    for (const twin of found.flatMap((single) => twinsOf(single, frame))) twins.add(twin);
  }
  const setAside = new Set([...twins, ...nearTwins(singles, frame)]);

  const days = repeating.filter((position) => !determining.includes(position) && isDay(attributes[position]));
  // Plain numbers are mostly counts, and come last.
  const order = (position: number): number =>
    ranks[position] + Number(ranks[position] === 2 && holdsNumbers(attributes[position]));
  const combined = [...determining, ...days]
    .filter((position) => !setAside.has(position) && !isFineName(position, frame))
    .sort((a, b) => order(a) - order(b) || a - b);
  const longer = inOrderOfLength([
    ...[...references, ...keys.flatMap(partsOf)].filter((lhs) => lhs.length > 1),
    ...combinations(combined.slice(0, PAIRED_COLUMNS), 2),
    ...combinations(combined.slice(0, TRIPLED_COLUMNS), 3),
  ]);
  const tried = [...singles];
  const varied = dependents.filter((position) => variesEnough(filled[position]));
  for (const lhs of longer) {
    const parts = tried.filter((part) => isSubset(part.lhs, lhs));
    const known = new Set(parts.flatMap(heldBy));
    if (lhs.some((column) => known.has(column))) continue;
    // Any further column mends some of the exceptions to a part, so it counts only if it mends them all.
    const exact = new Set(parts.flatMap((part) => [...part.dependents.keys()]));
    const open = varied.filter((column) => !known.has(column) && !lhs.includes(column));
    tried.push(...measure(lhs, open, exact));
  }

  tried.push(...calendars);
  return {
    determinants: tried.filter(({ lhs }) => lhs.length > 1 || !setAside.has(lhs[0])),
    tried,
    allPairs: combined.length <= PAIRED_COLUMNS,
  };
}

export function heldBy({ dependents }: Determinant): number[] {
  return [...dependents].flatMap(([column, { holds }]) => (holds ? [column] : []));
}

function measureLeftSide(lhs: number[], candidates: number[], frame: Frame): Determinant[] {
  const { rows, effort, attributes } = frame;
  if (candidates.length === 0 || !effort.afford(groupingCost(lhs.length, rows.length))) return [];
  const clusters = clustersOf(lhs, frame);
  const groups = clusters.sizes.length;
  if (isNearKey(groups, clusters.rows)) return [];

  const isFit = fitnessTest(lhs, clusters, frame);
  const allowance = allowanceFor(lhs, frame);
  const dependents = new Map<number, Dependent>();
  for (const rhs of candidates) {
    if (!effort.afford(clusters.rows)) break;
    const { column } = attributes[rhs];
    const fit = fitOf(column, clusters, blankCodeOf(column));
    if (!nearlyHolds(fit, clusters)) continue;
    const { exceptions } = fit;
    const isWeighed = effort.afford(MEASURING_OVERHEAD + 4 * lhs.length ** 2 * groups);
    const bits = isWeighed ? evidenceFor(lhs, rhs, fit, frame) - allowance : 0;
    const isSupported = bits >= REQUIRED_BITS;
    dependents.set(rhs, {
      exceptions,
      holds: exceptions === 0 || isSupported,
      bits: isSupported && isFit(rhs, fit) ? bits : 0,
    });
  }
  return dependents.size > 0 ? [{ lhs, groups, dependents }] : [];
}

/** Whether the left side has been tested on enough rows, and rows of every type, to speak for a column. */
function fitnessTest(lhs: number[], clusters: Clusters, frame: Frame): (rhs: number, fit: Fit) => boolean {
  if (isSmallSample(lhs, clusters, frame)) return () => false;
  let isUntested: boolean | undefined;
  return (rhs, fit) => {
    if (repeatsOneOutcome(fit, clusters, frame.attributes[rhs].column)) return false;
    return (
      identifies(lhs, frame) ||
      !((isUntested ??= hasUntestedType(clusters, frame)) || leavesRowsOut(clusters, rhs, frame))
    );
  };
}

/** A foreign key was singled out by the schema, not by a search: only its right side was chosen. */
function allowanceFor(lhs: number[], frame: Frame): number {
  return searchAllowance(frame.attributes.length, isForeignKey(lhs, frame) ? 0 : lhs.length);
}

/** Names with many values cut the rows so finely that, with any second column, they seem to determine a third. */
function isFineName(position: number, frame: Frame): boolean {
  const { distinct, filled } = spreadOf(frame.filled[position]);
  return (
    !identifies([position], frame) &&
    soundsLikeProperName(frame.attributes[position].name) &&
    distinct * ROWS_OF_A_NAME > filled
  );
}

/** The columns that group the rows just as this single column does. */
function twinsOf({ lhs: [column], dependents }: Determinant, { filled }: Frame): number[] {
  const own = spreadOf(filled[column]);
  return [...dependents.keys()].filter((other) => {
    const spread = spreadOf(filled[other]);
    return (
      dependents.get(other)!.exceptions === 0 &&
      spread.distinct === own.distinct &&
      spread.filled === own.filled
    );
  });
}

/** Of columns that determine each other but for a few rows, all but the one that should stand for them. */
function nearTwins(singles: readonly Determinant[], { ranks }: Frame): number[] {
  const isBetter = (one: Determinant, other: Determinant): boolean => {
    const [[a], [b]] = [one.lhs, other.lhs];
    const [forth, back] = [one.dependents.get(b), other.dependents.get(a)];
    if (!forth?.holds || !back) return false;
    // Typos make each side fail about as often. A side that fails far more often is the coarser one.
    const finer =
      Number(back.exceptions > 1.5 * forth.exceptions) - Number(forth.exceptions > 1.5 * back.exceptions);
    return (ranks[b] - ranks[a] || finer || b - a) > 0;
  };
  const kept: Determinant[] = [...singles];
  for (const single of singles.toReversed()) {
    if (kept.some((other) => isBetter(other, single))) kept.splice(kept.indexOf(single), 1);
  }
  return singles.filter((single) => !kept.includes(single)).map(({ lhs }) => lhs[0]);
}

function combinations(columns: readonly number[], length: number): number[][] {
  if (length === 0) return [[]];
  return columns.flatMap((last, i) =>
    combinations(columns.slice(0, i), length - 1).map((start) => [...start, last]),
  );
}

/** Every subset of the key but the whole. */
function partsOf(key: readonly number[]): number[][] {
  if (key.length > LONGEST_SPLIT_KEY) return [];
  return Array.from({ length: 2 ** key.length - 1 }, (_, mask) => key.filter((_, i) => mask & (1 << i)));
}

function inOrderOfLength(leftSides: number[][]): number[][] {
  const sorted = leftSides.map((lhs) => lhs.toSorted((a, b) => a - b));
  return [...new Map(sorted.map((lhs) => [lhs.join(), lhs])).values()].sort((a, b) => a.length - b.length);
}
