// The application is a process of its own, since locks belong to processes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { makeSqlite, series } from '../support/sqlite';
import { budgetOf, cellsOf, open, read, relationOf, select } from './reading';

const ONE_ROW = 'CREATE TABLE t (a); INSERT INTO t VALUES (1);';
const WAL = 'PRAGMA journal_mode = WAL;';

/** It has no busy timeout. `run` gives the message of any error; `repeat` runs until the next message. */
const APPLICATION = `
  const database = new (require('better-sqlite3'))(process.argv[1], { timeout: 0 });
  let timer, error = '';
  const run = (sql) => { try { database.exec(sql); } catch (caught) { error = caught.message; } };
  run('PRAGMA synchronous = OFF');
  process.on('message', ({ sql, repeat }) => {
    clearInterval(timer);
    run(sql);
    if (repeat) timer = setInterval(run, 1, sql);
    process.send(error);
  });
  process.on('disconnect', () => database.close());`;

function startApplication(file) {
  const child = spawn(process.execPath, ['-e', APPLICATION, file], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const send = async (message) => (child.send(message), (await once(child, 'message'))[0]);
  return {
    run: (sql) => send({ sql }),
    repeat: (sql) => send({ sql, repeat: true }),
    quit: () => (child.disconnect(), once(child, 'exit')),
    crash: () => (child.kill('SIGKILL'), once(child, 'exit')),
  };
}

const namesBeside = (file) => fs.readdirSync(path.dirname(file));
const bytesBeside = (file) =>
  namesBeside(file).map((name) => [name, fs.readFileSync(path.join(path.dirname(file), name), 'base64')]);

/** Larger than is ever copied, though it takes no room: SQLite reads no further than its header says. */
function makeHuge(file) {
  fs.truncateSync(file, 300 * 2 ** 20);
  return file;
}

test('no side file appears, even for a moment that a killed process could make last', async () => {
  const file = makeSqlite(WAL + ONE_ROW);
  const database = await open(file);
  await database.snapshot(budgetOf(), async () => {
    expect((await database.query('SELECT a FROM t', 1, budgetOf())).rows).toEqual([['1']]);
    expect(namesBeside(file)).toEqual(['test.db']);
  });
});

test.each([
  ['was running before', 'INSERT INTO t VALUES (2)', ['1', '2']],
  ['starts meanwhile', '', ['1']],
])('an application that %s, and quits in mid-read, leaves one whole file', async (_, before, expected) => {
  const file = makeSqlite(WAL + ONE_ROW);
  const application = startApplication(file);
  await application.run(before);
  const database = await open(file);
  const relation = await relationOf(database, 't');
  const seen = [];
  await database.snapshot(budgetOf(), async () => {
    if (seen.push(cellsOf(await database.read(relation, budgetOf()))) > 1) return;
    expect(await application.run('INSERT INTO t VALUES (3)')).toBe('');
    await application.quit();
    expect(namesBeside(file)).toEqual(['test.db']);
  });
  expect(seen[0]).toEqual(expected);
  expect(cellsOf(await read(database, 't'))).toEqual([...expected, '3']);
});

test('the log of an application that crashed is read, and every byte stays', async () => {
  const file = makeSqlite(WAL + ONE_ROW);
  const application = startApplication(file);
  await application.run('INSERT INTO t VALUES (2); BEGIN; INSERT INTO t VALUES (3)');
  await application.crash();
  const before = bytesBeside(file);
  const database = await open(file);
  expect(cellsOf(await read(database, 't'))).toEqual(['1', '2']);
  expect(fs.readdirSync(os.tmpdir()).filter((name) => name.includes(`copy-${process.pid}-`))).toEqual([]);
  await database.close();
  expect(bytesBeside(file)).toEqual(before);
});

test.each(['-wal', '-journal'])('a %s beside an empty file stays', async (suffix) => {
  const file = makeSqlite('');
  fs.writeFileSync(file + suffix, 'x'.repeat(9000));
  const before = bytesBeside(file);
  expect((await (await open(file)).catalog()).tables).toEqual([]);
  expect(bytesBeside(file)).toEqual(before);
});

describe.each(['DELETE', 'MEMORY'])('with the journal mode %s', (mode) => {
  test('a transaction that has spilt into the file is never read', async () => {
    const file = makeSqlite(
      `CREATE TABLE t (a, b); INSERT INTO t ${series(5000)} SELECT 1, hex(zeroblob(50)) FROM n`,
    );
    const application = startApplication(file);
    await application.run(`PRAGMA journal_mode = ${mode}; PRAGMA cache_size = 10; BEGIN; UPDATE t SET a = 2`);
    const database = await open(file);
    await expect(read(database, 't')).rejects.toThrow(/is locked/);
    if (mode === 'MEMORY') return;
    await application.crash();
    const before = bytesBeside(file);
    await expect(read(database, 't')).rejects.toThrow(/interrupted write/);
    expect(bytesBeside(file)).toEqual(before);
  });
});

test('a writer is not held up by a query that is under way', async () => {
  const file = makeSqlite(ONE_ROW);
  const [database, application] = [await open(file), startApplication(file)];
  const errors = [];
  await database.snapshot(budgetOf(), async () => {
    await database.query('SELECT a FROM t', 1, budgetOf());
    errors.push(await application.run('BEGIN EXCLUSIVE; COMMIT'));
  });
  expect(errors).toEqual(['']);
});

test.each(['DELETE', 'PERSIST', 'WAL'])(
  'a writer that never pauses meets no error in %s mode, and every read is of one state',
  async (mode) => {
    const file = makeSqlite(
      `CREATE TABLE t (a, b); INSERT INTO t ${series(200)} SELECT 0, hex(zeroblob(100)) FROM n`,
    );
    const application = startApplication(file);
    await application.run(`PRAGMA journal_mode = ${mode}; PRAGMA wal_autocheckpoint = 100`);
    await application.repeat('UPDATE t SET a = a + 1');
    const database = await open(file);
    for (const seen = new Set(); seen.size < 15;) {
      const rows = await select(database, 'SELECT a, count(*) FROM t GROUP BY a').catch((error) => {
        expect(error.message).toMatch(/keeps changing|is locked/);
      });
      if (!rows) continue;
      expect(rows).toEqual([[expect.any(String), '200']]);
      seen.add(rows[0][0]);
    }
    expect(await application.run('')).toBe('');
  },
);

test('a huge database is read beside its running application, which is let go of at once', async () => {
  const file = makeHuge(makeSqlite(WAL + ONE_ROW));
  const application = startApplication(file);
  await application.run('INSERT INTO t VALUES (2)');
  const database = await open(file);
  const relation = await relationOf(database, 't');
  const table = await database.snapshot(budgetOf(), async () => {
    expect(await application.run('INSERT INTO t VALUES (3)')).toBe('');
    return database.read(relation, budgetOf());
  });
  expect(cellsOf(table)).toEqual(['1', '2']);
  expect((await read(database, 't')).rows).toBe(3);
  await application.quit();
  expect(namesBeside(file)).toEqual(['test.db']);
});

test('a huge file that never rests ends in a clear error', async () => {
  const file = makeHuge(makeSqlite(ONE_ROW));
  const database = await open(file);
  const budget = budgetOf({ timeSeconds: 0.1 });
  const work = () => (fs.utimesSync(file, 1, 1), database.query('SELECT a FROM t', 1, budgetOf()));
  await expect(database.snapshot(budget, work)).rejects.toThrow(/keeps changing/);
});

test('the next copy clears away one that a killed process left', async () => {
  const file = makeSqlite(WAL + ONE_ROW);
  const ended = spawn(process.execPath, ['-e', '']);
  await once(ended, 'exit');
  const abandoned = fs.mkdtempSync(path.join(os.tmpdir(), `jedi-sql-copy-${ended.pid}-`));
  await startApplication(file).run('INSERT INTO t VALUES (2)');
  await read(await open(file), 't');
  expect(fs.existsSync(abandoned)).toBe(false);
});
