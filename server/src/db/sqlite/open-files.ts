import type { Unreadable } from '../../core/catalog';
import { messageOf } from '../../core/errors';
import { quoteName, quoteTable } from '../../core/quote';
import type { Connection, Driver } from './driver';
import { explainSqliteError } from './errors';
import type { Access } from './file';
import { isMainUnchanged } from './file-state';

const SETTINGS = 'PRAGMA busy_timeout = 1000; PRAGMA query_only = ON; PRAGMA cache_size = -4000';

/** One connection to one state of a database, and of the files that are attached to it. */
export class OpenFiles {
  /** The schemas that could not be attached. */
  readonly unreadable: Unreadable[] = [];
  needsDoubleQuotedStrings = false;
  private readonly accesses: { file: string; access: Access }[] = [];
  private opened?: Connection;

  constructor(
    public version: string,
    private readonly driver: Driver,
  ) {}

  get connection(): Connection {
    return this.opened!;
  }

  get kinds(): Access['kind'][] {
    return this.accesses.map(({ access }) => access.kind);
  }

  /** `main` comes first. It reads the schema, so any damage that is met later is that of one table. */
  add(schema: string, file: string, access: Access): void {
    this.accesses.push({ file, access });
    try {
      if (this.opened) {
        this.opened.exec(`ATTACH '${access.uri.replaceAll("'", "''")}' AS ${quoteName(schema, 'sqlite')}`);
      } else {
        this.opened = this.driver(access.uri);
        this.opened.exec(`${SETTINGS}; BEGIN`);
      }
      // The first read fixes what the transaction sees of this file.
      this.needsDoubleQuotedStrings = this.refusesDoubleQuotes(schema) || this.needsDoubleQuotedStrings;
    } catch (error) {
      throw explainSqliteError(error, file);
    } finally {
      // It is open by now, so not even a process that is killed leaves it behind.
      if (access.kind === 'copy') access.copy.remove();
    }
  }

  /** A file that was written to while it was read in place. */
  changedFile(): string | undefined {
    return this.accesses.find(({ access }) => access.kind === 'in place' && !isMainUnchanged(access.state))
      ?.file;
  }

  close(): void {
    this.opened?.close();
    for (const { access } of this.accesses) if (access.kind === 'copy') access.copy.remove();
  }

  private refusesDoubleQuotes(schema: string): boolean {
    const views = this.connection.prepare(
      `SELECT name FROM ${quoteName(schema, 'sqlite')}.sqlite_schema WHERE type = 'view' AND instr(sql, '"')`,
    );
    return views.all().some(([name]) => {
      try {
        this.connection.prepare(`SELECT * FROM ${quoteTable({ schema, name: String(name) }, 'sqlite')}`);
        return false;
      } catch (error) {
        return messageOf(error).includes('should this be a string literal');
      }
    });
  }
}
