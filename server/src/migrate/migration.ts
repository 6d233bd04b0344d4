// A table's decomposition as a script for the user to read. Nothing here runs it.
import type { Catalog, TableInfo } from '../core/catalog';
import { isSubset } from '../core/collections';
import type { Migration } from '../core/review';
import { declaredKeys, namesAt, refersTo } from '../core/tables';
import type { DataAccess } from '../profile/data';
import { positionsIn } from '../sql/names';
import { referencesFrom, type Reference } from '../design/references';
import type { Analysis, Migrator } from '../design/review-table';
import { listedAt } from '../design/labels';
import { comment } from './alteration';
import { decompose, type Decomposition } from './decomposition';
import { lostDependencies } from './lost-dependencies';
import { mysqlAlteration } from './mysql-alteration';
import { newTables, ownForeignKeys } from './new-tables';
import { rejoiningQuery } from './rejoining-query';
import { sqliteAlteration } from './sqlite-alteration';

/** MySQL allows 64 characters, and derives the names of constraints from that of their table. */
const LONGEST_NAME = 50;

/** For one review, so that no two of the tables that its scripts create share a name. */
export function newMigrator(): Migrator {
  const newNames = new Set<string>();
  return (analysis, data) => migrationOf(analysis, newNames, data);
}

/** When there is redundancy but no column can leave the table, `hindrance` is a sentence that says why. */
async function migrationOf(
  { facts, references, redundancies, unwanted }: Analysis,
  newNames: Set<string>,
  data: DataAccess,
): Promise<{ migration?: Migration; hindrance?: string }> {
  if (unwanted.length === 0) return {};
  const { table } = facts;
  const { dialect } = data.database;
  const alteration = await (dialect === 'sqlite' ? sqliteAlteration : mysqlAlteration)(table, data);
  if (!alteration) return { hindrance: 'A virtual table gets no migration.' };

  const copiesInParent = new Map<Reference, number[]>();
  for (const reference of unwanted.flatMap((redundancy) => redundancy.reference ?? [])) {
    const onward = (await referencesFrom(reference.parent.table, data)).references;
    copiesInParent.set(
      reference,
      onward.flatMap(({ copies }) => copies.map(({ copy }) => copy)),
    );
  }
  const newName = (wanted: string): string => freeName(wanted, alteration.takenNames, newNames);
  const decomposition = decompose(facts, unwanted, {
    pinned: (column) => pinnedByKeys(table, column, references, data.catalog) ?? alteration.pinned(column),
    unfitAsKey: alteration.unfitAsKey,
    isOriginalSafe: (reference, { original }) => !copiesInParent.get(reference)?.includes(original),
    newName,
  });
  if (decomposition.kept.length === table.columns.length) {
    const [column, reason] = [...decomposition.staying][0];
    return {
      hindrance: `No migration is offered, since ${table.columns[column].name} has to stay: ${reason}.`,
    };
  }

  const keys = declaredKeys(table).map((key) => ({
    lhs: positionsIn(table, key),
    rhs: [...table.columns.keys()],
  }));
  const lost = lostDependencies(decomposition, [...redundancies, ...keys]).map(
    ({ lhs, rhs }) => `${namesAt(table, lhs).join(', ')} -> ${namesAt(table, rhs).join(', ')}`,
  );
  const proviso =
    decomposition.lookups.length > 0 ? 'While the other tables keep their columns, this' : 'This';
  const sections = [
    comment([...summary(decomposition, lost), '', ...alteration.cautions]),
    ...alteration.statements(
      decomposition,
      newTables(decomposition, references, dialect),
      ownForeignKeys(decomposition, dialect),
      newName,
    ),
    comment([`${proviso} query then gives the original rows:`, rejoiningQuery(decomposition, dialect)]),
  ];
  return { migration: { sql: `${sections.join('\n\n')}\n`, lostDependencies: lost } };
}

function pinnedByKeys(
  table: TableInfo,
  column: number,
  references: readonly Reference[],
  catalog: Catalog,
): string | undefined {
  const { name } = table.columns[column];
  const referrer = catalog.tables.find((other) =>
    other.foreignKeys.some((key) => refersTo(key, table) && key.parentColumns.includes(name)),
  );
  if (referrer) return `a foreign key of ${referrer.name} refers to it`;
  for (const key of table.foreignKeys.filter(({ columns }) => columns.includes(name))) {
    if (key.columns.length > 1) return `it is part of a foreign key to ${key.parentTable}`;
    const reference = references.find(({ child, declared }) => declared && isSubset(child.key, [column]));
    if (reference?.orphans !== 0) return `its foreign key to ${key.parentTable} may not hold in every row`;
  }
  return undefined;
}

function freeName(wanted: string, existing: ReadonlySet<string>, newNames: Set<string>): string {
  const stem = [...wanted].slice(0, LONGEST_NAME).join('').trimEnd();
  let name = stem;
  for (let n = 2; existing.has(name.toLowerCase()) || newNames.has(name.toLowerCase()); n++)
    name = `${stem}_${n}`;
  newNames.add(name.toLowerCase());
  return name;
}

function summary({ table, lookups, pieces, changedKeys, staying }: Decomposition, lost: string[]): string[] {
  const list = (columns: number[]): string => listedAt(table, columns);
  const key = (columns: number[]): string => `(${namesAt(table, columns).join(', ')})`;
  return [
    `A lossless decomposition of ${table.name}. It rests on today's rows: check that each step is a rule.`,
    ...lookups.map(
      ({ reference, copies }) =>
        `  Drops ${list(copies.map(({ copy }) => copy))}, copied from ${reference.parent.table.name}. ` +
        'Keep a copy that is meant as a snapshot.',
    ),
    ...pieces.flatMap(({ name, key: lhs, columns, remainder }) => [
      `  Moves ${list(columns)} to ${name}, keyed by ${list(lhs)}.`,
      ...(remainder ? [`    Rows with NULL in ${list(lhs)} keep their values in ${remainder.name}.`] : []),
    ]),
    ...changedKeys.map(({ before, after }) => `  Replaces the key ${key(before)} with ${key(after)}.`),
    ...[...staying].map(([column, reason]) => `  Leaves ${table.columns[column].name}: ${reason}.`),
    ...(lost.length === 0 ? ['Every dependency is preserved.'] : lost.map((one) => `Not preserved: ${one}`)),
  ];
}
