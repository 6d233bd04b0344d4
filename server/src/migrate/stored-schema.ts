// What each dialect supplies: the facts that the catalog lacks, and the script itself.
import type { Dialect, TableInfo } from '../core/catalog';
import { Refusal } from '../core/errors';
import type { Cell } from '../core/profile';
import type { Hop } from '../design/analysis';
import type { DataAccess } from '../profile/data';
import type { TableKey } from '../rank/links';
import type { Definition } from './definition';
import type { Plan } from './plan';

/** What happens to a column of a table. */
export type ColumnChange = 'removed' | 'added' | 'generated';

/** Methods that give a string or nothing give the reason against, if there is one. */
export interface StoredSchema {
  dialect: Dialect;
  /** In lower case: the names that a new table cannot have. */
  takenNames: ReadonlySet<string>;
  /** Against changing the table at all. */
  frozen(table: TableInfo): string | undefined;
  /** Only for a table that is not frozen. */
  definitionOf(table: TableInfo): Definition;
  /** Names a view, trigger or the like that the change may break. */
  readerOf(table: TableInfo, column: string, change: ColumnChange): string | undefined;
  /** Against the columns' being the key of a new table, or of their own. */
  unfitAsKey(key: TableKey, of: 'new table' | 'own table'): string | undefined;
  /** Against the table's having a foreign key, or being referred to by one. */
  unfitForLinks(table: TableInfo): string | undefined;
  /** Against a foreign key between these columns, though the join finds no orphan. */
  mismatchOf(hop: Hop): Promise<string | undefined>;
  /** How to run the script, and its statements in paragraphs. */
  scriptOf(plan: Plan): Promise<{ advice: string[]; paragraphs: string[] }>;
}

/** The one row of a query that has a time limit of its own. */
export async function askRow(sql: string, data: DataAccess): Promise<Cell[]> {
  const { rows } = await data.database.query(sql, 1, data.withFreshBudget().budget);
  if (rows.length === 0) throw new Refusal('the database gave no answer');
  return rows[0];
}
