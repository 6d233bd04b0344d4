import { setTimeout as sleep } from 'node:timers/promises';
import type { Budget } from '../../core/budget';
import type { Catalog, TableInfo } from '../../core/catalog';
import type { MysqlSpec } from '../../core/connection';
import { DatabaseUnavailable } from '../../core/errors';
import type { Cell } from '../../core/profile';
import { quoteTable } from '../../core/quote';
import { Turns } from '../../core/turns';
import type {
  Database,
  DatabaseOptions,
  EncodedColumn,
  EncodedTable,
  KeyCodes,
  Lookup,
  Relation,
} from '../database';
import { IdLists } from '../encoding/id-lists';
import { requireSelect } from '../select-only';
import { ChangeWatcher } from './changes';
import { matchMysqlKeys, type MysqlColumn, mysqlIdentityTerms, mysqlUnindexed } from './equality';
import { estimateMysql, readMysql } from './read';
import { type Row, Session } from './session';
import { exactly, idOfValue, kindOf, showPlain } from './types';

const IDLE_MILLISECONDS = 60_000;
/** The pauses before each new try after a lost connection. */
const RETRY_MILLISECONDS = [0, 250, 1000, 2000, 4000, 8000];

export async function openMysql(spec: MysqlSpec, options: DatabaseOptions): Promise<Database> {
  const database = new MysqlDatabase(spec, options);
  await database.withSession(async () => {});
  return database;
}

class MysqlDatabase implements Database {
  readonly dialect = 'mysql';
  private readonly turns = new Turns();
  private readonly watcher = new ChangeWatcher();
  private session?: Session;
  private current?: { session: Session; version: string };
  private idleTimer?: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly spec: MysqlSpec,
    private readonly options: DatabaseOptions,
  ) {}

  catalog(schemas: readonly string[] = []): Promise<Catalog> {
    if (this.current) return this.watcher.catalog(this.current.session, schemas);
    return this.withSession(async (session) => {
      await this.watcher.version(session);
      return this.watcher.catalog(session, schemas);
    });
  }

  async version(): Promise<string> {
    return this.current?.version ?? this.withSession((session) => this.watcher.version(session));
  }

  snapshot<T>(budget: Budget, work: (version: string) => Promise<T>): Promise<T> {
    return this.withSession(async (session) => {
      try {
        await session.texts('START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY');
        await session.texts('SAVEPOINT unlocked');
        this.current = { session, version: await this.watcher.version(session) };
        return await work(this.current.version);
      } finally {
        this.current = undefined;
        // The work is whole even if the connection was lost after its last read.
        const { snapshotLost } = session;
        await session.texts('ROLLBACK').catch(() => session.close());
        session.snapshotLost = snapshotLost;
      }
    }, budget);
  }

  read(relation: Relation, budget: Budget): Promise<EncodedTable> {
    return this.reading((session) => readMysql(session, relation, budget));
  }

  estimate(table: TableInfo): Promise<{ rows: number; bytes: number }> {
    return this.reading((session) => estimateMysql(session, table));
  }

  matchKeys(left: EncodedColumn, right: EncodedColumn): KeyCodes | undefined {
    return matchMysqlKeys(left as MysqlColumn, right as MysqlColumn);
  }

  lookUp(items: readonly Lookup[], rest: string, budget: Budget): Promise<Int32Array[]> {
    return this.reading(async (session) => {
      const columns = items.map(({ column }) => column as MysqlColumn);
      const selected = items.map(({ sql }, item) => exactly(sql, columns[item].equality.type));
      const found = new IdLists(columns, budget);
      await session.stream(`SELECT ${selected.join()} ${rest}`, budget, (row) =>
        found.add(row, (dictionary, value) => idOfValue(dictionary, value, false)),
      );
      return found.finish();
    });
  }

  identityTerms(item: Lookup): string[] {
    return mysqlIdentityTerms(item.sql, item.column as MysqlColumn);
  }

  unindexed(item: Lookup): string | undefined {
    return mysqlUnindexed(item.sql, item.column as MysqlColumn, this.session?.server);
  }

  async query(sql: string, maxRows: number, budget: Budget): Promise<{ columns: string[]; rows: Cell[][] }> {
    requireSelect(sql);
    const rows: Row[] = [];
    const fields = await this.reading((session) =>
      session.stream(sql, budget, (row) => rows.length < maxRows && rows.push(row) < maxRows),
    );
    const kinds = fields.map(kindOf);
    return {
      columns: fields.map(({ name }) => name),
      rows: rows.map((row) => row.map((value, item) => value && showPlain(value, kinds[item]))),
    };
  }

  async createStatement(table: TableInfo, budget: Budget): Promise<string> {
    const sql = `SHOW CREATE TABLE ${quoteTable(table, 'mysql')}`;
    return (await this.reading((session) => session.texts(sql, budget)))[0][1];
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.idleTimer);
    await this.session?.close();
  }

  /**
   * Runs a job on a live session. If that is lost on the way, the job runs again on a new one: with
   * growing pauses while the budget lasts, or once at once without a budget.
   */
  withSession<T>(job: (session: Session) => Promise<T>, budget?: Budget): Promise<T> {
    return this.turns.take(async () => {
      for (let attempt = 0; ; attempt++) {
        let session: Session | undefined;
        try {
          session = await this.takeSession();
          const result = await job(session);
          // The job may have caught the error and carried on.
          if (session.snapshotLost) throw session.snapshotLost;
          return result;
        } catch (error) {
          const lost = session ? session.snapshotLost : attempt > 0 && !this.closed;
          const pause = RETRY_MILLISECONDS[attempt] ?? Infinity;
          if (!lost || pause >= (budget?.remainingMilliseconds ?? 1)) throw session?.snapshotLost ?? error;
          await session?.close();
          await sleep(pause);
        } finally {
          this.releaseSession();
        }
      }
    });
  }

  private async takeSession(): Promise<Session> {
    clearTimeout(this.idleTimer);
    if (!this.session?.alive && !this.closed) this.session = await Session.open(this.spec);
    if (this.closed) {
      await this.session?.close();
      throw new DatabaseUnavailable('the connection has been closed');
    }
    this.options.onServerSession?.(this.session!.id);
    return this.session!;
  }

  private releaseSession(): void {
    this.options.onServerSession?.(undefined);
    this.idleTimer = setTimeout(() => void this.session?.close(), IDLE_MILLISECONDS).unref();
  }

  /** Going back to the savepoint keeps the snapshot, but frees the tables for others' ALTER TABLE. */
  private async reading<T>(read: (session: Session) => Promise<T>): Promise<T> {
    if (!this.current) return this.withSession(read);
    const { session } = this.current;
    try {
      return await read(session);
    } finally {
      await session.texts('ROLLBACK TO SAVEPOINT unlocked');
    }
  }
}
