// Which of a join's minimal dependencies have evidence in the rows of its base tables.
import { haveSameItems, obtain, sumOf } from '../core/collections';
import type { Dependency, Origin } from '../core/profile';
import { gather, gatherColumn, sequence, type Column } from '../fd/codes';
import type { JoinView } from '../profile/data';
import type { Source, SourceColumn } from '../sql/blocks';
import { distinctRows, rowsWhere } from './row-groups';
import {
  canDepend,
  canDetermine,
  determinantRank,
  isCalendarPart,
  isMoment,
  type Attribute,
} from './attributes';
import type { Implication } from './closure';
import type { Effort } from './effort';
import { selectSupported, type Frame, type Supported } from './supported';

export interface JoinDependency extends Supported {
  origin: Origin;
  sources: Source[];
}

/** `dependencies` must have at most two columns on the left. */
export function supportedInJoin(
  view: JoinView,
  dependencies: readonly Dependency[],
  effort: Effort,
): JoinDependency[] {
  const columns = view.plan.sources.flatMap((source) => source.columns);
  const attributes = columns.map((column) => attributeOf(column, view));
  const isCandidate = candidateTest(attributes);
  const isKeyOf = keyTest(dependencies, columns);

  const scopes = new Map<string, { sources: Source[]; dependencies: Dependency[] }>();
  for (const dependency of dependencies) {
    const { lhs, rhs, origin } = dependency;
    if (lhs.length === 0 || origin === 'inferred') continue;
    const sources = [...new Set([...lhs, rhs].map((position) => columns[position].source))];
    if (sources.some((source) => isKeyOf(lhs, source)) || !isCandidate(dependency)) continue;
    sources.sort((a, b) => a.index - b.index);
    const id = `${sources.length} ${sources.map(({ index }) => index).join()}`;
    obtain(scopes, id, () => ({ sources, dependencies: [] })).dependencies.push(dependency);
  }

  const given = mergeRightSides(
    dependencies.filter(({ lhs, origin }) => lhs.length === 1 && origin !== 'mined'),
  );
  const ordered = [...scopes].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, scope]) => scope);
  return ordered.flatMap(({ sources, dependencies }) => {
    const rows =
      sources.length === 1 ? keptRows(view, sources[0], columns) : pairedRows(view, sources, columns, effort);
    if (!rows) return [];
    const frame: Frame = {
      ...rows,
      rank: (position) => determinantRank(attributes[position]),
      width: sumOf(sources, (source) => source.columns.length),
      references: sources.flatMap((source) => referencesOf(source, columns)),
      given: sources.length === 1 ? [] : given,
    };
    return selectSupported(mergeRightSides(dependencies), frame, effort).flatMap((supported) =>
      splitByOrigin(supported, dependencies).map((part) => ({ ...part, sources })),
    );
  });
}

function candidateTest(attributes: readonly Attribute[]): (dependency: Dependency) => boolean {
  const determines = memoized((position) => canDetermine(attributes[position]));
  const depends = memoized((position) => canDepend(attributes[position]));
  const moments = memoized((position) => isMoment(attributes[position]));
  const isDerived = ({ lhs, rhs, origin }: Dependency): boolean =>
    origin !== 'mined' &&
    lhs.length === 1 &&
    moments(lhs[0]) &&
    isCalendarPart(attributes[rhs], attributes[lhs[0]]);
  return (dependency) =>
    (dependency.lhs.every(determines) || isDerived(dependency)) && depends(dependency.rhs);
}

/** The list itself shows which left sides fix a whole row of a source, and so have no repeated group. */
function keyTest(
  dependencies: readonly Dependency[],
  columns: readonly SourceColumn[],
): (lhs: readonly number[], source: Source) => boolean {
  const byLeftSide = new Map(mergeRightSides(dependencies).map(({ lhs, rhs }) => [lhs.join(), rhs]));
  const answers = new Map<string, boolean>();
  return (lhs, source) =>
    obtain(answers, `${source.index} ${lhs.join()}`, () => {
      const parts = ['', ...lhs.map(String), lhs.toSorted((a, b) => a - b).join()];
      const fixed = new Set([...lhs, ...parts.flatMap((part) => byLeftSide.get(part) ?? [])]);
      const own = [...fixed].filter((position) => columns[position].source === source);
      return own.length === source.columns.length;
    });
}

function attributeOf({ source, index, name, base }: SourceColumn, view: JoinView): Attribute {
  return { name, base, column: view.table(source).columns[index] };
}

function memoized<T>(compute: (position: number) => T): (position: number) => T {
  const known: T[] = [];
  return (position) => (known[position] ??= compute(position));
}

function mergeRightSides(dependencies: readonly Dependency[]): Implication[] {
  const merged = new Map<string, { lhs: number[]; rhs: number[] }>();
  for (const dependency of dependencies) {
    const lhs = dependency.lhs.toSorted((a, b) => a - b);
    obtain(merged, lhs.join(), () => ({ lhs, rhs: [] })).rhs.push(dependency.rhs);
  }
  return [...merged.values()];
}

function splitByOrigin(
  supported: Supported,
  dependencies: readonly Dependency[],
): (Supported & { origin: Origin })[] {
  const own = dependencies.filter(({ lhs }) => haveSameItems(lhs, supported.lhs));
  return (['preserved', 'upstaged', 'mined'] as const).flatMap((origin) => {
    const direct = supported.direct.filter((column) =>
      own.some((dependency) => dependency.rhs === column && dependency.origin === origin),
    );
    return direct.length > 0 ? [{ ...supported, direct, origin }] : [];
  });
}

function referencesOf(source: Source, columns: readonly SourceColumn[]): number[][] {
  const first = columns.indexOf(source.columns[0]);
  return (source.table?.foreignKeys ?? [])
    .map((key) => key.columns.map((name) => source.columns.findIndex((column) => column.name === name)))
    .filter((indexes) => !indexes.includes(-1))
    .map((indexes) => indexes.map((index) => first + index));
}

type FrameRows = Pick<Frame, 'rows' | 'column'>;

function keptRows(view: JoinView, source: Source, columns: readonly SourceColumn[]): FrameRows {
  const table = view.table(source);
  const repetitions = view.repetitions(source);
  return {
    rows: rowsWhere(distinctRows(table), (row) => repetitions[row] > 0),
    column: (position) => table.columns[columns[position].index],
  };
}

/** Rows of the join of which no two share a base-table row, so that fan-out proves nothing. */
function pairedRows(
  view: JoinView,
  sources: readonly Source[],
  columns: readonly SourceColumn[],
  effort: Effort,
): FrameRows | undefined {
  if (!effort.afford(4 * sources.length * view.rows)) return undefined;
  const projection = view.project(sources);
  const sides = sources.map((source) => {
    const free = new Uint8Array(view.table(source).rows);
    for (const row of distinctRows(view.table(source))) free[row] = 1;
    return { rows: projection.rows(source), free };
  });
  // The projection's own order may depend on the strategy.
  const ordered = sequence(projection.length).sort((a, b) => {
    for (const { rows } of sides) if (rows[a] !== rows[b]) return rows[a] - rows[b];
    return 0;
  });
  const chosen = rowsWhere(ordered, (combination) => {
    if (!sides.every(({ rows, free }) => free[rows[combination]] === 1)) return false;
    for (const { rows, free } of sides) free[rows[combination]] = 0;
    return true;
  });
  const column = memoized((position): Column => {
    const { source, index } = columns[position];
    return gatherColumn(view.table(source).columns[index], gather(projection.rows(source), chosen));
  });
  return { rows: sequence(chosen.length), column };
}
