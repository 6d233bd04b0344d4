import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../../support/cli';
import { makeSqlite, series } from '../../support/sqlite';
import { scene, useWindow } from '../stage';

/** No machine counts the rows of `endless` before the test is over, and no limit stops it. */
const DATABASE = `
  CREATE TABLE digits (d INTEGER);
  ${series(1000)} INSERT INTO digits SELECT i FROM n;
  CREATE VIEW endless AS
    SELECT a.d FROM digits a, digits b, digits c, digits e, digits f WHERE a.d + b.d + c.d + e.d + f.d < 0;`;

export function cancelling(workbench) {
  const stage = useWindow(workbench, () => {
    const folder = folderWith({
      'q.sql': 'SELECT * FROM digits a JOIN digits b ON a.d = b.d;',
      '.vscode/settings.json': {
        'jediSql.connections': { big: { path: 'big.db', onRequest: true } },
        'jediSql.limits.timeSeconds': 0,
      },
    });
    makeSqlite(DATABASE, path.join(folder, 'big.db'));
    return folder;
  });

  test('long work shows its stage, and Cancel frees the connection', async () => {
    const { window } = stage;
    await window.openFile('q.sql');
    await window.statusItem('JEDI: big (on request)').waitFor();
    await window.palette('JEDI: Profile Table');
    await window.pick('endless');
    const progress = window.notification(/Profiling endless.*Reading/);
    await progress.waitFor();
    await scene(window, 'progress');
    await progress.getByRole('button', { name: 'Cancel' }).click();
    await progress.waitFor({ state: 'hidden' });

    const hover = await window.hover('JOIN', { until: 'only on request' });
    await scene(window, 'on-request');
    await hover.getByRole('link', { name: 'Profile now' }).click();
    await window.hover('JOIN', { until: /1,000 rows.*one-to-one/s });
    expect(await window.page.locator('.notification-list-item .codicon-error').count()).toBe(0);
  });

  test('an expanded table is read again only on request', async () => {
    const { window, folder } = stage;
    await window.showView('JEDI SQL');
    await window.expand(/^big$/, /^digits$/);
    await window.treeItem('BCNF · 1,000 rows').waitFor();
    makeSqlite('INSERT INTO digits VALUES (1000)', path.join(folder, 'big.db'));
    await window.hover('JOIN', { until: 'may have changed' });
    expect(await window.treeItem('BCNF · 1,000 rows').isVisible()).toBe(true);
    await window.treeAction(/^digits$/, 'Refresh');
    await window.treeItem('BCNF · 1,001 rows').waitFor();
  });
}
