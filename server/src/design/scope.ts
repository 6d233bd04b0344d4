// What may be read to learn about a table.
import type { TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import { isLocalRefusal, Refusal } from '../core/errors';
import type { EncodedTable } from '../db/database';
import type { DataAccess } from '../profile/data';
import type { Hop } from './analysis';
import type { Reference } from './references';
import type { Survey } from './survey';

export interface Scope {
  data: DataAccess;
  /** The tables of the query that asks. No others are read. */
  joined?: readonly TableInfo[];
  survey?: Survey;
  /** The first rows of a table that is too large for memory, to stand in for it. */
  sample?: { table: TableInfo; encoded: EncodedTable };
  /** Lets the database count a reference to a table that is too large for memory. */
  countInDatabase?(hop: Hop): Promise<Reference>;
}

export async function rowsOf(table: TableInfo, { data, sample }: Scope): Promise<EncodedTable> {
  if (sample?.table === table) return sample.encoded;
  return wholeTable(table, data);
}

const tablesByState = new WeakMap<object, Map<TableInfo, WeakRef<EncodedTable>>>();

/** As `data.table`. While a table's rows are in use they stay the same object, and asking again costs nothing. */
export async function wholeTable(table: TableInfo, data: DataAccess): Promise<EncodedTable> {
  const known = obtain(tablesByState, data.state, () => new Map());
  let encoded: EncodedTable | undefined = known.get(table)?.deref();
  if (!encoded) {
    await requireInMemory([table], data);
    encoded = await data.table(table);
    known.set(table, new WeakRef(encoded));
  }
  return encoded;
}

/** Refuses from the sizes, so that no time goes into reading what cannot be held. */
export async function requireInMemory(tables: readonly TableInfo[], data: DataAccess): Promise<void> {
  for (const table of tables) {
    if (!table.problem && !(await data.fitsInMemory([table])))
      throw new Refusal(`${table.name} is too large for memory`);
  }
}

/** Where the work is refused, `gaps` says what was left out and why. */
export async function attempt<T>(
  leftOut: string,
  gaps: string[],
  work: () => Promise<T>,
): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (!isLocalRefusal(error)) throw error;
    gaps.push(`${leftOut}: ${error.message}`);
    return undefined;
  }
}
