import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { until } from '../support/lsp-client';
import { makeSqlite } from '../support/sqlite';
import { actionTitled, FAN_OUT, openShop, ORDERS } from './fixtures';

const codesOf = (diagnostics) => diagnostics.map(({ code }) => code);
const untilGone = (file, code) =>
  until(
    () => codesOf(file.diagnostics),
    (codes) => !codes.includes(code),
  );

async function applyAction(file, place, title) {
  file.apply(actionTitled(await file.codeActions(place), title).edit.changes[file.uri]);
}

test('a finding has its range, its severity and a link to the installed manual', async () => {
  const { file } = await openShop(`-- 🙂\r\n/* 🙂 */ ${FAN_OUT}`);
  const { range, severity, codeDescription } = await file.diagnostic('fan-out');
  expect([file.document.getText(range), severity]).toEqual(['SUM(o.total)', 2]);
  expect(codeDescription.href).toBe('jedi-sql-rule:/fan-out.md');
  file.close();
  await untilGone(file, 'fan-out');
});

test('its evidence gives rows and their SQL, and its fix gives the right sum', async () => {
  const { file, editor, database } = await openShop(FAN_OUT);
  await file.diagnostic('fan-out');
  const actions = await file.codeActions('SUM');
  const [evidence] = actionTitled(actions, /^Show the rows/).command.arguments;
  const answer = await editor.request('jediSql/rows', { evidence, maxRows: 5 });
  expect(answer.rows).toHaveLength(5);

  file.apply(actions[0].edit.changes[file.uri]);
  await untilGone(file, 'fan-out');
  const reader = new Sqlite(database, { readonly: true });
  const value = (sql) => reader.prepare(sql).pluck().get();
  expect(value(file.text)).toBe(value('SELECT SUM(total) FROM orders'));
  expect(reader.prepare(answer.sql).all().length).toBeGreaterThanOrEqual(5);
  reader.close();
});

test('it can be ignored in one statement, in the file, or for good', async () => {
  const { file, editor, folder } = await openShop(`SELECT 1; ${FAN_OUT}  ${FAN_OUT.replace('SUM', 'COUNT')}`);
  const fanOuts = () => file.diagnostics.filter(({ code }) => code === 'fan-out');
  await until(() => fanOuts().length === 2);
  await applyAction(file, 'SUM', /fan-out in this statement/);
  await until(() => fanOuts().length === 1);
  expect(file.document.getText(fanOuts()[0].range)).toBe('COUNT(o.total)');
  await applyAction(file, 'COUNT', /fan-out in this file/);
  await untilGone(file, 'fan-out');

  const other = editor.open(path.join(folder, 'other.sql'), FAN_OUT);
  await other.diagnostic('fan-out');
  await editor.execute(actionTitled(await other.codeActions('SUM'), /fan-out for good/).command);
  await untilGone(other, 'fan-out');
  const { ignore } = JSON.parse(fs.readFileSync(path.join(folder, 'jedi-sql.json'), 'utf8'));
  expect(ignore).toEqual([{ code: 'fan-out', subject: expect.any(String) }]);
});

test('a pinned dependency becomes an error when the data breaks it', async () => {
  const { file, database } = await openShop(ORDERS);
  await file.hoverUntil('JOIN', /\d+ dependencies in all/);
  await applyAction(file, 'JOIN', /^Pin .*c\.zip -> c\.city/);
  expect(file.text).toBe(`-- jedi-sql expect c.zip -> c.city\n${ORDERS}`);
  makeSqlite("PRAGMA busy_timeout = 30000; UPDATE customers SET city = 'Elsewhere' WHERE id = 1", database);
  expect((await file.diagnostic('broken-expectation')).severity).toBe(1);
});

test('a diagnostic never goes away while its statement is edited or its data is measured again', async () => {
  const { file, editor, database } = await openShop(FAN_OUT);
  await file.diagnostic('fan-out');
  const before = editor.published(file.uri).length;
  for (const line of [1, 2, 3]) {
    file.replace('SELECT', '\nSELECT ');
    await until(() => file.diagnostics.some(({ range }) => range.start.line === line));
  }
  const { message: older } = await file.diagnostic('fan-out');
  makeSqlite('PRAGMA busy_timeout = 30000; INSERT INTO items VALUES (361, 1, 1)', database);
  await until(async () => (await file.diagnostic('fan-out')).message !== older);
  for (const diagnostics of editor.published(file.uri).slice(before)) {
    expect(codesOf(diagnostics).filter((code) => code === 'fan-out')).toHaveLength(1);
  }
});

test('a mistake in a directive is marked', async () => {
  const { file } = await openShop(
    `-- jedi-sql expect nothing\n${ORDERS}-- jedi-sql connection typo\n${ORDERS}`,
  );
  await until(() =>
    file.diagnostics.some(({ message }) => message.includes('no connection named typo; known: shop.db')),
  );
  await file.hoverUntil('JOIN', /Show all/);
  expect(file.diagnostics.filter(({ range }) => range.start.line === 0)).toHaveLength(1);
});

test('a plain editor gets text hovers, and rows and profiles as files', async () => {
  const capabilities = { window: { showDocument: { support: true } } };
  const { file, editor } = await openShop(FAN_OUT, { options: {}, capabilities });
  expect(await file.hoverUntil('JOIN', /dependencies/)).toMatch(/^One row for each item · 360 rows/);
  const { href } = (await file.diagnostic('fan-out')).codeDescription;
  expect(href).toMatch(/#fan-out$/);
  expect(fs.readFileSync(fileURLToPath(href), 'utf8')).toMatch(/^#+ `?fan-out/m);
  await editor.execute(actionTitled(await file.codeActions('SUM'), /^Show the rows/));
  await editor.execute(actionTitled(await file.codeActions('JOIN'), /Show all/));
  const shown = editor.messages('window/showDocument').map(({ uri }) => fileURLToPath(uri));
  expect(shown.map((name) => fs.readFileSync(name, 'utf8'))).toEqual([
    expect.stringContaining('```sql'),
    expect.stringContaining('i.order_id'),
  ]);
  expect(editor.received.filter(({ method }) => method.startsWith('jediSql/'))).toEqual([]);

  editor.notify('workspace/didChangeConfiguration', {
    settings: { jediSql: { rules: { 'fan-out': 'error' } } },
  });
  await until(async () => (await file.diagnostic('fan-out')).severity === 1);
  await editor.stop();
  expect(shown.filter((name) => fs.existsSync(name))).toEqual([]);
});
