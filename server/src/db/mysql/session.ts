import type { FieldPacket } from 'mysql2';
import type { Budget } from '../../core/budget';
import type { Catalog, Syntax } from '../../core/catalog';
import type { MysqlSpec } from '../../core/connection';
import { LimitReached } from '../../core/errors';
import { Turns } from '../../core/turns';
import { connect, type Link } from './connect';
import { connectionLost, explainQueryError, isServerError, SERVER_ERRORS, SnapshotLost } from './errors';

export type Row = (Buffer | null)[];

/** Takes a row. It may return false, or throw, to stop the query. */
export type RowHandler = (row: Row) => boolean | void;

/** For our own small statements, which run outside any budget. */
const HOUSEKEEPING_SECONDS = 60;
const LOCK_WAIT_SECONDS = 5;
const GROUPING_BYTES = 128 * 2 ** 20;
/** How long past a statement's time limit the server may stay silent before it counts as gone. */
const GRACE_SECONDS = 10;
/** A short result ends by itself sooner than a second connection could stop it. */
const KILL_AFTER_MILLISECONDS = 50;
const LONGEST_TIMER_SECONDS = 2_000_000;
/** MariaDB's, then MySQL's. */
const TIME_LIMITS = [
  { variable: 'max_statement_time', unitsInASecond: 1 },
  { variable: 'max_execution_time', unitsInASecond: 1000 },
];

export async function killOnServer(spec: MysqlSpec, what: 'QUERY' | 'CONNECTION', id: number): Promise<void> {
  const { connection, socket } = await connect(spec);
  const error = await new Promise((resolve) =>
    connection.query({ sql: `KILL ${what} ${Math.trunc(id)}`, timeout: GRACE_SECONDS * 1000 }, resolve),
  );
  hangUp({ connection, socket });
  if (error && !isServerError(error, SERVER_ERRORS.unknownSession)) throw explainQueryError(error, spec);
}

/** One connection that cannot write, running one statement at a time. */
export class Session {
  syntax: Syntax = { dialect: 'mysql' };
  defaultSchema?: string;
  caseSensitiveTables = true;
  server: Catalog['server'] = 'mysql';
  onlyFullGroupBy = false;
  alive = true;
  /** Set when a statement has failed in a way that ends the snapshot. */
  snapshotLost?: SnapshotLost;

  private readonly statements = new Turns();
  private timeLimit?: { variable: string; unitsInASecond: number; seconds?: number };
  private failCurrent?: (error: unknown) => void;

  private constructor(
    private readonly link: Link,
    private readonly spec: MysqlSpec,
  ) {
    link.connection.on('error', () => this.drop());
    link.socket.on('close', () => this.drop());
  }

  static async open(spec: MysqlSpec): Promise<Session> {
    const session = new Session(await connect(spec), spec);
    try {
      await session.configure();
    } catch (error) {
      await session.close();
      throw error;
    }
    return session;
  }

  get id(): number {
    return this.link.connection.threadId;
  }

  /** Runs a statement with a small result, and gives that as text. NULL is the empty string. */
  async texts(sql: string, budget?: Budget): Promise<string[][]> {
    const rows: string[][] = [];
    await this.stream(sql, budget, (row) => void rows.push(row.map((value) => value?.toString() ?? '')));
    return rows;
  }

  /** Each row is handled as it leaves the socket, so a slow handler slows the server and nothing piles up. */
  stream(sql: string, budget: Budget | undefined, onRow: RowHandler): Promise<FieldPacket[]> {
    return this.statements.take(async () => {
      budget?.checkTime();
      const seconds = budget ? secondsAllowed(budget) : HOUSEKEEPING_SECONDS;
      try {
        await this.limitTime(seconds);
        return await this.send(sql, seconds, onRow);
      } catch (error) {
        throw this.explain(error, budget);
      }
    });
  }

  literal(text: string): string {
    const escaped = this.syntax.noBackslashEscapes ? text : text.replaceAll('\\', '\\\\');
    return `'${escaped.replaceAll("'", "''")}'`;
  }

  /** A statement that is still running is ended on the server too. */
  async close(): Promise<void> {
    if (!this.alive) return;
    this.alive = false;
    if (!this.failCurrent) return hangUp(this.link);
    this.drop();
    await killOnServer(this.spec, 'CONNECTION', this.id).catch(() => {});
  }

  private async configure(): Promise<void> {
    // This comes first, since a limit set for the whole server would cut the next answer short too.
    await this.texts('SET sql_select_limit = 18446744073709551615');
    const variables = await this.readVariables();
    const modes = (variables.get('sql_mode') ?? '').split(',');
    this.syntax = {
      dialect: 'mysql',
      ansiQuotes: modes.includes('ANSI_QUOTES'),
      noBackslashEscapes: modes.includes('NO_BACKSLASH_ESCAPES'),
      pipesAsConcat: modes.includes('PIPES_AS_CONCAT'),
    };
    this.caseSensitiveTables = variables.get('lower_case_table_names') === '0';
    this.server = /MariaDB/i.test(variables.get('version') ?? '') ? 'mariadb' : 'mysql';
    this.onlyFullGroupBy = modes.includes('ONLY_FULL_GROUP_BY');
    // Our grouping queries select columns that they know to be determined. These modes imply the ban.
    const kept = modes.filter((mode) => !['ONLY_FULL_GROUP_BY', 'ANSI'].includes(mode));
    const settings = [
      'NAMES utf8mb4',
      `sql_mode = '${kept.join()}'`,
      'sql_big_selects = 1',
      'sql_quote_show_create = 1',
      `lock_wait_timeout = ${LOCK_WAIT_SECONDS}`,
      // Grouping is much quicker while its temporary table stays in memory.
      ...['tmp_table_size', 'max_heap_table_size'].map(
        (name) => `${name} = CAST(GREATEST(@@${name}, ${GROUPING_BYTES}) AS UNSIGNED)`,
      ),
    ];
    // MySQL 8 would otherwise report the time of a table's last write up to a day late.
    if (variables.has('information_schema_stats_expiry'))
      settings.push('information_schema_stats_expiry = 0');
    await this.texts(`SET ${settings.join()}`);
    await this.texts('SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY');
    this.defaultSchema = (await this.texts('SELECT DATABASE()'))[0][0] || undefined;
    const timeLimit = TIME_LIMITS.find(({ variable }) => variables.has(variable));
    this.timeLimit = timeLimit && { ...timeLimit };
  }

  /** A variable that this server does not have is left out. */
  private async readVariables(): Promise<Map<string, string>> {
    const rows = await this.texts(`SHOW SESSION VARIABLES WHERE Variable_name IN ('sql_mode', 'version',
      'lower_case_table_names', 'max_statement_time', 'max_execution_time', 'information_schema_stats_expiry')`);
    return new Map(rows.map(([name, value]) => [name, value]));
  }

  private async limitTime(seconds: number): Promise<void> {
    const limit = this.timeLimit;
    if (!limit || limit.seconds === seconds) return;
    await this.send(
      `SET ${limit.variable} = ${seconds * limit.unitsInASecond}`,
      HOUSEKEEPING_SECONDS,
      () => {},
    );
    limit.seconds = seconds;
  }

  /** A stopped query is killed and its remaining rows are skipped, which keeps the snapshot alive. */
  private async send(sql: string, seconds: number, onRow: RowHandler): Promise<FieldPacket[]> {
    if (!this.alive) throw connectionLost(this.spec);
    let fields: FieldPacket[] = [];
    let stop: { error?: unknown } | undefined;
    let killTimer: NodeJS.Timeout | undefined;
    let killing: Promise<void> | undefined;
    const handle = (row: Row): void => {
      if (stop || !Array.isArray(row)) return;
      try {
        if (onRow(row) !== false) return;
        stop = {};
      } catch (error) {
        stop = { error };
      }
      killTimer = setTimeout(() => {
        // If this fails, the time limit still ends the query.
        killing = killOnServer(this.spec, 'QUERY', this.id).catch(() => {});
      }, KILL_AFTER_MILLISECONDS);
    };
    const watchdog = seconds ? setTimeout(() => this.drop(), (seconds + GRACE_SECONDS) * 1000) : undefined;
    const failure = await new Promise((resolve) => {
      this.failCurrent = resolve;
      this.link.connection
        .query(sql)
        .on('fields', (received?: FieldPacket[]) => (fields = received ?? []))
        .on('result', handle)
        .on('error', resolve)
        .on('end', () => resolve(undefined));
    });
    this.failCurrent = undefined;
    clearTimeout(watchdog);
    clearTimeout(killTimer);
    await killing;
    if (stop?.error) throw stop.error;
    if (failure && !stop) throw failure;
    return fields;
  }

  private explain(error: unknown, budget: Budget | undefined): unknown {
    if (isServerError(error, SERVER_ERRORS.timedOut) && budget) {
      budget.checkTime();
      const seconds = budget.limits.statementSeconds;
      return new LimitReached(`a query ran for more than ${seconds} s`, 'statementSeconds');
    }
    const fromDriver = error instanceof Error && ('errno' in error || 'fatal' in error);
    const explained = fromDriver ? explainQueryError(error, this.spec) : error;
    if (explained instanceof SnapshotLost) this.snapshotLost = explained;
    return explained;
  }

  private drop(): void {
    this.alive = false;
    this.link.socket.destroy();
    this.failCurrent?.(connectionLost(this.spec));
  }
}

/** 0 when there is no limit. It is rounded up, so that the budget has run out by the time the server stops. */
function secondsAllowed(budget: Budget): number {
  const seconds = Math.min(budget.limits.statementSeconds || Infinity, budget.remainingMilliseconds / 1000);
  return seconds > LONGEST_TIMER_SECONDS ? 0 : Math.max(1, Math.ceil(seconds));
}

/** Says goodbye, so that the server logs no aborted connection, but does not wait for an answer. */
function hangUp({ connection, socket }: Link): void {
  connection.end(() => {});
  socket.unref();
}
