// The few lines that lead a join's profile: copies, then dependencies, then its key and constants.
import type { Dependency, Highlight } from '../core/profile';
import { declaredKeys } from '../core/tables';
import { LONGEST_RANKED_LEFT_SIDE, type JoinView } from '../profile/data';
import type { Source, SourceColumn } from '../sql/blocks';
import { columnLabel, sourceLabel } from '../sql/labels';
import { distinctRows, spreadOf } from './row-groups';
import { findCopies } from './copies';
import { Effort } from './effort';
import { constantLine, copyLines, dependencyLine, keyLine, MOST_LINES, type Naming } from './highlights';
import { supportedInJoin } from './join-dependencies';
import { linksOf, type Link } from './links';

/** Each of these keeps its part of the ranking to some tens of milliseconds. */
const COPY_EFFORT = 6_000_000;
const DEPENDENCY_EFFORT = 5_000_000;
/** A column that has one value in fewer rows than this may well get another tomorrow. */
const ROWS_OF_A_CONSTANT = 20;

/** Positions are those of the sources' columns, one source after another. */
export function rankJoin(view: JoinView, dependencies: readonly Dependency[]): Highlight[] {
  if (view.rows === 0) return [];
  const { sources } = view.plan;
  const columns = sources.flatMap((source) => source.columns);
  const ranking: Ranking = {
    view,
    columns,
    links: linksOf(view),
    short: dependencies.filter(({ lhs }) => lhs.length <= LONGEST_RANKED_LEFT_SIDE),
    position: (source, index) => columns.indexOf(source.columns[index]),
    name: (position) => (sources.length === 1 ? columns[position].name : columnLabel(columns[position])),
  };
  const copies = rankCopies(ranking);
  const copied = new Set(copies.flatMap(({ rhs }) => rhs));
  const lines = [
    ...copies,
    ...rankDependencies(ranking, copied),
    ...rankKey(ranking),
    ...rankConstants(ranking),
  ];
  return lines.slice(0, MOST_LINES);
}

interface Ranking {
  view: JoinView;
  columns: SourceColumn[];
  links: Link[];
  /** The dependencies whose left sides are short enough to be looked at. */
  short: Dependency[];
  position(source: Source, index: number): number;
  name: Naming;
}

function rankCopies({ links, position, name }: Ranking): Highlight[] {
  const effort = new Effort(COPY_EFFORT);
  return links.flatMap((link) => {
    const copies = findCopies(link, effort).map((copy) => ({
      ...copy,
      copy: position(link.child.source, copy.copy),
      original: position(link.parent.source, copy.original),
    }));
    return copyLines(copies, link.parent.table.name, name);
  });
}

function rankDependencies({ view, links, short, position, name }: Ranking, copied: Set<number>): Highlight[] {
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
    .sort((a, b) => a.lhs.length - b.lhs.length || b.bits - a.bits)
    .map((supported) => dependencyLine(supported, isJoin ? supported.sources.map(sourceLabel) : [], name));
}

function rankKey({ view, position, name }: Ranking): Highlight[] {
  const { sources } = view.plan;
  for (const source of sources) {
    const key = keyOfJoin(view, source)?.map((index) => position(source, index));
    if (key) return [keyLine(key, sourceLabel(source), sources.length > 1, name)];
  }
  return [];
}

function rankConstants({ view, columns, short, name }: Ranking): Highlight[] {
  const all = short.filter(({ lhs }) => lhs.length === 0).map(({ rhs }) => rhs);
  const sources = [...new Set(all.map((position) => columns[position].source))];
  const large = sources.filter((source) => hasManyRows(view, source));
  const constants = all.filter((position) => large.includes(columns[position].source)).sort((a, b) => a - b);
  return constants.length > 0 ? [constantLine(constants, view.rows, name)] : [];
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
