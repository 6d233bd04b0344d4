import fs from 'node:fs';
import { DatabaseUnavailable, Refusal } from '../../core/errors';

/** Another program holds a lock, which it may soon let go. */
export class Locked extends DatabaseUnavailable {}

// Only the messages are the same in both drivers.
const FILE_ERRORS =
  /^(database is locked|locking protocol|file is not a database|database disk image is malformed|malformed database schema|unable to open database file|attempt to write a readonly database|disk I\/O error|unsupported file format)/;
const DAMAGE = /^(database disk image is malformed|fts5: corrupt|vtable constructor failed)/;

/** Turns an error of either driver into a Refusal that names the cause. Others pass through. */
export function explainSqliteError(error: unknown, file: string): unknown {
  if (!isSqliteError(error)) return error;
  const { message } = error;
  if (/^(database is locked|locking protocol)/.test(message)) {
    return new Locked(`${file} is locked by another program`);
  }
  const cause = whyUnavailable(message, file);
  return cause
    ? new DatabaseUnavailable(`${file} ${cause}`)
    : new Refusal(`SQLite refused the query: ${message.split('\n')[0]}`);
}

export function keepsChanging(file: string): DatabaseUnavailable {
  return new DatabaseUnavailable(
    `${file} keeps changing while it is read; pause what writes to it, or use a copy`,
  );
}

/** Whether a statement is at fault, rather than the file or our code. */
export function isStatementError(error: unknown): error is Error {
  return isSqliteError(error) && !FILE_ERRORS.test(error.message);
}

/** Whether SQLite met pages that make no sense. Other tables may be whole. */
export function isDamage(error: unknown): error is Error {
  return isSqliteError(error) && DAMAGE.test(error.message);
}

function isSqliteError(error: unknown): error is Error {
  return error instanceof Error && 'code' in error && /^(ERR_)?SQLITE_/.test(String(error.code));
}

function whyUnavailable(message: string, file: string): string | undefined {
  if (!FILE_ERRORS.test(message)) return undefined;
  if (message.includes('not a database')) return 'is not a SQLite database, or is encrypted';
  if (message.includes('malformed')) return `is damaged: ${message}`;
  if (fs.existsSync(file) && fs.existsSync(`${fs.realpathSync(file)}-journal`)) {
    return 'has an interrupted write in its journal; open it once with a program that may write to it';
  }
  return message.includes('attempt to write') ? undefined : `cannot be read: ${message}`;
}
