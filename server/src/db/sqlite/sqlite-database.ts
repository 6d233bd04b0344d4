import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Budget } from '../../core/budget';
import type { Catalog, TableInfo } from '../../core/catalog';
import type { SqliteSpec } from '../../core/connection';
import { DatabaseUnavailable } from '../../core/errors';
import type { Cell } from '../../core/profile';
import { Turns } from '../../core/turns';
import type { Database, EncodedColumn, EncodedTable, KeyCodes, Lookup, Relation } from '../database';
import { IdLists } from '../encoding/id-lists';
import { requireSelect } from '../select-only';
import { readSqliteSchema, schemaText } from './catalog';
import { type Connection, type Driver, loadDriver } from './driver';
import { matchSqliteKeys, type SqliteColumn, sqliteIdentityTerms } from './equality';
import { explainSqliteError } from './errors';
import { SqliteFile } from './file';
import { readSqlite } from './read';
import { estimateSqlite, rowidToReadBy } from './rows';
import { UnpackingThread } from './unpacking-thread';
import { exactly, idOfValue, showValue, textEncodingOf } from './values';

/** The pauses before a snapshot that a write has spoilt is tried again. */
const RETRY_MILLISECONDS = [0, 50, 200, 500, 1000];

export async function openSqlite(
  spec: SqliteSpec,
  { driver, unpackerPath }: { driver?: Driver; unpackerPath?: string } = {},
): Promise<Database> {
  const unpacker = unpackerPath && availableParallelism() > 1 ? new UnpackingThread(unpackerPath) : undefined;
  const database = new SqliteDatabase(new SqliteFile(spec.path, driver ?? (await loadDriver())), unpacker);
  await database.version();
  return database;
}

class SqliteDatabase implements Database {
  readonly dialect = 'sqlite';
  private readonly snapshots = new Turns();
  private current?: { spoilt: boolean; version: string };
  private cached?: { catalog: Catalog; text: string; version: string };

  constructor(
    private readonly file: SqliteFile,
    private readonly unpacker?: UnpackingThread,
  ) {}

  async catalog(): Promise<Catalog> {
    return this.schema().catalog;
  }

  async version(): Promise<string> {
    return this.explained(() => this.file.version());
  }

  snapshot<T>(budget: Budget, work: (version: string) => Promise<T>): Promise<T> {
    return this.snapshots.take(async () => {
      for (const pause of RETRY_MILLISECONDS) {
        if (pause > budget.remainingMilliseconds && pause > 0) break;
        if (pause > 0) await sleep(pause);
        const attempt = (this.current = { spoilt: false, version: '' });
        try {
          attempt.version = this.explained(() => this.file.pin());
          const result = await work(attempt.version);
          // The work may have caught the error and carried on.
          if (!attempt.spoilt) return result;
        } catch (error) {
          if (!attempt.spoilt) throw error;
        } finally {
          this.current = undefined;
          this.file.unpin();
          this.unpacker?.stop();
        }
      }
      throw new DatabaseUnavailable(
        `${this.file.path} keeps changing while it is read; in WAL mode it can be read during writes`,
      );
    });
  }

  async read(relation: Relation, budget: Budget): Promise<EncodedTable> {
    const rowid = relation.table && rowidToReadBy(relation.table);
    const options = { rowid, unpacker: this.unpacker, checkUnchanged: () => this.checkUnchanged() };
    const connection = this.explained(() => this.file.connection);
    const table = await readSqlite(connection, relation, budget, options).catch((error) =>
      this.failRead(error),
    );
    this.checkUnchanged();
    return table;
  }

  async estimate(table: TableInfo): Promise<{ rows: number; bytes: number }> {
    const rowid = rowidToReadBy(table);
    return this.reading((connection) => estimateSqlite(connection, table, rowid));
  }

  matchKeys(left: EncodedColumn, right: EncodedColumn): KeyCodes | undefined {
    return matchSqliteKeys(left as SqliteColumn, right as SqliteColumn);
  }

  async lookUp(items: readonly Lookup[], rest: string, budget: Budget): Promise<Int32Array[]> {
    return this.reading((connection) => {
      const encoding = textEncodingOf(connection);
      const columns = items.map(({ column }) => column as SqliteColumn);
      const found = new IdLists(columns, budget);
      const statement = connection.prepare(`SELECT ${items.map(({ sql }) => exactly(sql)).join()} ${rest}`);
      for (const row of statement.iterate()) {
        found.add(row, (dictionary, value) => idOfValue(dictionary, value, encoding, false));
      }
      return found.finish();
    });
  }

  identityTerms(item: Lookup): string[] {
    return sqliteIdentityTerms(item.sql, item.column as SqliteColumn);
  }

  async query(sql: string, maxRows: number, budget: Budget): Promise<{ columns: string[]; rows: Cell[][] }> {
    requireSelect(sql);
    budget.checkTime();
    return this.reading((connection) => {
      const statement = connection.prepare(sql);
      const rows: Cell[][] = [];
      for (const row of maxRows > 0 ? statement.iterate() : []) {
        if (rows.push(row.map(showValue)) >= maxRows) break;
        budget.checkTime();
      }
      return { columns: statement.columns().map(({ name }) => name), rows };
    });
  }

  async close(): Promise<void> {
    this.file.close();
  }

  private schema(): { catalog: Catalog } {
    const version = this.current?.version ?? this.explained(() => this.file.version());
    if (this.cached?.version === version) return this.cached;
    return (this.cached = this.reading((connection) => {
      const text = schemaText(connection);
      const known = this.cached?.text === text ? this.cached : readSqliteSchema(connection);
      return { ...known, text, version };
    }));
  }

  /** What was read counts only if the data is still the snapshot's. */
  private reading<T>(read: (connection: Connection) => T): T {
    let result: T;
    try {
      result = read(this.file.connection);
    } catch (error) {
      this.failRead(error);
    }
    this.checkUnchanged();
    return result;
  }

  /** An error may come from a write that got in the way, which then counts as the cause. */
  private failRead(error: unknown): never {
    const explained = explainSqliteError(error, this.file.path);
    if (!(explained instanceof DatabaseUnavailable)) this.checkUnchanged();
    throw explained;
  }

  private checkUnchanged(): void {
    if (!this.current || !this.explained(() => this.file.hasChanged())) return;
    this.current.spoilt = true;
    throw new DatabaseUnavailable(`${this.file.path} changed while it was read`);
  }

  private explained<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw explainSqliteError(error, this.file.path);
    }
  }
}
