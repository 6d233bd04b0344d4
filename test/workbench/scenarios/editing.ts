import { expect, test } from 'vitest';
import { bareExample, eventually, scene, textOf, useWindow } from '../stage';

export function editingTheExample(workbench) {
  const stage = useWindow(workbench, bareExample);
  const warnings = () => stage.window.editor.locator('.squiggly-warning').count();

  test('a diagnostic shows its rows and their SQL', async () => {
    const { window } = stage;
    await window.openFile('orders.sql');
    const hover = await window.hover('SUM(o.total)', { until: 'fan-out' });
    expect(await hover.innerText()).toMatch(/513,290\.98.*117,801\.40/);
    await scene(window, 'diagnostic');

    await window.quickFix('SUM(o.total)', 'Show the rows behind fan-out', () => scene(window, 'quick-fix'));
    await window.webview().locator('tbody tr').first().waitFor();
    expect(await window.webview().locator('pre').innerText()).toMatch(/^SELECT .*"order_items"/s);
    await scene(window, 'rows');
    await window.palette('View: Close Editors in Other Groups');
  });

  test('its quick fix rewrites the query, and the warning goes', async () => {
    const { window } = stage;
    await eventually(warnings).toBe(1);
    await window.quickFix('SUM(o.total)', /before the join/);
    await eventually(() => window.editorText()).toMatch(/JOIN \(\s*SELECT/);
    await eventually(() => window.editorText()).toContain('1:1 · 1,500 rows');
    await eventually(warnings).toBe(0);
  });

  test('a dependency is pinned from the tree', async () => {
    const { window } = stage;
    await window.showView('JEDI SQL');
    await window.treeAction('c.zip → c.city, c.state', 'Pin as an Expectation');
    await eventually(() => window.editorText()).toContain('-- jedi-sql expect c.zip -> c.city, c.state');
  });

  test("a table's row gives its keys, normal form and migration", async () => {
    const { window } = stage;
    await window.page.getByRole('button', { name: 'Joins Section' }).click();
    await window.expand('shop.db', /^customers$/);
    await window.treeItem('2NF · 317 rows').waitFor();
    await window.treeItem('declared key').waitFor();
    await scene(window, 'tables');
    await window.treeItem('Open the migration').click();
    await eventually(() => window.editorText()).toContain('new table zips');
  });

  test('a finding is ignored for good', async () => {
    const { window, folder } = stage;
    await window.treeAction('transitive-dependency', 'Ignore for Good');
    await eventually(() => textOf(folder, 'jedi-sql.json')).toContain('"code": "transitive-dependency"');
    await window.treeItem('transitive-dependency').waitFor({ state: 'detached' });
  });
}
