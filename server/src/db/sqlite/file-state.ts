// What can be known of a database file without opening it in SQLite, and so without a lock.
import fs from 'node:fs';
import { DatabaseUnavailable, messageOf } from '../../core/errors';

/** Two writes this close together can get the same time. */
const TICK_MILLISECONDS = 20;
/** For a file system that counts whole seconds, or pairs of them. */
const COARSE_TICK_MILLISECONDS = 2000;
const MAGIC = 'SQLite format 3\0';
const HEADER_BYTES = 100;
const READ_VERSION_AT = 19;
const LOG_INDEX_HEADER_BYTES = 48;

export interface FileState {
  /** With links resolved: SQLite keeps its side files beside this. */
  path: string;
  main: string;
  /** Of the write-ahead log. Empty unless that may hold commits. */
  log: string;
  bytes: number;
  /** Since the last write to either file, in milliseconds. */
  age: number;
  /** Whether any later write is sure to change a stamp. */
  isQuiet: boolean;
}

/** It opens no file, so it may be used under a lock: closing any handle drops a process's locks on that file. */
export function readState(file: string): FileState {
  const [path, main, log] = explained(file, () => {
    const real = fs.realpathSync.native(file);
    const options = { bigint: true } as const;
    return [
      real,
      fs.statSync(real, options),
      fs.statSync(`${real}-wal`, { ...options, throwIfNoEntry: false }),
    ] as const;
  });
  if (!main.isFile()) throw new DatabaseUnavailable(`${file} is not a file, so not a SQLite database`);
  // SQLite ignores, and deletes, a log beside an empty file.
  const usedLog = main.size >= HEADER_BYTES && log?.size ? log : undefined;
  const times = usedLog ? [main.ctimeNs, usedLog.mtimeNs] : [main.ctimeNs];
  const age = Math.min(...times.map((time) => Math.abs(Date.now() - Number(time) / 1e6)));
  return {
    path,
    main: stampOf(main),
    log: usedLog ? [usedLog.ino, usedLog.size, usedLog.mtimeNs].join('-') : '',
    bytes: Number(main.size + (usedLog?.size ?? 0n)),
    age,
    isQuiet: age > (times[0] % 1_000_000_000n === 0n ? COARSE_TICK_MILLISECONDS : TICK_MILLISECONDS),
  };
}

/** Gives a file that was written just now the moment that it needs to become quiet. */
export function settledState(file: string): FileState {
  const state = readState(file);
  if (state.age > TICK_MILLISECONDS) return state;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, TICK_MILLISECONDS - state.age + 2);
  return readState(file);
}

export function isUnchanged(state: FileState): boolean {
  const now = readState(state.path);
  return now.main === state.main && now.log === state.log;
}

/** A commit to the log does not count: it leaves the file as it was. */
export function isMainUnchanged({ path, main }: FileState): boolean {
  try {
    return stampOf(fs.statSync(path, { bigint: true })) === main;
  } catch {
    return false;
  }
}

/** Changes when a commit in the log becomes visible to SQLite's readers, which is after it is written. */
export function logIndexStamp({ path, log }: FileState): string {
  try {
    return log && firstBytes(`${path}-shm`, LOG_INDEX_HEADER_BYTES).toString('base64');
  } catch {
    return '';
  }
}

/** Throws unless the file is a SQLite database. An empty file is one with no tables. */
export function readFormat(file: string): 'empty' | 'wal' | 'rollback' {
  const header = firstBytes(file, HEADER_BYTES);
  if (header.length === 0) return 'empty';
  if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new DatabaseUnavailable(`${file} is not a SQLite database, or is encrypted`);
  }
  return header[READ_VERSION_AT] === 1 ? 'rollback' : 'wal';
}

/** None, if there is no such file. */
export function firstBytes(file: string, length: number): Buffer {
  return explained(file, () => {
    let descriptor: number;
    try {
      descriptor = fs.openSync(file, 'r');
    } catch (error) {
      if (isMissing(error)) return Buffer.alloc(0);
      throw error;
    }
    try {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, fs.readSync(descriptor, bytes));
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

export function isMissing(error: unknown): boolean {
  return ['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
}

function stampOf({ ino, size, mtimeNs, ctimeNs }: fs.BigIntStats): string {
  return [ino, size, mtimeNs, ctimeNs].join('-');
}

function explained<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (isMissing(error)) throw new DatabaseUnavailable(`${file} does not exist`);
    const isDenied = (error as NodeJS.ErrnoException).code === 'EACCES';
    throw new DatabaseUnavailable(
      `${file} cannot be read: ${isDenied ? 'permission denied' : messageOf(error)}`,
    );
  }
}
