import fs from 'node:fs';
import path from 'node:path';
import { DatabaseUnavailable, Refusal } from '../../core/errors';

/** Turns an error of either driver into a Refusal that names the cause. Others pass through. */
export function explainSqliteError(error: unknown, file: string): unknown {
  if (!isSqliteError(error)) return error;
  const cause = whyUnavailable(error.message, file);
  return cause
    ? new DatabaseUnavailable(`${file} ${cause}`)
    : new Refusal(`SQLite refused the query: ${error.message.split('\n')[0]}`);
}

/** Whether a statement is at fault, rather than the file or our code. */
export function isStatementError(error: unknown): error is Error {
  return isSqliteError(error) && !FILE_ERRORS.test(error.message);
}

/** Whether SQLite met pages that make no sense. Other tables may be whole. */
export function isDamage(error: unknown): error is Error {
  return (
    isSqliteError(error) &&
    /^(database disk image is malformed|fts5: corrupt|vtable constructor failed)/.test(error.message)
  );
}

const FILE_ERRORS =
  /^(database is locked|locking protocol|file is not a database|database disk image is malformed|malformed database schema|unable to open database file|attempt to write a readonly database|disk I\/O error)/;

function isSqliteError(error: unknown): error is Error {
  return error instanceof Error && 'code' in error && /^(ERR_)?SQLITE_/.test(String(error.code));
}

// Only the messages are the same in both drivers.
function whyUnavailable(message: string, file: string): string | undefined {
  if (!FILE_ERRORS.test(message)) return undefined;
  if (message.includes('lock') && !message.includes('malformed')) return 'is locked by another program';
  if (message.includes('not a database')) return 'is not a SQLite database, or is encrypted';
  if (message.includes('malformed')) return `is damaged: ${message}`;
  if (!permits(file, fs.constants.R_OK)) return 'cannot be read: permission denied';
  if (fs.existsSync(`${file}-journal`)) {
    return 'has an interrupted write in its journal; open it once with a program that may write to it';
  }
  if (!permits(path.dirname(file), fs.constants.W_OK)) {
    return 'is in WAL mode, and SQLite cannot make its -shm file because the folder cannot be written';
  }
  return message.includes('attempt to write') ? undefined : `cannot be read: ${message}`;
}

function permits(file: string, mode: number): boolean {
  try {
    fs.accessSync(file, mode);
    return true;
  } catch {
    return false;
  }
}
