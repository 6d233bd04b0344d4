// SQLite's usual way to read leaves marks. Its lock makes a writer wait, and keeps an application that quits from
// moving its last commits into the file; and it makes side files that a reader cannot remove. So it is avoided.
import fs from 'node:fs';
import { DatabaseUnavailable, messageOf } from '../../core/errors';
import { type Driver, uriOf } from './driver';
import { explainSqliteError } from './errors';
import {
  type FileState,
  firstBytes,
  isMainUnchanged,
  isMissing,
  isUnchanged,
  readFormat,
  readState,
} from './file-state';
import { PrivateCopy } from './private-copy';

const MOST_BYTES_COPIED = 256 * 2 ** 20;
/** They hold its salts, which change whenever the log starts again. */
const LOG_HEADER_BYTES = 32;
/** A log's index that has lasted this long is unlikely to go before it is opened. */
const LASTING_MILLISECONDS = 500;

/** A way to read one state of a file. */
export type Access =
  /** The file itself, with no lock. What is read counts only if the file is unchanged afterwards. */
  | { kind: 'in place'; uri: string; state: FileState }
  | { kind: 'copy'; uri: string; copy: PrivateCopy }
  /** As one more reader of a log that an application has open. */
  | { kind: 'beside the application'; uri: string };

export interface Effort {
  /** A write has spoilt a read in place. */
  prefersCopy: boolean;
  /** The gentler ways have failed for long enough. */
  isLastTry: boolean;
}

/** A database file that may be written, replaced or deleted at any time. */
export class SqliteFile {
  /** Its writer keeps a journal, which shows every write that is under way. */
  private journalSeen = false;

  constructor(
    readonly path: string,
    private readonly driver: Driver,
  ) {}

  /** Undefined while writes are in the way. */
  access(state: FileState, effort: Effort): Access | undefined {
    const format = readFormat(state.path);
    const isSmall = state.bytes <= MOST_BYTES_COPIED;
    if (state.log) return this.accessWithLog(state, isSmall, effort);

    const isWhole = (): boolean => format !== 'rollback' || this.isBetweenWrites(state, effort);
    if (isSmall && (effort.prefersCopy || !state.isQuiet)) {
      const copy = this.copy(state, (copy) => {
        if (!isWhole() || readState(state.path).log) return false;
        return state.isQuiet ? isMainUnchanged(state) : copy.matchesOriginal();
      });
      if (copy instanceof PrivateCopy) return { kind: 'copy', uri: uriOf(copy.path, 'immutable=1'), copy };
      if (!copy) return undefined;
    }
    if (!state.isQuiet || !isWhole() || !isUnchanged(state)) return undefined;
    return { kind: 'in place', uri: uriOf(state.path, 'immutable=1'), state };
  }

  /**
   * The file is copied first and then its log. Whatever a checkpoint writes to the file meanwhile is in the log
   * too, as long as that has not started again; and SQLite drops a commit that is only half there.
   */
  private accessWithLog(state: FileState, isSmall: boolean, { isLastTry }: Effort): Access | undefined {
    const logHeader = (): Buffer => firstBytes(`${state.path}-wal`, LOG_HEADER_BYTES);
    const header = logHeader();
    const index = fs.statSync(`${state.path}-shm`, { throwIfNoEntry: false });
    const mayJoin = index && Math.abs(Date.now() - index.birthtimeMs) > LASTING_MILLISECONDS;
    if (mayJoin && (isLastTry || !isSmall)) {
      return { kind: 'beside the application', uri: uriOf(state.path, 'readonly_shm=1') };
    }
    if (header.length === 0 || (index && !isSmall)) return undefined;
    const copy = this.copy(state, (copy) => {
      copy.add('-wal');
      return logHeader().equals(header);
    });
    if (copy instanceof PrivateCopy) return { kind: 'copy', uri: uriOf(copy.path), copy };
    if (copy && isLastTry) throw copy;
    return undefined;
  }

  /** A copy that `finish` accepts, or the error that says why none can be made. */
  private copy(state: FileState, finish: (copy: PrivateCopy) => boolean): PrivateCopy | Error | undefined {
    let copy: PrivateCopy | undefined;
    try {
      copy = new PrivateCopy(state.path);
      copy.add('');
      if (finish(copy)) return copy;
    } catch (error) {
      copy?.remove();
      if (error instanceof DatabaseUnavailable) throw error;
      if (copy && isMissing(error)) return undefined;
      return new DatabaseUnavailable(`${this.path} cannot be copied to be read: ${messageOf(error)}`);
    }
    copy.remove();
    return undefined;
  }

  /** With a rollback journal, a transaction writes to the file itself before it commits. */
  private isBetweenWrites(state: FileState, { isLastTry }: Effort): boolean {
    const journal = `${state.path}-journal`;
    this.journalSeen ||= fs.existsSync(journal);
    if (this.journalSeen && !firstBytes(journal, 1)[0]) return true;
    // A writer that never pauses could meet even this short a lock.
    if (!state.isQuiet && !isLastTry) return false;
    // SQLite would open a log, even an empty one, and make its index.
    return fs.existsSync(`${state.path}-wal`) || this.tryLock(state);
  }

  /** Takes a reader's lock and lets go at once. Only that shows a writer with no journal, or one that crashed. */
  private tryLock(state: FileState): true {
    try {
      const connection = this.driver(uriOf(state.path));
      try {
        connection.exec('PRAGMA busy_timeout = 0; PRAGMA data_version');
      } finally {
        connection.close();
      }
      return true;
    } catch (error) {
      throw explainSqliteError(error, this.path);
    }
  }
}
