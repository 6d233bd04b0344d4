import fs from 'node:fs';
import net from 'node:net';
import { once } from 'node:events';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith, runCli } from '../support/cli';
import { until, uriOf } from '../support/lsp-client';
import { makeSqlite } from '../support/sqlite';
import { ORDERS, SHOP, startEditor } from './fixtures';

async function openIn(files) {
  const folder = folderWith(files);
  const editor = await startEditor({ folders: [folder] });
  const file = editor.open(path.join(folder, 'q.sql'), ORDERS);
  const connection = async () => (await editor.request('jediSql/fileStatus', { uri: file.uri })).connection;
  return { folder, editor, file, connection };
}

test('migrations are enough, answers follow their edits, and a new database takes over', async () => {
  const { folder, editor, file, connection } = await openIn({ 'db/migrations/1.sql': SHOP });
  await file.hoverUntil('JOIN', /many-to-one/i);
  expect(await connection()).toMatchObject({ name: 'db/migrations', schemaOnly: true });

  fs.writeFileSync(
    path.join(folder, 'db/migrations/2.sql'),
    'CREATE UNIQUE INDEX one ON orders (customer_id)',
  );
  await file.hoverUntil('JOIN', /one-to-one/i);

  const database = makeSqlite(SHOP, path.join(folder, 'dev.db'));
  editor.notify('workspace/didChangeWatchedFiles', { changes: [{ uri: uriOf(database), type: 1 }] });
  await file.hoverUntil('JOIN', /120 rows/);
  const table = { connection: (await connection()).id, table: 'orders' };
  expect(await editor.request('jediSql/tableLocation', table)).toEqual({
    uri: uriOf(path.join(folder, 'db/migrations/1.sql')),
    range: { start: { line: 2, character: 15 }, end: { line: 2, character: 21 } },
  });
});

test('migrations that are code are explained', async () => {
  const { file } = await openIn({ 'shop/migrations/0001_initial.py': '' });
  await file.hoverUntil('JOIN', /is code[^]*a dump/);
});

test('a server from .env is contacted only once it is chosen, and its password is never shown', async () => {
  let visits = 0;
  const listener = net.createServer((socket) => socket.destroy(void visits++)).listen(0, '127.0.0.1');
  await once(listener, 'listening');
  onTestFinished(() => void listener.close());
  const url = `mysql://me:hunter2@127.0.0.1:${listener.address().port}/shop`;
  const { folder, editor, file, connection } = await openIn({ '.env': `DATABASE_URL=${url}` });
  const hover = await file.hoverUntil('JOIN', /not contacted/);
  const unchosen = await runCli(['lint'], { cwd: folder, input: ORDERS });
  expect([visits, unchosen.status, unchosen.stderr]).toEqual([0, 2, expect.stringContaining('--db .env')]);

  const chosen = await runCli(['lint', '--db', '.env'], { cwd: folder, input: ORDERS });
  expect(visits).toBeGreaterThan(0);
  await editor.request('jediSql/chooseConnection', { connection: (await connection()).id });
  const failed = await until(connection, ({ state }) => state === 'failed');
  const shown = [hover, unchosen, chosen, failed, editor.log, editor.messages('jediSql/choicesChanged')];
  expect(JSON.stringify(shown)).not.toContain('hunter2');
});
