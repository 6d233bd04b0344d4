// better-sqlite3 where it loads, and otherwise Node's own SQLite, behind one small interface.
import { pathToFileURL } from 'node:url';
import { DatabaseUnavailable, messageOf } from '../../core/errors';
import { HOST_READS_SQLITE } from '../../core/host';

// better-sqlite3 reads this once, when its binary is loaded.
process.env.SQLITE_USE_URI = '1';

/** Integers always come as bigint, so that they are exact and differ from reals. */
export type Value = null | bigint | number | string | Uint8Array;

export interface Statement {
  all(...parameters: Value[]): Value[][];
  iterate(...parameters: Value[]): Iterable<Value[]>;
  columns(): { name: string }[];
}

export interface Connection {
  prepare(sql: string): Statement;
  exec(sql: string): void;
  close(): void;
}

/** Opens an existing file read-only, by its path or its URI; or `:memory:` for writing. */
export type Driver = (path: string) => Connection;

export function uriOf(file: string, parameter?: string): string {
  // SQLite takes no host, so a Windows share is spelt with four slashes.
  const { host, pathname } = pathToFileURL(file);
  return `file://${host && `//${host}`}${pathname}?mode=ro${parameter ? `&${parameter}` : ''}`;
}

export async function loadDriver(): Promise<Driver> {
  try {
    return await loadAddon();
  } catch (addonError) {
    try {
      return await loadBuiltIn();
    } catch {
      const reason = messageOf(addonError).split('\n')[0];
      throw new DatabaseUnavailable(`SQLite cannot be loaded (${reason}); use Node 22.16 or newer`);
    }
  }
}

async function loadAddon(): Promise<Driver> {
  if (!HOST_READS_SQLITE) throw new Error(`Node ${process.versions.node} is too old`);
  const { default: Sqlite } = await import('better-sqlite3');
  // The binary is loaded on first use. This fails too if it was loaded earlier, without URIs.
  new Sqlite('file::memory:', { readonly: true }).close();
  return (path) => {
    const readonly = path !== ':memory:';
    const database = new Sqlite(path, { readonly, fileMustExist: readonly }).defaultSafeIntegers();
    return {
      prepare: (sql) => database.prepare<Value[], Value[]>(sql).raw(),
      exec: (sql) => database.exec(sql),
      close: () => database.close(),
    };
  };
}

export async function loadBuiltIn({ doubleQuotedStrings = false } = {}): Promise<Driver> {
  const { DatabaseSync, StatementSync } = await importQuietly();
  if (!('setReturnArrays' in StatementSync.prototype)) throw new Error('node:sqlite is too old');
  return (path) => {
    const database = new DatabaseSync(path, {
      readOnly: path !== ':memory:',
      enableDoubleQuotedStringLiterals: doubleQuotedStrings,
    });
    return {
      prepare(sql) {
        const statement = database.prepare(sql);
        statement.setReadBigInts(true);
        statement.setReturnArrays(true);
        return statement as unknown as Statement;
      },
      exec: (sql) => database.exec(sql),
      close: () => database.close(),
    };
  };
}

/** Node 22 warns that the module is experimental, which is of no use to whoever reads our output. */
async function importQuietly(): Promise<typeof import('node:sqlite')> {
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return await import('node:sqlite');
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** The first value of the first row, if there is one. */
export function firstValue(statement: Statement, ...parameters: Value[]): Value | undefined {
  return statement.all(...parameters)[0]?.[0];
}
