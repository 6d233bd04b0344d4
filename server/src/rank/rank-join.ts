// The few lines that lead a join's profile: what the join creates, then what bears on the query's columns.
import type { Dependency, Highlight } from '../core/profile';
import { declaredKeys } from '../core/tables';
import type { Meaning } from '../logic/meaning';
import { LONGEST_RANKED_LEFT_SIDE, type JoinView } from '../profile/data';
import type { Source, SourceColumn } from '../sql/blocks';
import { columnLabel, sourceLabel } from '../sql/labels';
import { distinctRows, spreadOf } from './row-groups';
import { findCopies, hasDrifted } from './copies';
import { Effort } from './effort';
import { constantLine, copyLines, dependencyLine, keyLine, MOST_LINES, type Naming } from './highlights';
import { supportedInJoin } from './join-dependencies';
import { linksOf, type Link } from './links';

/** Each of these keeps its part of the ranking to some tens of milliseconds. */
const COPY_EFFORT = 6_000_000;
const DEPENDENCY_EFFORT = 5_000_000;
/** A column that has one value in fewer rows than this may well get another tomorrow. */
const ROWS_OF_A_CONSTANT = 20;

/** The query that the lines are chosen for. */
export interface Focus {
  /** Of the join. What it proves is no news. */
  meaning: Meaning;
  /** The columns that the query reads, other than to join. */
  used: ReadonlySet<SourceColumn>;
  dismissesCopies(link: Link, drifted: boolean): boolean;
  dismissesDependency(lhs: readonly SourceColumn[]): boolean;
}

/** Positions are those of the sources' columns, one source after another. */
export function rankJoin(view: JoinView, dependencies: readonly Dependency[], focus: Focus): Highlight[] {
  if (view.rows === 0) return [];
  const { sources } = view.plan;
  const columns = sources.flatMap((source) => source.columns);
  const isStandIn = (position: number): boolean => {
    const { unmeasured, hidden, base, isRowid } = columns[position];
    return !!unmeasured || (!!hidden && !base && !isRowid);
  };
  const ranking: Ranking = {
    view,
    focus,
    columns,
    links: linksOf(view),
    short: dependencies.filter(
      ({ lhs, rhs }) => lhs.length <= LONGEST_RANKED_LEFT_SIDE && ![...lhs, rhs].some(isStandIn),
    ),
    position: (source, index) => columns.indexOf(source.columns[index]),
    name: (position) => (sources.length === 1 ? columns[position].name : columnLabel(columns[position])),
  };
  const { lines: copies, copied } = rankCopies(ranking);
  const found = [...rankDependencies(ranking, copied), ...rankConstants(ranking)];
  const isUsed = (position: number): boolean => focus.used.has(columns[position]);
  const sidesUsed = ({ lhs, rhs }: Highlight): number => Number(lhs.some(isUsed)) + Number(rhs.some(isUsed));
  const byUse = found.toSorted((a, b) => sidesUsed(b) - sidesUsed(a));
  const created = byUse.filter(({ origin }) => origin !== 'preserved');
  const own = byUse.filter((line) => line.origin === 'preserved' && sidesUsed(line) > 0);
  return [...copies, ...created, ...own, ...rankKey(ranking)].slice(0, MOST_LINES);
}

interface Ranking {
  view: JoinView;
  focus: Focus;
  columns: SourceColumn[];
  links: Link[];
  /** The dependencies whose left sides are short enough to be looked at. */
  short: Dependency[];
  position(source: Source, index: number): number;
  name: Naming;
}

/** `copied` holds dismissed copies too, so that they do not come back as dependencies. */
function rankCopies({ links, focus, position, name }: Ranking): { lines: Highlight[]; copied: Set<number> } {
  const effort = new Effort(COPY_EFFORT);
  const copied = new Set<number>();
  const lines = links.flatMap((link) => {
    const copies = findCopies(link, effort).map((copy) => ({
      ...copy,
      copy: position(link.child.source, copy.copy),
      original: position(link.parent.source, copy.original),
    }));
    for (const { copy } of copies) copied.add(copy);
    const wanted = copies.filter((copy) => !focus.dismissesCopies(link, hasDrifted(copy)));
    return copyLines(wanted, link.parent.table.name, name);
  });
  return { lines, copied };
}

function rankDependencies(
  { view, focus, columns, links, short, position, name }: Ranking,
  copied: Set<number>,
): Highlight[] {
  const referring = new Set(
    links.flatMap(({ child }) => child.key.map((index) => position(child.source, index))),
  );
  // What a copy determines among the other copies, or in another source, is about its original.
  const echoesCopy = ({ lhs, rhs, origin }: Dependency): boolean => {
    const fromCopy = lhs.some((column) => copied.has(column));
    return origin === 'mined'
      ? fromCopy || copied.has(rhs)
      : fromCopy && (copied.has(rhs) || referring.has(rhs));
  };
  const candidates = short.filter((dependency) => !echoesCopy(dependency));
  const isJoin = view.plan.sources.length > 1;
  return supportedInJoin(view, candidates, new Effort(DEPENDENCY_EFFORT))
    .flatMap((supported) => {
      const lhs = supported.lhs.map((column) => columns[column]);
      if (supported.sources.length === 1 && focus.dismissesDependency(lhs)) return [];
      const proved = focus.meaning.determinedBy(lhs);
      // A line names only the first few, which should be those that the query uses.
      const isUsed = (column: number): number => Number(focus.used.has(columns[column]));
      const direct = supported.direct
        .filter((column) => !proved.has(columns[column]))
        .sort((a, b) => isUsed(b) - isUsed(a));
      return direct.length > 0 ? [{ ...supported, direct }] : [];
    })
    .sort((a, b) => a.lhs.length - b.lhs.length || b.bits - a.bits)
    .map((supported) => dependencyLine(supported, isJoin ? supported.sources.map(sourceLabel) : [], name));
}

function rankKey({ view, focus, columns, position, name }: Ranking): Highlight[] {
  const { sources } = view.plan;
  for (const source of sources) {
    const key = keyOfJoin(view, source)?.map((index) => position(source, index));
    if (!key) continue;
    const { isKey } = focus.meaning.determinedBy(key.map((column) => columns[column]));
    return [
      {
        ...keyLine(key, sourceLabel(source), sources.length > 1, name),
        basis: isKey ? 'declared' : 'observed',
      },
    ];
  }
  return [];
}

function rankConstants({ view, focus, columns, short, name }: Ranking): Highlight[] {
  const proved = focus.meaning.determinedBy([]);
  const all = short.filter(({ lhs, rhs }) => lhs.length === 0 && !proved.has(columns[rhs]));
  const sources = [...new Set(all.map(({ rhs }) => columns[rhs].source))];
  const large = sources.filter((source) => hasManyRows(view, source));
  return (['upstaged', 'preserved'] as const).flatMap((origin) => {
    const constants = all
      .filter((dependency) => dependency.origin === origin && large.includes(columns[dependency.rhs].source))
      .map(({ rhs }) => rhs)
      .filter((column) => origin === 'upstaged' || focus.used.has(columns[column]))
      .sort((a, b) => a - b);
    return constants.length > 0 ? [constantLine(constants, origin, view.rows, name)] : [];
  });
}

/** A declared key of the source, if each row of the join is a different row of it. */
function keyOfJoin(view: JoinView, source: Source): number[] | undefined {
  if (!source.table || keptRowCount(view, source) !== view.rows) return undefined;
  const table = view.table(source);
  return declaredKeys(source.table)
    .map((key) => key.map((name) => source.columns.findIndex((column) => column.name === name)))
    .find((key) => key.every((index) => index >= 0 && spreadOf(table.columns[index]).filled === table.rows));
}

function hasManyRows(view: JoinView, source: Source): boolean {
  return Math.min(keptRowCount(view, source), distinctRows(view.table(source)).length) >= ROWS_OF_A_CONSTANT;
}

function keptRowCount(view: JoinView, source: Source): number {
  const repetitions = view.repetitions(source);
  let kept = 0;
  for (let row = 0; row < repetitions.length; row++) if (repetitions[row] > 0) kept++;
  return kept;
}
