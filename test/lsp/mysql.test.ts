import path from 'node:path';
import { expect, test } from 'vitest';
import { describeConnection } from '../../server/src/core/connection';
import { folderWith } from '../support/cli';
import { until } from '../support/lsp-client';
import { onEachServer } from '../support/servers';
import { actionTitled, linksIn, ORDERS, project, SHOP, startEditor, workersOf } from './fixtures';

onEachServer('the editor', (server) => {
  const entryOf = ({ host, port, user, database }) => ({ host, port, user, database });

  async function openProject(spec, sql, options) {
    const folder = folderWith({ 'jedi-sql.json': project({ connections: { live: entryOf(spec) } }) });
    const editor = await startEditor({ folders: [folder], ...options });
    return { editor, file: editor.open(path.join(folder, 'q.sql'), sql) };
  }

  test('a server is left alone until it is chosen, and its password comes from the client', async () => {
    const spec = await server.makeDatabase(SHOP);
    const passwords = { [describeConnection(spec)]: 'wrong' };
    const { editor, file } = await openProject(spec, `-- jedi-sql connection live\n${ORDERS}`, { passwords });
    const offer = await file.hoverUntil('JOIN', /not contacted until/);
    const [{ id: connection }] = await editor.request('jediSql/connections', {});
    await editor.request('jediSql/refresh', {});
    await expect(editor.request('jediSql/review', { connection })).rejects.toThrow('not contacted');
    expect([workersOf(editor), editor.messages('jediSql/password')]).toEqual([[], []]);

    await editor.execute(linksIn(offer)['Connect to live']);
    await file.hoverUntil('JOIN', /Enter Password/);
    expect(await editor.request('jediSql/connections', {})).toMatchObject([
      { state: 'failed', passwordRefused: true },
    ]);
    passwords[describeConnection(spec)] = spec.password;
    await editor.request('jediSql/refresh', { connection });
    await file.hoverUntil('JOIN', /120 rows[^]*c\.zip → c\.city/);
    expect(await editor.request('jediSql/testConnection', { spec })).toEqual({ tables: 3 });
    expect(JSON.stringify(editor.received)).not.toContain(spec.password);

    await editor.request('jediSql/forgetConnection', { connection });
    await file.hoverUntil('JOIN', /not contacted until/);
  });

  test("in another editor, a project's server takes a code action, and the user's own does not", async () => {
    const spec = await server.makeDatabase(SHOP);
    await server.run(`ALTER USER '${spec.user}'@'localhost' IDENTIFIED BY ''`);
    const settings = { connections: { own: { ...entryOf(spec), socket: server.socket } } };
    const sql = `${ORDERS}-- jedi-sql connection own\n# it's\n${ORDERS.toLowerCase().replace('orders', `\`${spec.database}\`.orders`)}`;
    const { editor, file } = await openProject(spec, sql, { options: {}, settings });
    await file.hoverUntil('join', /120 rows/);
    await file.hoverUntil('JOIN', /not contacted until/);
    await editor.execute(actionTitled(await file.codeActions('JOIN'), /Connect to live/));
    await file.hoverUntil('JOIN', /120 rows/);
  });

  test('answers follow a write, and come back after the server stops in mid-read', async () => {
    const spec = await server.makeDatabase(SHOP);
    const address = describeConnection(spec);
    const options = { extended: true, choices: { version: 1, files: {}, servers: [address] } };
    const { editor, file } = await openProject(spec, ORDERS, {
      options,
      passwords: { [address]: spec.password },
    });
    await file.hoverUntil('JOIN', /120 rows/);
    await server.run('DELETE FROM items; DELETE FROM orders WHERE id > 100', spec);
    await until(async () => (await file.inlayHints())[0]?.label === ' N:1 · 100 rows');

    const slow =
      'SELECT * FROM (SELECT SUM(a.id * b.id + c.id * d.id + e.id) AS slow FROM orders a, orders b, orders c, orders d, orders e) s, customers';
    file.replace(';', `;\n${slow}`);
    const running =
      "SELECT id FROM information_schema.processlist WHERE info LIKE '%SUM(%' AND user <> 'root'";
    await until(async () => (await server.run(running)).length > 0);
    await server.stop();
    file.replace(slow, '');
    await server.start();
    await server.run('DELETE FROM orders WHERE id > 90', spec);
    await file.hoverUntil('JOIN', /· 90 rows/);

    await server.stop();
    await editor.request('jediSql/refresh', {});
    expect(await file.hover('JOIN')).toMatch(/not profiled[^]*Retry/);
    await server.start();
    await until(async () => (await file.inlayHints())[0]?.label === ' N:1 · 90 rows');
  });
});
