import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../../support/cli';
import { makeSqlite } from '../../support/sqlite';
import { bareExample, eventually, filesUnder, scene, textOf, useWindow } from '../stage';

export function firstMinute(workbench) {
  const stage = useWindow(workbench, bareExample);

  test('with no settings, a hover shows the dependencies of the join', async () => {
    const { window, folder } = stage;
    await window.openFile('orders.sql');
    await eventually(() => window.editorText()).toContain('N:1 · 1,485 rows');
    const hover = await (await window.hover('JOIN customers', { until: 'Show all' })).innerText();
    expect(hover).toMatch(/One row for each order · 1,485 rows[^]*orders ⋈ customers · many-to-one/);
    expect(hover).toContain('c.zip → c.city, c.state');
    await window.statusItem('JEDI: shop.db').waitFor();
    expect(fs.readdirSync(folder).filter((name) => !/\.(sql|db)$/.test(name))).toEqual([]);
    await scene(window, 'hover');
  });

  test('the tree leads with the ranked few, and lists the rest by origin', async () => {
    const { window } = stage;
    await window.showView('JEDI SQL');
    await window.treeItem('o.customer_email ≈ c.email').waitFor();
    await window.treeAction('c.zip → c.city, c.state', 'Copy');
    await eventually(() => window.page.evaluate('navigator.clipboard.readText()')).toBe(
      'c.zip → c.city, c.state',
    );
    await scene(window, 'tree');

    await window.expand('Within one table');
    await window.treeItem(/^o\.id → o\.total$/).waitFor();
    await window.treeItem('Within one table').click();
  });

  test('a row of the tree jumps to its join', async () => {
    const { window } = stage;
    await window.treeItem('orders ⋈ order_items').click();
    await window.statusItem('Ln 9, Col 5').waitFor();
  });

  test('the tree follows the data', async () => {
    const { window, folder } = stage;
    makeSqlite("UPDATE customers SET state = 'XX' || id", path.join(folder, 'shop.db'));
    await window.treeItem(/^c\.zip → c\.city$/).waitFor();
  });

  test('inlay hints can be turned off', async () => {
    const { window } = stage;
    await window.palette('JEDI: Toggle Inlay Hints');
    await eventually(() => window.editorText()).not.toContain('N:1');
    await window.palette('JEDI: Toggle Inlay Hints');
    await eventually(() => window.editorText()).toContain('N:1');
  });

  test('an untitled file works too, also after a restart of the server', async () => {
    const { window } = stage;
    await window.palette('JEDI: Restart Language Server');
    await window.palette('File: New Untitled Text File');
    await window.palette('Change Language Mode');
    await window.input.fill('(sql)');
    await window.pick('(sql)');
    await window.quickInput.waitFor({ state: 'hidden' });
    await window.page.keyboard.insertText(
      'SELECT 1 FROM products p JOIN categories g ON g.id = p.category_id',
    );
    await eventually(() => window.editorText()).toContain('N:1 · 60 rows');
  });
}

export function walkthrough(workbench) {
  const stage = useWindow(workbench, () => folderWith({ 'notes.txt': '' }));

  test('it opens a working, writable copy of the example', async () => {
    const { window } = stage;
    await window.showView('JEDI SQL');
    await window.page.getByRole('button', { name: 'Add Connection' }).last().waitFor();
    await scene(window, 'welcome');

    await window.palette('JEDI: Get Started');
    const page = window.page.locator('.gettingStartedContainer');
    await page.getByText('Get Started with JEDI SQL').last().waitFor();
    await eventually(() =>
      page.locator('.getting-started-media img').evaluate((image) => image.naturalWidth),
    ).toBeGreaterThan(0);
    await scene(window, 'walkthrough');
    await page.getByRole('button', { name: 'Open the Example' }).last().click();
    await window.hover('JOIN customers', { until: 'c.zip → c.city' });

    await window.goTo(1);
    await window.page.keyboard.insertText('-- mine\n');
    await window.page.keyboard.press('ControlOrMeta+s');
    const copies = () => filesUnder(workbench.userData).filter((file) => file.endsWith('orders.sql'));
    await eventually(() => copies().map((file) => textOf(file).split('\n')[0])).toEqual(['-- mine']);
  });
}

export function untrustedWorkspace(workbench) {
  const stage = useWindow(workbench, bareExample);
  const log = () =>
    filesUnder(workbench.userData)
      .filter((file) => file.endsWith('JEDI SQL.log'))
      .map((file) => textOf(file))
      .join('');

  test('nothing connects until the workspace is trusted', async () => {
    const { window } = stage;
    await window.openFile('orders.sql');
    await window.statusItem('JEDI: restricted').waitFor();
    await window.showView('JEDI SQL');
    await window.page.getByText('No database is opened until you trust').waitFor();
    await scene(window, 'untrusted');
    expect(await window.editorText()).not.toContain('N:1');
    expect(log()).not.toContain('shop.db');

    await window.statusItem('JEDI: restricted').click();
    await window.page.getByRole('button', { name: 'Trust', exact: true }).click();
    await eventually(() => window.page.locator('.workspace-trust-header').innerText()).toContain('You trust');
    await window.palette('View: Close Editor');
    await window.hover('JOIN customers', { until: 'many-to-one' });
    await eventually(log).toContain('shop.db');
  });
}
