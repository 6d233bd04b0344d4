// Permissions do not bind root, so this file's process gives that up for good. Each test file has its own.
import fs from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadDriver } from '../../server/src/db/sqlite/driver';
import { openSqlite } from '../../server/src/db/sqlite/sqlite-database';
import { makeSqlite, scratchFolder } from '../support/sqlite';
import { read } from './reading';

const NOBODY = 65534;

describe.skipIf(process.platform === 'win32')('without permission', () => {
  let driver;
  beforeAll(async () => {
    driver = await loadDriver();
    if (process.getuid() === 0) process.setuid(NOBODY);
  });

  const open = (file) => openSqlite({ dialect: 'sqlite', path: file }, { driver });

  function makeInUnwritableFolder(mode) {
    const file = makeSqlite(`PRAGMA journal_mode = ${mode}; CREATE TABLE t (a); INSERT INTO t VALUES (1)`);
    fs.chmodSync(path.dirname(file), 0o555);
    onTestFinished(() => fs.chmodSync(path.dirname(file), 0o755));
    return file;
  }

  test.each(['DELETE', 'WAL'])('to write the folder, a database in %s mode opens', async (mode) => {
    const database = await open(makeInUnwritableFolder(mode));
    expect((await read(database, 't')).rows).toBe(1);
    await database.close();
  });

  test('to write anything, the commits in a log are read', async () => {
    const file = makeSqlite('PRAGMA journal_mode = WAL; CREATE TABLE t (a)');
    const application = new Sqlite(file).exec('INSERT INTO t VALUES (1)');
    const folder = scratchFolder();
    for (const suffix of ['', '-wal']) {
      fs.writeFileSync(path.join(folder, `backup${suffix}`), fs.readFileSync(file + suffix), { mode: 0o444 });
    }
    application.close();
    fs.chmodSync(folder, 0o555);
    onTestFinished(() => fs.chmodSync(folder, 0o755));
    const database = await open(path.join(folder, 'backup'));
    expect((await read(database, 't')).rows).toBe(1);
    await database.close();
  });

  test('to read the file, the message says so', async () => {
    const file = makeSqlite('CREATE TABLE t (a)');
    fs.chmodSync(file, 0);
    await expect(open(file)).rejects.toThrow(/permission denied/);
  });
});
