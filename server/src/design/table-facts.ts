// All that the schema rules and the review know about one table. Each cause is in it once.
import type { Catalog, TableInfo } from '../core/catalog';
import { haveSameItems, isSubset, obtain } from '../core/collections';
import type { EncodedTable } from '../db/database';
import { attributesOf, isCalendarPart, isMoment } from '../rank/attributes';
import type { Key } from './analysis';
import { derivedColumns, type Derivation } from './calculations/derived-columns';
import { columnsOf } from './calculations/formulas';
import { numberColumns } from './calculations/numbers';
import { aggregatesAlong, type Aggregation } from './calculations/stored-aggregates';
import { candidateKeys, recommendedKey } from './candidate-keys';
import type { Cause } from './dependencies/causes';
import { countDependency, type DependencyCounts } from './dependencies/count';
import { dependenciesOf } from './dependencies/find';
import { hiddenViolations, type HiddenViolation } from './dependencies/hidden';
import { withFarCopies } from './far-copies';
import { keyIndexOf, rankedGuesses } from './guess-references';
import type { KeyIndex } from './key-index';
import { declaredHops, referencesIn, type Reference } from './references';
import { attempt, requireInMemory, rowsOf, type Scope } from './scope';
import { selectableOf, type Selectable } from './selects';

export interface TableFacts extends Selectable {
  catalog: Catalog;
  rows: number;
  /** False where the facts were found in a sample and counted by the database. */
  inMemory: boolean;
  keys: Key[];
  recommendedKey?: number[];
  references: Reference[];
  /** Best first, and without what a copy, a calculation or a hidden violation explains. */
  dependencies: TableDependency[];
  hiddenViolations: (HiddenViolation & { parent: TableInfo })[];
  derivedColumns: Derivation[];
  storedAggregates: Aggregation[];
  /** Set when a likely flaw could not be counted, so that finding none says nothing. */
  inconclusive?: boolean;
  /** What was left out, and why. */
  gaps: string[];
}

/** The counts are those of the `direct` columns. */
export interface TableDependency extends Cause, DependencyCounts {
  /** The right side consists of the date, year, hour and the like of a moment. */
  isCalendar: boolean;
}

export async function factsOf(table: TableInfo, scope: Scope): Promise<TableFacts> {
  const { data, joined } = scope;
  const encoded = await rowsOf(table, scope);
  const { causes, gaps: unsearched } = dependenciesOf(table, encoded, data.budget);
  const { derived, complete } = derivedColumns(table, encoded, data.budget);
  const { references: near, problems } = await referencesIn(table, scope);
  const references = joined ? near : await withFarCopies(near, scope);
  const gaps = [
    ...(table.unreadableColumns ?? []).map(({ name, problem }) => `${name} cannot be read: ${problem}`),
    ...unsearched,
    ...(complete ? [] : ['it has too many candidates for formulas to try them all']),
    ...problems,
  ];

  const explanations = (lhs: number[]): number[] => [
    ...references.flatMap(({ child, copies }) => {
      const columns = copies.map(({ copy }) => copy);
      return lhs.some((column) => columns.includes(column)) ? [...columns, ...child.key] : columns;
    }),
    ...derived.flatMap(({ column, formula }) => [
      column,
      ...(lhs.includes(column) ? columnsOf(formula) : []),
    ]),
  ];
  const hidden = hiddenBehindOrphans(table, encoded, references, scope).filter(
    ({ lhs, rhs }) => !isSubset(rhs, explanations(lhs)),
  );
  const dependencies = causes.flatMap((cause): TableDependency[] => {
    const { lhs } = cause;
    const explained = [
      ...explanations(lhs),
      ...hidden.flatMap((one) => (haveSameItems(one.lhs, lhs) ? one.rhs : [])),
    ];
    const direct = cause.direct.filter((column) => !explained.includes(column));
    const rhs = cause.rhs.filter(
      (column) => !explained.includes(column) || derived.some((one) => one.column === column),
    );
    if (direct.length === 0) return [];
    const [moment, ...parts] = [...lhs, ...direct].map((position) => attributesOf(table, encoded)[position]);
    const isCalendar =
      lhs.length === 1 && isMoment(moment) && parts.every((part) => isCalendarPart(part, moment));
    return [{ ...cause, rhs, direct, isCalendar, ...countDependency(lhs, direct, encoded) }];
  });

  const keys = candidateKeys(table, encoded);
  const aggregates = await storedAggregates(table, encoded, gaps, scope);
  const isCopied = (column: number): boolean =>
    references.some(({ copies }) => copies.some(({ copy }) => copy === column));
  return {
    ...selectableOf(table, encoded, data.database.dialect),
    catalog: data.catalog,
    rows: encoded.rows,
    inMemory: scope.sample?.table !== table,
    keys,
    recommendedKey: recommendedKey(table, encoded, keys),
    references,
    dependencies,
    hiddenViolations: hidden,
    derivedColumns: derived.filter(({ column }) => !isCopied(column)),
    storedAggregates: aggregates.filter(
      ({ column }) => !derived.some((one) => one.column === column && one.exceptions === 0),
    ),
    gaps,
  };
}

function hiddenBehindOrphans(
  table: TableInfo,
  encoded: EncodedTable,
  references: readonly Reference[],
  { data, sample }: Scope,
): TableFacts['hiddenViolations'] {
  // In a sample they are left to be found as near dependencies, which the database can count.
  if (sample?.table === table) return [];
  const all = references.flatMap(({ parent, pairing, orphans }) => {
    if (!pairing || orphans === 0) return [];
    const parentRows = pairing.parentRows();
    const found = hiddenViolations(table, encoded, (row) => parentRows[row] >= 0, data.budget);
    return found.map((violation) => ({ ...violation, parent: parent.table }));
  });
  return all.filter(({ lhs }, i) => all.findIndex((other) => haveSameItems(other.lhs, lhs)) === i);
}

async function storedAggregates(
  table: TableInfo,
  encoded: EncodedTable,
  gaps: string[],
  scope: Scope,
): Promise<Aggregation[]> {
  if (numberColumns(table, encoded).length === 0) return [];
  const { data, joined, survey } = scope;
  const children =
    joined ?? possibleChildren(data.catalog, survey?.index ?? keyIndexOf(data.catalog)).get(table) ?? [];
  const found: Aggregation[] = [];
  for (const child of new Set(children)) {
    if (child.kind !== 'table') continue;
    await attempt(`sums and counts of ${child.name} were not looked for`, gaps, async () => {
      await requireInMemory([table, child], data);
      const { references } = await referencesIn(child, { data, survey, joined: [table] });
      for (const { child: from, parent, pairing } of references)
        found.push(...aggregatesAlong({ child: from, parent }, pairing!));
    });
  }
  found.sort((a, b) => a.column - b.column || a.exceptions - b.exceptions);
  return found.filter(({ column }, i) => column !== found[i - 1]?.column && !table.columns[column].generated);
}

const childrenByIndex = new WeakMap<KeyIndex, Map<TableInfo, TableInfo[]>>();

/** For each table, those that declare a reference to it or are named as if they had one. */
function possibleChildren(catalog: Catalog, index: KeyIndex): Map<TableInfo, TableInfo[]> {
  return obtain(childrenByIndex, index, () => {
    const children = new Map<TableInfo, TableInfo[]>();
    for (const table of catalog.tables.filter(({ kind, module }) => kind === 'table' && !module)) {
      const guessed = rankedGuesses(table, index).flatMap(([best]) => best.parents);
      for (const parent of [...declaredHops(table, catalog).map((hop) => hop.parent), ...guessed]) {
        obtain(children, parent.table, () => []).push(table);
      }
    }
    return children;
  });
}
