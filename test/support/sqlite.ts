import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterAll } from 'vitest';
// It sets the addon up, which it can only do before the first database is opened.
import '../../server/src/db/sqlite/driver';

const folders = [];
afterAll(() => {
  for (const folder of folders.splice(0)) fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});

/** An empty folder that lasts until the end of the test file. */
export function scratchFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-test-')));
  folders.push(folder);
  return folder;
}

/** Runs the script on a database file, made if need be, and returns its path. */
export function makeSqlite(script, file = path.join(scratchFolder(), 'test.db')) {
  const database = new Sqlite(file);
  try {
    database.exec(`PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF; ${script}`);
  } finally {
    database.close();
  }
  return file;
}

/** Starts a statement with a table `n` of so many numbers `i`, from `first` up. */
export function series(rows, first = 0) {
  return `WITH RECURSIVE n(i) AS (SELECT ${first} UNION ALL SELECT i + 1 FROM n WHERE i < ${first + rows - 1})`;
}
