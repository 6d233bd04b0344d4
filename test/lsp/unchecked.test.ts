import { expect, test } from 'vitest';
import { until } from '../support/lsp-client';
import { FAN_OUT, openShop, ORDERS, project } from './fixtures';

const told = (editor) => editor.log.split('\n').filter((line) => line.includes('not fully checked'));

test('what a rule could not check is said in the hovers of its join and its range, and logged once', async () => {
  const partly = FAN_OUT.replace(';', ' WHERE picked(i.id);');
  const { file, editor } = await openShop(`${ORDERS}${partly}${partly.replace('total', 'id')}`);
  const hover = await file.hoverUntil('INNER', /Not fully checked[^]*Show all/);
  expect(hover.match(/Not fully checked/g)).toHaveLength(1);
  expect(await file.hover('WHERE')).toMatch(/^Not fully checked: [^\n]*filter[^\n]*$/);
  expect(await file.hoverUntil('JOIN customers', /Show all/)).not.toContain('Not fully checked');
  expect(await file.hover('SELECT SUM')).toBe('');

  const foreign = FAN_OUT.replace('INNER', 'inner').replace(';', ' WHERE i.id::int > 1;');
  file.replace(ORDERS, foreign);
  await file.hoverUntil('inner', /Not fully checked: .*PostgreSQL cast/);
  file.replace(foreign, FAN_OUT);
  await file.diagnostic('fan-out');
  await until(() => told(editor).length);
  expect(told(editor)).toEqual([expect.stringMatching(/q\.sql, line 2: .*filter/)]);
  expect(file.diagnostics.filter(({ range }) => range.start.line > 0)).toEqual([]);
});

test('a limit that the profile names is not named again, and a query without a join names it too', async () => {
  const files = { 'jedi-sql.json': project({ limits: { rows: 10 } }) };
  const { file, editor, write } = await openShop(`${FAN_OUT}select name from customers group by zip;`, {
    files,
  });
  await until(() => told(editor).some((line) => /customers .*limits\.rows/.test(line)));
  expect((await file.hover('name')).match(/customers has more than 10 rows/g)).toHaveLength(1);
  expect((await file.hoverUntil('JOIN', /Skipped/)).match(/orders has more than 10 rows/g)).toHaveLength(1);
  expect(file.diagnostics).toEqual([]);

  write('jedi-sql.json', project({}));
  await file.diagnostic('ambiguous-group-by');
  expect(await file.hover('name')).not.toContain('Not fully checked');
});

test('a misspelt rule is named on its directive, and a mistake that is marked is not repeated', async () => {
  const { file } = await openShop(`-- jedi-sql ignore fanout\n-- jedi-sql expect c.zip\n${ORDERS}`);
  await file.hoverUntil('fanout', /there is no rule named fanout/);
  expect(await file.hover('c.zip')).toBe('');
});

test('an editor without our status bar is told when the database has none of the tables', async () => {
  const settings = { defaultConnection: 'shop.db' };
  const { file } = await openShop('SELECT * FROM hive JOIN harvest USING (id);', { options: {}, settings });
  await until(() => file.diagnostics.length);
  expect(file.diagnostics).toMatchObject([
    { severity: 3, message: expect.stringMatching(/^Nothing was checked: shop/) },
  ]);
});

test('the status of a file counts the queries that were passed over', async () => {
  const { file, editor } = await openShop(`${FAN_OUT}SELECT * FROM orders JOIN {{ other }} USING (id);`);
  const status = () => editor.request('jediSql/fileStatus', { uri: file.uri });
  await file.diagnostic('fan-out');
  const { unchecked } = await until(status, ({ pending, unchecked }) => pending === 0 && unchecked);
  expect(unchecked).toEqual({ queries: 1, of: 2, reason: expect.stringContaining('template') });
});
