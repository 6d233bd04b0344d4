import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, runCli, startCli } from '../support/cli';
import { eventually, isHeld, slowQuery } from '../support/slow-query';
import { makeSqlite } from '../support/sqlite';
import { JOIN, SHOP } from './shop';

const db = makeSqlite(SHOP);
const SLOW_JOIN = `SELECT * FROM (${slowQuery('orders')}) slow JOIN customers ON id = n;\n`;
const cwd = folderWith({
  'q.sql': JOIN,
  'text.db': 'This is only text, though its name says otherwise.',
  'other.sql': `-- jedi-sql connection elsewhere\n${JOIN}`,
  'empty/readme.txt': '',
  'bad/jedi-sql.json': '{\n"version": 1,\n"limits": { "rows": -1 } }',
  'bad/q.sql': JOIN,
});

test.concurrent.for([
  ['no database is chosen', 'profile', 'q.sql'],
  ['missing.db', 'profile', 'q.sql', '--db', 'missing.db'],
  ['SQLite database', 'lint', 'q.sql', '--db', 'text.db'],
  ['cannot read gone.sql: no such file', 'lint', 'gone.sql', '--db', db],
  ['is a SQLite database, not text', 'lint', db, '--db', db],
  ['no SQL file matches empty', 'lint', 'empty', '--db', db],
  ['no SQL is given', 'lint', '--db', db],
  ['no connection is named elsewhere', 'lint', 'other.sql'],
  ['line 3: limits.rows must be at least 1', 'lint', 'bad/q.sql', '--db', db],
  ['nothing', 'profile', '--db', db, '--table', 'nothing'],
  ['limits.fileMegabytes', 'lint', 'q.sql', '--db', db, '--limit', 'fileMegabytes=0.00001'],
  ['limits.row is not a known key', 'review', '--db', db, '--limit', 'row=1'],
  ['Allowed choices are', 'review', '--format', 'xml'],
  ['Did you mean profile?', 'profil'],
  ['a mysql:// URL', 'review', '--db', 'postgres://reader:hunter2@localhost/shop'],
  ['reader:***@', 'lint', 'mysql://reader:hunter2@localhost/shop', '--db', db],
])('one clear line and exit 2: %s', async ([cause, ...args]) => {
  const { status, stdout, stderr } = await runCli(args, { cwd });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(/^jedi-sql: (?!internal).*\n$/);
  expect(stderr).toContain(cause);
  expect(stderr).not.toContain('hunter2');
  expect(fs.existsSync(path.join(cwd, 'missing.db'))).toBe(false);
});

test('a join that is nested too deeply is reported as skipped, once', async () => {
  const input = `SELECT * FROM ${'('.repeat(10_000)}orders JOIN customers USING (id)${')'.repeat(10_000)}`;
  for (const command of ['profile', 'lint']) {
    const { status, stdout } = await runCli([command, '--db', db], { input });
    expect([status, stdout.match(/limits\.nesting/g).length]).toEqual([command === 'lint' ? 2 : 0, 1]);
  }
});

test('a locked database is named as such, and works afterwards', async () => {
  const file = makeSqlite(SHOP);
  const writer = new Sqlite(file).exec('BEGIN EXCLUSIVE');
  const locked = await runCli(['profile', '--db', file], { input: JOIN });
  writer.close();
  expect(locked).toMatchObject({ status: 2, stderr: expect.stringContaining('locked') });
  expect((await runCli(['profile', '--db', file], { input: JOIN })).status).toBe(0);
});

test('a reader that leaves early causes no complaint', async () => {
  const { child, finished } = startCli(['profile', '--db', db, '--all'], { input: JOIN.repeat(2000) });
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await finished).toMatchObject({ status: 0, stderr: '' });
});

test('a join that never ends is given up, and hides no other', async () => {
  const args = ['profile', '--db', db, '--format', 'json', '--limit', 'timeSeconds=1'];
  const { status, stdout } = await runCli(args, { input: SLOW_JOIN + JOIN });
  expect(status).toBe(0);
  expect(JSON.parse(stdout).joins).toMatchObject([
    { status: 'skipped', reason: expect.stringContaining('limits.timeSeconds') },
    { rows: 4 },
  ]);
});

test.skipIf(process.platform === 'win32').each([
  ['SIGINT', '--limit=timeSeconds=600', 130],
  ['SIGTERM', '--limit=timeSeconds=600', 143],
  ['SIGKILL', '--limit=timeSeconds=600', null],
  // Without a time limit there is no worker, and the signal itself ends the command.
  ['SIGINT', '--all', null],
])('%s in mid-query, with %s, leaves nothing behind', async (signal, flag, status) => {
  const file = makeSqlite(SHOP);
  const { child, finished } = startCli(['profile', '--db', file, flag], { input: SLOW_JOIN });
  onTestFinished(() => void child.kill('SIGKILL'));
  await eventually(() => isHeld(file)).toBe(true);
  child.kill(signal);
  expect(await finished).toEqual({ status, stdout: '', stderr: status ? 'jedi-sql: interrupted\n' : '' });
  await eventually(() => isHeld(file)).toBe(false);
});
