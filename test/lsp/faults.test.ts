import fs from 'node:fs';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver';
import { until } from '../support/lsp-client';
import { isHeld } from '../support/slow-query';
import { makeSqlite } from '../support/sqlite';
import { ENDLESS, FAN_OUT, isRunning, openShop, ORDERS, project, SHOP, workersOf } from './fixtures';

const UNLIMITED = { files: { 'jedi-sql.json': project({ limits: { timeSeconds: 0 } }) } };
const FINISHED = /\d+ dependencies in all/;
const write = (database, sql) => makeSqlite(`PRAGMA busy_timeout = 30000; ${sql}`, database);

test.each(['DELETE', 'WAL'])(
  'a write is never followed by the old answer, in journal mode %s',
  async (mode) => {
    const { file, database } = await openShop(ORDERS, { schema: `PRAGMA journal_mode = ${mode}; ${SHOP}` });
    await file.hoverUntil('JOIN', FINISHED);
    const application = new Sqlite(database, { timeout: 30_000 });
    onTestFinished(() => application.close());
    for (const rows of [121, 122, 123]) {
      application.exec(`INSERT INTO orders VALUES (${rows}, 1, 1)`);
      expect(await file.hover('JOIN')).toMatch(new RegExp(`${rows} rows|may have changed|Profiling`));
      await file.hoverUntil('JOIN', new RegExp(`${rows} rows[^]*dependencies in all`));
    }
  },
);

test('it recovers by itself from a dropped column, a replaced file and a deleted one', async () => {
  const { file, editor, database } = await openShop(ORDERS + FAN_OUT);
  expect(await file.hoverUntil('JOIN', FINISHED)).toContain('c.city');
  write(database, 'ALTER TABLE customers DROP COLUMN city');
  await until(
    () => file.hover('JOIN'),
    (hover) => /120 rows[^]*Show all/.test(hover) && !hover.includes('c.city'),
  );

  fs.renameSync(makeSqlite(`${SHOP} DELETE FROM orders WHERE id > 90`, `${database}.new`), database);
  await file.hoverUntil('JOIN', /· 90 rows/);

  await file.diagnostic('fan-out');
  fs.rmSync(database);
  await file.hoverUntil('JOIN', /not profiled[^]*shop\.db/);
  await until(() => file.diagnostics.length === 0);
  expect(fs.existsSync(database)).toBe(false);

  fs.renameSync(makeSqlite(SHOP, `${database}.new`), database);
  await file.diagnostic('fan-out');
  await file.hoverUntil('JOIN', /120 rows/);
  expect(editor.log).toMatch(/schema changed[^]*connected to/);
});

test('a lock is reported, and work resumes when it is lifted', async () => {
  const { file, editor, database } = await openShop(ORDERS);
  await file.hoverUntil('JOIN', FINISHED);
  const application = new Sqlite(database, { timeout: 30_000 });
  application.exec('BEGIN EXCLUSIVE');
  // Until the file changes, what was read before the lock is still true.
  await editor.request('jediSql/refresh', {});
  await file.hoverUntil('JOIN', /locked/);
  application.exec('DELETE FROM items; DELETE FROM orders WHERE id > 100; COMMIT').close();
  await file.hoverUntil('JOIN', /· 100 rows/);
  expect(editor.log).toMatch(/locked/);
});

test('a worker that is killed in mid-profile is replaced, and the database is left as it was', async () => {
  const { file, editor, database } = await openShop(ENDLESS, UNLIMITED);
  const bytes = fs.readFileSync(database);
  await until(() => isHeld(database) && workersOf(editor).length > 0);
  process.kill(workersOf(editor).at(-1), 'SIGKILL');
  await until(() => workersOf(editor).length === 2);
  await until(() => /worker process .*the next request starts another/.test(editor.log));
  file.replace(ENDLESS, ORDERS);
  await file.hoverUntil('JOIN', FINISHED);
  await editor.stop();
  expect([isHeld(database), fs.readFileSync(database).equals(bytes)]).toEqual([false, true]);
});

test('a hovered join goes ahead of endless work, and the user can cancel that work', async () => {
  const { file, editor, database } = await openShop(ENDLESS, UNLIMITED);
  await until(() => isHeld(database));
  file.replace('customers;\n', `customers;\n${ORDERS}`);
  await file.hoverUntil('JOIN customers c', FINISHED);

  const target = await editor.request('jediSql/joinAt', {
    uri: file.uri,
    position: file.positionOf('CROSS'),
  });
  const cancellation = new CancellationTokenSource();
  const request = editor.request('jediSql/profile', { target }, cancellation.token);
  await until(() => isHeld(database));
  cancellation.cancel();
  await expect(request).rejects.toMatchObject({ code: -32800 });
  await until(async () => (await editor.request('jediSql/fileStatus', { uri: file.uri })).pending === 0);
  await until(() => !isHeld(database));
});

test.each([
  ['shuts down', (editor) => editor.stop()],
  ['goes away without a word', (editor) => editor.process.stdin.end()],
  ['kills the server', (editor) => editor.process.kill('SIGKILL')],
])('no process or lock is left when, in mid-profile, the editor %s', async (_, close) => {
  const { editor, database } = await openShop(ENDLESS, UNLIMITED);
  await until(() => isHeld(database) && workersOf(editor).length > 0);
  await close(editor);
  await editor.exited;
  await until(() => !workersOf(editor).some(isRunning));
  expect(isHeld(database)).toBe(false);
});

test('ordinary typing keeps the one worker', async () => {
  const { file, editor } = await openShop(ORDERS);
  for (let last = 60; last > 50; last--) {
    file.replace(';', ` AND c.id <= ${last};`);
    await file.hoverUntil('JOIN', new RegExp(`· ${2 * last} rows[^]*dependencies in all`));
  }
  expect(workersOf(editor)).toHaveLength(1);
});

test('files and statements past a limit say so, and a dump does not hide its join', async () => {
  const files = { 'jedi-sql.json': project({ limits: { fileMegabytes: 4 } }) };
  const nested = `SELECT * FROM orders LEFT JOIN items ON ${'('.repeat(10_000)}1${')'.repeat(10_000)};\n`;
  const long = `SELECT * FROM orders RIGHT JOIN items ON 1 IN (${'1,'.repeat(200_000)}1);\n`;
  const dump = "INSERT INTO items VALUES (1, 2, 'three');\n".repeat(50_000);
  const { file } = await openShop(nested + long + dump + ORDERS, { files });
  await file.hoverUntil('JOIN customers', /120 rows/);
  expect(await file.hover('LEFT $0JOIN')).toContain('limits.nesting');
  expect(await file.hover('RIGHT $0JOIN')).toContain('250,000 characters');
  file.replace(ORDERS, dump + ORDERS);
  await until(() => file.diagnostics.some(({ message }) => message.includes('limits.fileMegabytes')));
});
