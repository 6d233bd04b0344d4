// Input that trips SQL tools, seen from the editor. Each layer has finer tests of its own.
import { expect, test } from 'vitest';
import { until } from '../support/lsp-client';
import { openShop } from './fixtures';

const SOUND = 'SELECT * FROM items i LEFT JOIN orders o ON o.id = i.order_id;\n';

test.each([
  ["{{ pick('x') }} r ON r.id = o.id", /is a template/],
  ['${x} r ON r.id = o.id', /is a template/],
  ['items i ON i.order_id = o.id::int', /PostgreSQL cast/],
  ['fresh f ON f.id = o.id', /created by the script/],
])('a join with %s is skipped with its reason, and nothing is underlined', async (right, reason) => {
  const { file } = await openShop(
    `CREATE TABLE fresh (id INT);\nSELECT * FROM orders o INNER JOIN ${right};\nSELECT SUM(total) FROM orders, items;`,
  );
  await file.diagnostic('cartesian-product');
  expect((await file.hoverUntil('INNER', reason)).match(/Skipped|Not fully/g)).toEqual(['Skipped']);
  expect(file.diagnostics.filter(({ range }) => range.start.line < 2)).toEqual([]);
});

test('the statements around broken ones keep their hovers', async () => {
  const broken = ['SELECT COUNT( FROM;', 'SELEC 1;', 'SELECT 1);', "SELECT 'open;", 'SELECT 1'];
  const { file } = await openShop(
    broken.map((text, at) => `${text}\n${SOUND.replace('LEFT', `/*${at}*/ LEFT`)}`).join(''),
  );
  for (const at of broken.keys()) await file.hoverUntil(`/*${at}*/ $0LEFT`, /360 rows/);
});

test('keywords, spaces, dots, quotes and emoji in names leave ranges and fixes right', async () => {
  const schema = `CREATE TABLE "a.b 🎉" (lock INTEGER PRIMARY KEY, "left" INT);
    CREATE TABLE "c ""d""" ("e f" INT REFERENCES "a.b 🎉" (lock), "🎉" INT);
    INSERT INTO "a.b 🎉" VALUES (1, 5), (2, 6);
    INSERT INTO "c ""d""" VALUES (1, 1), (1, 2), (2, 3)`;
  const sql = 'SELECT "🎉", left FROM "a.b 🎉" JOIN "c ""d""" ON "e f" = lock GROUP BY lock';
  const { file } = await openShop(sql, { schema });
  await file.hoverUntil('JOIN', /3 rows[^]*one-to-many/);
  expect(await file.hover('left')).toMatch(/^\*\*a\.b 🎉\.left\*\*/);
  const { range } = await file.diagnostic('ambiguous-group-by');
  expect(file.document.getText(range)).toBe('"🎉"');

  const [fix] = await file.codeActions('"🎉"');
  file.apply(fix.edit.changes[file.uri]);
  expect(file.text).toMatch(/GROUP BY lock, .*🎉/);
  await until(() => file.diagnostics.length === 0);
});
