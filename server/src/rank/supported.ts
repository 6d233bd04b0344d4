// From dependencies that hold to the few that have evidence of their own.
import { haveSameItems, isSubset, sumOf } from '../core/collections';
import type { Column } from '../fd/codes';
import { groupRows, rowsWhere, spreadOf, type Groups } from './row-groups';
import { closureOf, type Implication } from './closure';
import { groupingCost, type Effort } from './effort';
import { isNearKey, measureEvidence, REQUIRED_BITS, searchAllowance } from './evidence';

/** The rows on which evidence is counted, with what is known about their columns. */
export interface Frame {
  /** No base-table row is in here twice. */
  rows: Int32Array;
  column(position: number): Column;
  /** Lower for the column that should stand for its equivalents. */
  rank(position: number): number;
  /** How many columns the dependencies were chosen from. */
  width: number;
  /** The columns of each declared foreign key. */
  references: readonly (readonly number[])[];
  /** Dependencies that need no showing, but from which others may follow. */
  given: readonly Implication[];
}

export interface Supported {
  lhs: number[];
  /** Every column that `lhs` determines with enough evidence. */
  rhs: number[];
  /** Those of `rhs` that do not follow from the other supported dependencies. Never empty. */
  direct: number[];
  /** The evidence for its best right side, less the allowance for the search. */
  bits: number;
  /** Values of `lhs` that several rows share. */
  repeatedGroups: number;
  /** The rows in those groups. */
  repeatedRows: number;
}

/** What one measurement costs on however few rows, in cells. */
const MEASURING_OVERHEAD = 1000;

/** `holding` must hold on the frame's rows wherever its left sides are not NULL. The best come first. */
export function selectSupported(holding: readonly Implication[], frame: Frame, effort: Effort): Supported[] {
  const known = [...holding, ...frame.given];
  const ordered = holding.toSorted((a, b) => compareLeftSides(a, b, frame));
  const measured = withoutEquivalents(ordered, frame)
    .flatMap(
      (candidate) => measure(candidate, frame.rows, allowanceFor(candidate, frame), frame, effort) ?? [],
    )
    .sort((a, b) => a.lhs.length - b.lhs.length || b.groups - a.groups);

  // A finer left side is judged first, since it decides which rows count for the coarser ones.
  const causes = frame.references.map((lhs) => ({ lhs, determined: closureOf(lhs, known) }));
  const accepted: Supported[] = [];
  const judging = effort.sibling();
  for (const candidate of measured) {
    if (!judging.afford(known.length * frame.width + accepted.length ** 2 * frame.width)) break;
    const supported = withoutEchoes(candidate, causes, frame, judging);
    if (!supported) continue;
    accepted.push(supported);
    causes.push({ lhs: supported.lhs, determined: closureOf(supported.lhs, known) });
  }
  return withoutImplied(accepted, frame.given).sort((a, b) => b.bits - a.bits);
}

function compareLeftSides(a: Implication, b: Implication, frame: Frame): number {
  const rank = ({ lhs }: Implication): number => sumOf(lhs, frame.rank);
  const differing = a.lhs.findIndex((column, i) => column !== b.lhs[i]);
  return a.lhs.length - b.lhs.length || rank(a) - rank(b) || a.lhs[differing] - b.lhs[differing];
}

/** Of single columns that group the rows in the same way, only the first is worth measuring. */
function withoutEquivalents(ordered: readonly Implication[], frame: Frame): Implication[] {
  const filled = (column: number): number => spreadOf(frame.column(column)).filled;
  const firsts: Implication[] = [];
  return ordered.filter((candidate) => {
    if (candidate.lhs.length > 1) return true;
    const [column] = candidate.lhs;
    const isRepeat = firsts.some(
      ({ lhs: [first], rhs }) =>
        rhs.includes(column) && candidate.rhs.includes(first) && filled(first) === filled(column),
    );
    if (!isRepeat) firsts.push(candidate);
    return !isRepeat;
  });
}

/** A foreign key was singled out by the schema, not by a search: only its right side was chosen. */
function allowanceFor({ lhs }: Implication, { references, width }: Frame): number {
  const declared = references.some((columns) => haveSameItems(lhs, columns));
  return searchAllowance(width, declared ? 0 : lhs.length);
}

function measure(
  { lhs, rhs }: Implication,
  rows: Int32Array,
  allowance: number,
  frame: Frame,
  effort: Effort,
): (Supported & { groups: number }) | undefined {
  const left = lhs.map((position) => frame.column(position));
  if (!effort.afford(groupingCost(lhs.length, rows.length))) return undefined;
  const groups = groupRows(left, rows);
  if (isNearKey(groups.sizes.length, groups.rows)) return undefined;

  const scored = rhs
    .toSorted((a, b) => a - b)
    .filter(() => effort.afford(MEASURING_OVERHEAD + 4 * lhs.length ** 2 * groups.sizes.length))
    .map((column) => ({ column, bits: measureEvidence(left, frame.column(column), groups) - allowance }))
    .filter(({ bits }) => bits >= REQUIRED_BITS);
  if (scored.length === 0) return undefined;

  const columns = scored.map(({ column }) => column);
  const repeated = rowsWhere(groups.sizes, (size) => size > 1);
  return {
    lhs: [...lhs],
    rhs: columns,
    direct: columns,
    bits: Math.max(...scored.map(({ bits }) => bits)),
    repeatedGroups: repeated.length,
    repeatedRows: groups.rows - groups.sizes.length + repeated.length,
    groups: groups.sizes.length,
  };
}

/**
 * Where `customer -> city, country` holds, a customer's many orders say no more about `city -> country`
 * than one of them does. So each cause's groups count as one row each. Of two equivalent left
 * sides, the later one has no repeated group left.
 */
function withoutEchoes(
  candidate: Supported,
  causes: readonly { lhs: readonly number[]; determined: Set<number> }[],
  frame: Frame,
  effort: Effort,
): Supported | undefined {
  let { rhs, bits } = candidate;
  for (const cause of causes) {
    if (isSubset(cause.lhs, candidate.lhs)) continue;
    if (!candidate.lhs.every((column) => cause.determined.has(column))) continue;
    if (!effort.afford(groupingCost(cause.lhs.length, frame.rows.length))) return undefined;
    const groups = groupRows(
      cause.lhs.map((position) => frame.column(position)),
      frame.rows,
    );
    const again = measure({ lhs: candidate.lhs, rhs }, oneRowEach(groups, frame.rows), 0, frame, effort);
    if (!again) return undefined;
    rhs = again.rhs;
    bits = Math.min(bits, again.bits);
  }
  return { ...candidate, rhs, direct: rhs, bits };
}

function oneRowEach({ ids, firstRows }: Groups, rows: Int32Array): Int32Array {
  return rowsWhere(rows, (row, i) => ids[i] < 0 || firstRows[ids[i]] === row);
}

function withoutImplied(accepted: readonly Supported[], given: readonly Implication[]): Supported[] {
  const cover = accepted.map(({ lhs, rhs }) => ({ lhs, rhs }));
  // Long left sides go first, so that of two which imply each other the short one stays.
  for (const dependency of cover.toSorted((a, b) => b.lhs.length - a.lhs.length)) {
    const others = [...cover.filter((other) => other !== dependency), ...given];
    const isUsed = (column: number): boolean => others.some(({ lhs }) => lhs.includes(column));
    for (const column of dependency.rhs) {
      if (!others.some(({ rhs }) => rhs.includes(column))) continue;
      const rest = dependency.rhs.filter((other) => other !== column);
      if (closureOf([...dependency.lhs, ...rest.filter(isUsed)], others).has(column)) dependency.rhs = rest;
    }
  }
  return accepted
    .map((dependency, i) => ({ ...dependency, direct: cover[i].rhs }))
    .filter(({ direct }) => direct.length > 0);
}
