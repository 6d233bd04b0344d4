// The JSON formats for scripts. Columns are named here, where the rest of the product numbers them.
import type { Finding } from '../core/findings';
import type { Dependency, Highlight, Profile, StepProfile, StepSide } from '../core/profile';
import { plainText } from '../core/words';
import type { ReportedProfile } from './model';

export const VERSION = 1;

/** Gives what stands for `fds`. A caller that prints a million can spare the objects. */
export type DependencyLister = (columns: string[], dependencies: Dependency[]) => unknown;

const listDependencies: DependencyLister = (columns, dependencies) =>
  dependencies.map(({ lhs, rhs, origin }) => ({ lhs: named(columns, lhs), rhs: columns[rhs], origin }));

/** Without `all`, each entry's `fds` lists only the ranked few. */
export function profilesJson(profiles: ReportedProfile[], all: boolean, list = listDependencies): object {
  const entries = (kind: ReportedProfile['kind']): object[] =>
    profiles.filter((entry) => entry.kind === kind).map((entry) => entryJson(entry, all, list));
  return {
    version: VERSION,
    joins: entries('join'),
    semiJoins: entries('semi-join'),
    tables: entries('table'),
  };
}

function entryJson(
  { kind, title, file, line, profile, findings }: ReportedProfile,
  all: boolean,
  list: DependencyLister,
): object {
  const { columns } = profile;
  return {
    ...(kind === 'table' ? { name: title } : { file, line, title }),
    status: profile.status,
    reason: profile.reason,
    completeUpTo: profile.completeUpTo,
    verified: profile.verified,
    strategy: profile.strategy,
    schemaOnly: profile.schemaOnly,
    rows: profile.schemaOnly ? undefined : profile.rows,
    filteredRows: profile.filteredRows,
    grain: profile.grain?.map((source) => profile.sources[source].alias),
    assumed: profile.assumed,
    columns,
    sources: profile.sources.map(({ alias, table, rows, rowsKept, mostRepeats }) =>
      profile.schemaOnly ? { alias, table } : { alias, table, rows, rowsKept, mostRepeats },
    ),
    steps: profile.steps.map((step) => stepJson(profile, step)),
    fdCount: profile.dependencyCount,
    fdCountByOrigin: profile.countByOrigin,
    fds: list(columns, all ? profile.dependencies : rankedDependencies(profile)),
    highlights: profile.highlights.map((highlight) => highlightJson(columns, highlight)),
    approximateFds: profile.approximate.map((dependency) => ({
      ...dependency,
      lhs: named(columns, dependency.lhs),
      rhs: columns[dependency.rhs],
    })),
    stages: profile.stages.map(({ stage, milliseconds, dependencies, settled }) => ({
      stage,
      milliseconds: Math.round(milliseconds * 10) / 10,
      fds: dependencies,
      settled,
    })),
    notes: profile.notes,
    findings: findings?.map(findingJson),
  };
}

/** The highlights that are dependencies. Copies, keys and constants appear under `highlights` alone. */
function rankedDependencies(profile: Profile): Dependency[] {
  return profile.highlights.flatMap(({ kind, lhs, rhs, origin }) =>
    kind === 'dependency' && origin ? rhs.map((column) => ({ lhs, rhs: column, origin })) : [],
  );
}

function stepJson(profile: Profile, step: StepProfile): object {
  const { kind, cardinality, declaredCardinality, missingKeys, rows, coverage, left, right } = step;
  const sideJson = (side: StepSide): object => ({
    ...(profile.schemaOnly ? { alwaysMatched: side.alwaysMatched } : side),
    sources: side.sources.map((source) => profile.sources[source].alias),
    columns: named(profile.columns, side.columns),
  });
  const measured = profile.schemaOnly ? {} : { rows, coverage };
  return {
    kind,
    cardinality,
    declaredCardinality,
    missingKeys,
    ...measured,
    left: sideJson(left),
    right: sideJson(right),
  };
}

export function highlightJson(columns: string[], { statement, lhs, rhs, ...rest }: Highlight): object {
  return { ...rest, lhs: named(columns, lhs), rhs: named(columns, rhs), text: plainText(statement) };
}

export function findingJson(finding: Finding): object {
  const { code, severity, certainty, message, subject, lhs, rhs, copies, evidenceSql } = finding;
  const { exceptions, redundantCells } = finding;
  return {
    code,
    severity,
    certainty,
    message,
    subject,
    lhs,
    rhs,
    copies,
    exceptions,
    redundantCells,
    evidenceSql,
  };
}

function named(columns: string[], positions: number[]): string[] {
  return positions.map((position) => columns[position]);
}
