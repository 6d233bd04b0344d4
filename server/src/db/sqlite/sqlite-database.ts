import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Budget } from '../../core/budget';
import type { Catalog, TableInfo } from '../../core/catalog';
import type { SqliteSpec } from '../../core/connection';
import { DatabaseUnavailable, Refusal } from '../../core/errors';
import type { Cell } from '../../core/profile';
import { Turns } from '../../core/turns';
import type { Database, EncodedColumn, EncodedTable, KeyCodes, Lookup, Relation } from '../database';
import { IdLists } from '../encoding/id-lists';
import { requireSelect } from '../select-only';
import { readSqliteSchema, schemaText } from './catalog';
import { type Connection, type Driver, loadDriver } from './driver';
import { matchSqliteKeys, type SqliteColumn, sqliteIdentityTerms } from './equality';
import { explainSqliteError, isDamage, keepsChanging } from './errors';
import { FileSet } from './file-set';
import { readFormat, readState } from './file-state';
import type { OpenFiles } from './open-files';
import { readSqlite } from './read';
import { estimateSqlite, prepareCounting, rowidToReadBy } from './rows';
import { UnpackingThread } from './unpacking-thread';
import { exactly, idOfValue, showValue, textEncodingOf } from './values';

/** The pauses before a snapshot that a write has spoilt is tried again. */
const RETRY_MILLISECONDS = [0, 0, 200, 500, 1000];

export async function openSqlite(
  spec: SqliteSpec,
  { driver, unpackerPath }: { driver?: Driver; unpackerPath?: string } = {},
): Promise<Database> {
  const unpacker = unpackerPath && availableParallelism() > 1 ? new UnpackingThread(unpackerPath) : undefined;
  const files = new FileSet(spec.path, driver ?? (await loadDriver()));
  readState(spec.path);
  readFormat(spec.path);
  return new SqliteDatabase(files, unpacker);
}

class SqliteDatabase implements Database {
  readonly dialect = 'sqlite';
  private readonly snapshots = new Turns();
  private current?: { files: OpenFiles; changedFile?: string };
  /** By the attached schemas that each lists. */
  private readonly catalogs = new Map<string, { catalog: Catalog; text: string; version: string }>();

  constructor(
    private readonly files: FileSet,
    private readonly unpacker?: UnpackingThread,
  ) {}

  async catalog(schemas: readonly string[] = []): Promise<Catalog> {
    const named = this.files.attach(schemas);
    const known = this.catalogs.get(named.join());
    if (known?.version === (this.current?.files.version ?? this.files.versionAsAttached()))
      return known.catalog;
    return this.reading(undefined, (connection, { version, unreadable }) => {
      const unreadableSchemas = unreadable.filter(({ name }) => named.includes(name));
      const attached = named.filter((schema) => !unreadable.some(({ name }) => name === schema));
      const texts = ['main', ...attached].map((schema) => schemaText(connection, schema));
      const text = JSON.stringify([texts, unreadableSchemas]);
      const catalog =
        known?.text === text
          ? known.catalog
          : { ...readSqliteSchema(connection, attached).catalog, unreadableSchemas };
      this.checkUnchanged();
      this.catalogs.set(named.join(), { catalog, text, version });
      return catalog;
    });
  }

  async version(): Promise<string> {
    return this.current?.files.version ?? this.files.version();
  }

  snapshot<T>(
    budget: Budget | undefined,
    work: (version: string) => Promise<T>,
    schemas: readonly string[] = [],
  ): Promise<T> {
    return this.snapshots.take(async () => {
      this.files.attach(schemas);
      let changedFile: string | undefined;
      for (const pause of RETRY_MILLISECONDS) {
        if (pause > 0 && pause > (budget?.remainingMilliseconds ?? Infinity)) break;
        if (pause > 0) await sleep(pause);
        const files = await this.files.open(changedFile !== undefined);
        const attempt: typeof this.current = (this.current = { files });
        try {
          const result = await work(files.version);
          // The work may have caught the error and carried on.
          if (!attempt.changedFile) return result;
        } catch (error) {
          if (!attempt.changedFile) throw error;
        } finally {
          this.current = undefined;
          this.files.release();
          this.unpacker?.stop();
        }
        changedFile = attempt.changedFile;
      }
      throw keepsChanging(changedFile!);
    });
  }

  read(relation: Relation, budget: Budget): Promise<EncodedTable> {
    const rowid = relation.table && rowidToReadBy(relation.table);
    const options = { rowid, unpacker: this.unpacker, checkUnchanged: () => this.checkUnchanged() };
    return this.reading(relation.table, (connection) => readSqlite(connection, relation, budget, options));
  }

  estimate(table: TableInfo): Promise<{ rows: number; bytes: number }> {
    return this.reading(table, (connection) => estimateSqlite(connection, table));
  }

  matchKeys(left: EncodedColumn, right: EncodedColumn): KeyCodes | undefined {
    return matchSqliteKeys(left as SqliteColumn, right as SqliteColumn);
  }

  async lookUp(items: readonly Lookup[], rest: string, budget: Budget): Promise<Int32Array[]> {
    return this.reading(undefined, (connection) => {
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
    return this.reading(undefined, (connection) => {
      const statement = prepareCounting(connection, sql);
      const rows: Cell[][] = [];
      for (const row of maxRows > 0 ? statement.iterate() : []) {
        if (rows.push(row.map(showValue)) >= maxRows) break;
        budget.checkTime();
      }
      return { columns: statement.columns().map(({ name }) => name), rows };
    });
  }

  async close(): Promise<void> {
    this.files.close();
  }

  /** What was read counts only if the data is still the snapshot's. `table` is blamed for any damage. */
  private async reading<T>(
    table: TableInfo | undefined,
    read: (connection: Connection, files: OpenFiles) => T | Promise<T>,
  ): Promise<T> {
    if (!this.current) return this.snapshot(undefined, () => this.reading(table, read));
    const { files } = this.current;
    try {
      return await read(files.connection, files);
    } catch (error) {
      if (!isDamage(error)) throw explainSqliteError(error, this.files.path);
      throw new Refusal(`${table?.name ?? 'a table or index that it reads'} is damaged: ${error.message}`);
    } finally {
      // An error may come from a write that got in the way, which then counts as the cause.
      this.checkUnchanged();
    }
  }

  private checkUnchanged(): void {
    const attempt = this.current!;
    attempt.changedFile ??= attempt.files.changedFile();
    if (attempt.changedFile)
      throw new DatabaseUnavailable(`${attempt.changedFile} changed while it was read`);
  }
}
