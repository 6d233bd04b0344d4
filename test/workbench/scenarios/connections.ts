import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../../support/cli';
import { useServer } from '../../support/servers';
import { makeSqlite, scratchFolder } from '../../support/sqlite';
import { valuesOf } from '../../support/tables';
import { eventually, filesUnder, scene, textOf, useWindow } from '../stage';

const QUERY = 'SELECT * FROM sales s\nJOIN stores t ON t.id = s.store_id;';

function shopScript(sales) {
  return `
    CREATE TABLE stores (id INT PRIMARY KEY, zip INT, city INT);
    CREATE TABLE sales (id INT PRIMARY KEY, store_id INT);
    INSERT INTO stores VALUES ${valuesOf(120, (at) => [at + 1, (at + 1) % 30, ((at + 1) % 30) % 11])};
    INSERT INTO sales VALUES ${valuesOf(sales, (at) => [at + 1, ((at + 1) % 120) + 1])};`;
}

export function manyConnections(workbench) {
  const elsewhere = path.join(scratchFolder(), 'archive.db');
  const stage = useWindow(workbench, () => {
    const root = folderWith({
      'east/east.sql': QUERY,
      'west/west.sql': QUERY,
      'both.code-workspace': { folders: [{ path: 'east' }, { path: 'west' }] },
    });
    makeSqlite(shopScript(240), path.join(root, 'east', 'east.db'));
    makeSqlite(shopScript(360), path.join(root, 'west', 'west.db'));
    const spares = Array.from({ length: 101 }, (_, at) => `CREATE TABLE t${1000 + at} (a INT);`);
    makeSqlite(shopScript(480) + spares.join(''), elsewhere);
    return path.join(root, 'both.code-workspace');
  });

  test('each folder uses its own database, and the status bar switches it', async () => {
    const { window } = stage;
    await window.openFile('east.sql');
    await eventually(() => window.editorText()).toContain('N:1 · 240 rows');
    await window.openFile('west.sql');
    await eventually(() => window.editorText()).toContain('N:1 · 360 rows');

    await window.statusItem('JEDI: west.db').click();
    await window.quickInput.getByText('current').waitFor();
    await scene(window, 'switch');
    await window.pick('east.db');
    await eventually(() => window.editorText()).toContain('N:1 · 240 rows');
  });

  test('a SQLite file is added, and its tables are paged', async () => {
    const { window, folder } = stage;
    await window.palette('JEDI: Add Connection');
    await window.pick('SQLite file');
    await window.choosePath(elsewhere);
    await window.notification('Connected to archive: 103 tables').waitFor();
    await eventually(() => window.editorText()).toContain('N:1 · 480 rows');
    expect(textOf(path.dirname(folder), 'west', '.vscode', 'settings.json')).toContain('archive.db');

    await window.showView('JEDI SQL');
    await window.expand(/^archive$/);
    const scrolledTo = async (label) => {
      await window.treeItem(/^t1\d+$/).press('End');
      return window.treeItem(label).isVisible();
    };
    await eventually(() => scrolledTo('100 of 103 shown')).toBe(true);
    await window.treeItem('Show more').click();
    await eventually(() => scrolledTo('t1100')).toBe(true);
  });
}

export function mariaDbConnection(workbench) {
  const server = useServer('MariaDB', ['--userstat=1']);
  let shop, legacy;
  const stage = useWindow(workbench, async () => {
    shop = await server.makeDatabase(shopScript(240), { name: 'shop' });
    legacy = await server.makeDatabase(shopScript(360), { name: 'legacy' });
    const { host, port, user, database } = legacy;
    const entry = {
      name: 'old',
      driver: 'MariaDB',
      server: host,
      port,
      username: user,
      database,
      askForPassword: true,
    };
    return folderWith({ 'q.sql': QUERY, '.vscode/settings.json': { 'sqltools.connections': [entry] } });
  });
  const settings = () => JSON.parse(textOf(stage.folder, '.vscode', 'settings.json') || '{}');

  test('Add Connection tests the password before it saves anything', async () => {
    const { window } = stage;
    await window.openFile('q.sql');
    await window.statusItem('JEDI: no connection').waitFor();
    // The most talkative logs that a user can ask for.
    await window.palette('Developer: Set Log Level');
    await window.pick('Trace');

    const hover = await window.hover('JOIN', { until: 'Add Connection' });
    await scene(window, 'no-connection');
    await hover.getByRole('link', { name: 'Add Connection' }).click();
    await window.quickInput.getByText('Import from SQLTools').waitFor();
    await scene(window, 'add-kind');
    await window.pick('MySQL or MariaDB');
    await window.answer(`${shop.host}:99999`, { prompt: 'Address' });
    await window.answer(shop.host, { prompt: 'a number from 1 to 65535' });
    await window.quickInput.getByText('User name').waitFor();
    await window.quickInput.getByRole('button', { name: 'Back' }).click();
    await window.answer(`${shop.host}:${shop.port}`, { prompt: 'Address' });
    await window.answer(shop.user, { prompt: 'User name' });
    await window.answer('not the password', { prompt: 'secret storage' });
    await window.answer(shop.database, { prompt: 'Database that holds' });
    await window.quickInput.getByText('Access denied').waitFor();
    await scene(window, 'add-refused');
    expect(settings()['jediSql.connections']).toBeUndefined();

    await window.answer(shop.password, { prompt: 'Add Connection: Password' });
    await window.answer(shop.database, { prompt: 'Database that holds' });
    await window.answer('sales', { prompt: 'Connected: 2 tables' });
    await window.quickInput.getByText('Only on request').waitFor();
    await scene(window, 'add-when');
    await window.pick('Automatically');
    await window.notification('Connected to sales').waitFor();
    const { host, port, user, database } = shop;
    expect(settings()['jediSql.connections']).toEqual({ sales: { host, port, user, database } });
  });

  test('a hover there shows its dependencies', async () => {
    const hover = await stage.window.hover('JOIN', { until: 't.zip → t.city' });
    expect(await hover.innerText()).toMatch(/240 rows.*many-to-one/s);
    await scene(stage.window, 'mariadb-hover');
  });

  test('a connection from SQLTools is left alone until it is chosen', async () => {
    const { window } = stage;
    await window.palette('JEDI: Import Connections from SQLTools');
    await window.quickInput.getByText('legacy_user@').waitFor();
    await window.quickInput.getByRole('button', { name: 'OK' }).click();
    await window.notification('Imported 1 connection').waitFor();
    await window.showView('JEDI SQL');
    await window.expand(/^old$/);
    await window.treeItem('Connect to old').waitFor();
    const visitors = await server.run('SELECT user FROM information_schema.user_statistics');
    expect(visitors.flat()).toContain(shop.user);
    expect(visitors.flat()).not.toContain(legacy.user);

    await window.statusItem('JEDI: sales').click();
    await window.pick('legacy_user@');
    const enterPassword = window.notification('old:').getByRole('button', { name: 'Enter Password' });
    await enterPassword.waitFor();
    await scene(window, 'password-refused');
    await enterPassword.click();
    await window.answer(legacy.password, { prompt: 'secret storage' });
    await eventually(() => window.editorText()).toContain('N:1 · 360 rows');
  });

  test('the choice and the password outlast the window', async () => {
    const { window } = stage;
    await window.reload();
    await window.statusItem('JEDI: old').waitFor();
    await eventually(() => window.editorText()).toContain('N:1 · 360 rows');
  });

  test('no file holds a password', () => {
    const files = [...filesUnder(workbench.userData), ...filesUnder(stage.folder)];
    expect(files.filter((file) => textOf(file).includes(`${shop.user}@`))).not.toEqual([]);
    const secrets = [shop.password, legacy.password].flatMap((secret) => [
      secret,
      encodeURIComponent(secret),
    ]);
    const leaks = (text) => secrets.some((secret) => text.includes(secret));
    expect(files.filter((file) => leaks(textOf(file)))).toEqual([]);
    expect(leaks(workbench.log())).toBe(false);
  });

  test('Remove Connection', async () => {
    const { window } = stage;
    await window.palette('JEDI: Remove Connection');
    await window.pick('legacy_user@');
    await window.page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
    await eventually(() => Object.keys(settings()['jediSql.connections'] ?? {})).toEqual(['sales']);
    await window.statusItem('JEDI: sales').waitFor();
  });
}
