// Groups like findings into things to do, and orders those by what they cost.
import { groupBy, sumOf } from '../core/collections';
import type { Finding } from '../core/findings';
import type { Migration, TableReview, Task } from '../core/review';
import { count } from '../core/words';
import { listedBriefly } from './labels';

interface Placed {
  finding: Finding;
  tableName: string;
  place: Task['findings'][number];
}

interface Kind {
  has(finding: Finding): boolean;
  /** Findings with the same answer make one task. By default all of the kind do. */
  groupOf?(placed: Placed): string;
  title(group: Placed[]): string;
  /** For a group of several findings. A single one speaks for itself. */
  summary(group: Placed[]): string;
}

const isForeignKey = ({ code }: Finding): boolean => code.endsWith('-foreign-key');
const disagrees = ({ exceptions }: Finding): boolean => Boolean(exceptions);
const tablesOf = (group: Placed[]): string[] => [...new Set(group.map(({ tableName }) => tableName))];
const subjectsOf = (group: Placed[]): string => listedBriefly(group.map(({ finding }) => finding.subject));
const exceptionsOf = (group: Placed[]): number => sumOf(group, ({ finding }) => finding.exceptions ?? 0);
const cellsOf = (group: Placed[]): number => sumOf(group, ({ finding }) => finding.redundantCells ?? 0);
/** The subject of a finding along a reference ends in the table that it leads to. */
const parentOf = ({ finding }: Placed): string =>
  finding.subject.slice(finding.subject.lastIndexOf(' -> ') + 4);
const copiesOf = (group: Placed[]): string[] => [
  ...new Set(group.flatMap(({ finding }) => finding.copies!.map(({ copy }) => copy))),
];
const worstFirst = (group: Placed[]): string =>
  listedBriefly(group.map(({ finding }) => `${finding.subject} (${count(finding.exceptions!, 'row')})`));

function inTables(group: Placed[]): string {
  const tables = tablesOf(group);
  return tables.length > 2 ? count(tables.length, 'table') : listedBriefly(tables);
}

const MISSING_KEYS: Kind = {
  has: ({ code }) => code === 'missing-foreign-key',
  title: (group) => `Declare ${count(group.length, 'missing foreign key')}`,
  summary: (group) => `Every row has its parent, but nothing keeps it so: ${subjectsOf(group)}.`,
};

/** A finding is of the first kind that has it. */
const KINDS: Kind[] = [
  {
    has: (finding) => isForeignKey(finding) && disagrees(finding),
    title: (group) => `Look at the rows in ${inTables(group)} that refer to nothing`,
    summary: (group) => `A join drops them: ${worstFirst(group)}.`,
  },
  MISSING_KEYS,
  {
    has: isForeignKey,
    title: (group) => `Point ${count(group.length, 'foreign key')} at a key`,
    summary: (group) => `They are declared, but lead to no key: ${subjectsOf(group)}.`,
  },
  {
    has: ({ code }) => code === 'drifted-copy',
    groupOf: parentOf,
    title: (group) => `Compare the copies in ${inTables(group)} with ${parentOf(group[0])}`,
    summary: (group) =>
      `${listedBriefly(copiesOf(group))} nearly always equal their originals. Did updates miss the other rows?`,
  },
  {
    has: ({ code }) => code === 'copied-column',
    groupOf: parentOf,
    title: (group) => `Decide whether ${inTables(group)} should copy from ${parentOf(group[0])}`,
    summary: (group) =>
      `${listedBriefly(copiesOf(group))} always equal their originals, and nothing keeps them so.`,
  },
  {
    has: (finding) => isCalculation(finding) && disagrees(finding),
    title: (group) => `Check the stored results in ${inTables(group)} that differ from their calculation`,
    summary: (group) => `Have they gone stale? ${worstFirst(group)}.`,
  },
  {
    has: isCalculation,
    groupOf: ({ tableName }) => tableName,
    title: (group) =>
      `Calculate ${group.length > 1 ? `${group.length} columns of ${inTables(group)} instead of storing them` : `${subjectsOf(group)} instead of storing it`}`,
    summary: (group) => `${subjectsOf(group)} follow from other columns, and go stale when those change.`,
  },
  {
    has: disagrees,
    groupOf: ({ tableName }) => tableName,
    title: (group) => `Look at the rows of ${inTables(group)} that contradict others`,
    summary: (group) =>
      `It repeats what belongs to ${worstFirst(group)}, and those rows differ from the rest. Are they errors?`,
  },
  {
    has: () => true,
    groupOf: ({ tableName }) => tableName,
    title: (group) => `Store the repeated facts of ${inTables(group)} once`,
    summary: (group) =>
      `It repeats what belongs to ${subjectsOf(group)}, and an update can miss some of the rows.`,
  },
];

function isCalculation({ code }: Finding): boolean {
  return code === 'derived-column' || code === 'stored-aggregate';
}

/** Data that already disagrees comes first, then redundant cells. `constraints` declares the missing keys. */
export function tasksOf(tables: readonly TableReview[], constraints: Migration | undefined): Task[] {
  const all = tables
    .flatMap(({ name, findings }, table) =>
      findings.map((finding, i): Placed => ({ finding, tableName: name, place: { table, finding: i } })),
    )
    .sort((a, b) => exceptionsOf([b]) - exceptionsOf([a]) || cellsOf([b]) - cellsOf([a]));
  const byKind = groupBy(all, ({ finding }) => KINDS.find(({ has }) => has(finding))!);
  return KINDS.flatMap((kind) =>
    [...groupBy(byKind.get(kind) ?? [], (placed) => kind.groupOf?.(placed)).values()].map((group): Task => ({
      title: kind.title(group),
      summary: group.length > 1 ? kind.summary(group) : group[0].finding.message,
      findings: group.map(({ place }) => place),
      exceptions: exceptionsOf(group),
      redundantCells: cellsOf(group),
      ...(kind === MISSING_KEYS && constraints && { migration: constraints }),
    })),
  ).sort((a, b) => b.exceptions - a.exceptions || b.redundantCells - a.redundantCells);
}
