// What the schema rules and the review know about one table.
import type { TableInfo } from '../core/catalog';
import { isSubset } from '../core/collections';
import type { EncodedTable } from '../db/database';
import type { DataAccess } from '../profile/data';
import { Effort } from '../rank/effort';
import type { Supported } from '../rank/supported';
import { agreeOn, distinctRows, groupTable } from '../rank/row-groups';
import { candidateKeys, type Key } from './candidate-keys';
import { referencesFrom, type Reference } from './references';
import { PAIRED_COLUMNS, searchTable } from './search-table';

export interface TableFacts {
  table: TableInfo;
  encoded: EncodedTable;
  keys: Key[];
  /** The well-supported dependencies, best first. */
  dependencies: Supported[];
  /** What the search left out. */
  gaps: string[];
}

/** Some tenths of a second, and enough for most tables of a million rows. */
export const SEARCH_EFFORT = 100_000_000;

const factsByTable = new WeakMap<EncodedTable, TableFacts>();

export async function factsOf(table: TableInfo, data: DataAccess): Promise<TableFacts> {
  const encoded = await data.table(table);
  const known = factsByTable.get(encoded);
  if (known) return { ...known, table };

  const effort = new Effort(SEARCH_EFFORT, data.budget);
  const keys = candidateKeys(table, encoded, effort.sibling());
  const { supported, allPairs } = searchTable({
    table,
    encoded,
    rows: distinctRows(encoded),
    keys: keys.map(({ columns }) => columns),
    effort,
  });
  const gaps = [
    ...(allPairs ? [] : [`left sides of two columns were formed from ${PAIRED_COLUMNS} of its columns`]),
    ...(effort.exhausted ? ['it has too many candidates for keys and dependencies to try them all'] : []),
  ];
  const facts = { table, encoded, keys, dependencies: supported, gaps };
  factsByTable.set(encoded, facts);
  return facts;
}

/**
 * The table's dependencies, less what is better reported as a copy: one finding for one cause.
 * A join reports only the copies from the tables that are `joined`.
 */
export async function ownDependencies(
  facts: TableFacts,
  data: DataAccess,
  joined?: TableInfo[],
): Promise<Supported[]> {
  if (facts.dependencies.length === 0) return [];
  const { references } = await referencesFrom(facts.table, data);
  const reported = references.filter(({ parent }) => joined?.includes(parent.table) ?? true);
  return facts.dependencies.flatMap((dependency) => {
    const explained = reported.flatMap(({ child, copies }) => {
      const columns = copies.map(({ copy }) => copy);
      return dependency.lhs.some((column) => columns.includes(column)) ? [...columns, ...child.key] : columns;
    });
    const [rhs, direct] = [dependency.rhs, dependency.direct].map((columns) =>
      columns.filter((column) => !explained.includes(column)),
    );
    return direct.length > 0 ? [{ ...dependency, rhs, direct }] : [];
  });
}

/** Those of the columns that the reference's key determines in the child's table. */
export function determinedByKey({ child }: Reference, columns: number[], encoded: EncodedTable): number[] {
  const groups = groupTable(encoded, child.key);
  return columns.filter((position) => agreeOn(encoded.columns[position].codes, groups));
}

/** The cells of `rhs`, NULLs aside, that repeat an earlier row with the same `lhs`. */
export function repeatedCells(
  lhs: readonly number[],
  rhs: readonly number[],
  encoded: EncodedTable,
): number[] {
  const { firstRows, sizes } = groupTable(encoded, lhs);
  return rhs.map((position) => {
    const { codes } = encoded.columns[position];
    return sizes.reduce((sum, size, group) => sum + (codes[firstRows[group]] === 0 ? 0 : size - 1), 0);
  });
}

export function isPrime(column: number, { keys }: TableFacts): boolean {
  return keys.some(({ columns }) => columns.includes(column));
}

/** The composite key of which the left side is a part, if it determines a column outside every key. */
export function splitKey(
  { lhs, rhs }: { lhs: readonly number[]; rhs: readonly number[] },
  facts: TableFacts,
): Key | undefined {
  if (rhs.every((column) => isPrime(column, facts))) return undefined;
  return facts.keys.find(({ columns }) => isSubset(lhs, columns));
}
