import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { linksIn, openShop, ORDERS, project, SHOP, startEditor } from './fixtures';

const DONE = /Show all/;

test('each keyword of a join shows its own step, with no set-up', async () => {
  const { file } = await openShop(`SELECT * FROM items i JOIN orders o ON o.id = i.order_id
      LEFT JOIN customers c ON c.id = o.customer_id AND c.id <= 50;
    SELECT * FROM orders, customers WHERE customers.id = customer_id;
    SELECT * FROM orders a CROSS JOIN orders b USING (id);
    SELECT * FROM customers c WHERE EXISTS (SELECT 1 FROM orders WHERE customer_id = c.id AND id <= 10)
      AND c.id NOT IN (SELECT customer_id FROM orders WHERE id <= 5);`);
  const first = await file.hoverUntil('JOIN', /in all/);
  expect(first).toMatch(
    /^\*\*One row for each item\*\* · 360 rows[^]*\*\*items ⋈ orders\*\* · many-to-one · every row on both/,
  );
  expect(await file.hoverUntil('ON o', DONE)).toMatch(/\*\*items ⋈ orders\*\*/);
  expect(await file.hoverUntil('LEFT', DONE)).toMatch(
    /360 rows[^]*LEFT JOIN customers\*\* · many-to-one {2}\n60 of 360 .* no match \(kept\)/,
  );
  expect(await file.hoverUntil('orders$0, c', DONE)).toMatch(/120 rows[^]*many-to-one/);
  expect(await file.hoverUntil('USING', DONE)).toMatch(/120 rows[^]*one-to-one/);
  expect(await file.hoverUntil('EXISTS', DONE)).toMatch(/keeps 10 of 60 rows/);
  expect(await file.hoverUntil('NOT IN', DONE)).toMatch(/keeps 55 of 60 rows/);
  expect(await file.hover('SELECT')).toBe('');
});

test('a hover leads with the ranked dependencies, and its links name that join', async () => {
  const { file, editor } = await openShop(ORDERS);
  const hover = await file.hoverUntil('JOIN', /\d+ dependencies in all/);
  expect(hover).toMatch(/`c\.zip → c\.city`.* · observed/);
  const links = linksIn(hover);
  expect(Object.keys(links)).toEqual(['Show all', 'Refresh']);
  const profile = await editor.request('jediSql/profile', { target: links['Show all'].arguments[0] });
  expect(profile).toMatchObject({ status: 'complete', rows: 120 });

  await editor.execute(links.Refresh);
  await file.hoverUntil('JOIN', /120 rows/);
});

test('a hover tells of the whole join so far, and repeats no dependency of an earlier step', async () => {
  const { file } = await openShop(`SELECT c.zip, c.city FROM customers c
    JOIN orders o ON o.customer_id = c.id AND o.id <= 57
    LEFT JOIN items i ON i.order_id = o.id WHERE o.id <= 2`);
  const first = await file.hoverUntil('JOIN', /in all/);
  expect(first).toContain('c.zip → c.city');
  expect(first).not.toContain('WHERE');
  const second = await file.hoverUntil('LEFT', /in all/);
  expect(second).toMatch(/171 rows, 6 after WHERE[^]*Each customer appears up to 3 times/);
  expect(second).toContain('leaves out 3 of 60 rows of customers');
  expect(second).not.toContain('c.zip → c.city');
});

test('it says what is proved and what only observed, with the constraint that would close the gap', async () => {
  const sql = `${ORDERS}SELECT * FROM customers a INNER JOIN customers b ON b.name = a.name;`;
  const { file } = await openShop(sql);
  await file.hoverUntil('JOIN', /Many-to-one is proved/);
  await file.hoverUntil('INNER', /only observed[^]*UNIQUE \(name\) on customers/);
});

test('with only migrations, what is proved still shows, and no count does', async () => {
  const folder = folderWith({ 'migrations/001_init.sql': SHOP });
  const editor = await startEditor({ folders: [folder] });
  const file = editor.open(path.join(folder, 'q.sql'), ORDERS);
  const hover = await file.hoverUntil(
    'JOIN',
    /One row for each order[^]*Many-to-one is proved[^]*Only the schema/,
  );
  expect(hover).not.toMatch(/\d rows?\b/);
  expect(await file.hover('customer_id')).not.toMatch(/\d rows?\b|Not /);
  expect((await file.inlayHints()).map(({ label }) => label)).toEqual([' N:1']);
  expect(await file.definition('customer_id')).toMatchObject({
    uri: expect.stringMatching(/001_init\.sql$/),
    range: { start: { line: 2 } },
  });
});

test('what is proved needs no profile', async () => {
  const files = { 'jedi-sql.json': project({ connections: { big: { path: 'shop.db', onRequest: true } } }) };
  const { file } = await openShop(ORDERS, { files });
  await file.hoverUntil('JOIN', /One row for each order[^]*many-to-one · proved[^]*only on request/);
});

test('a join that cannot be profiled says why, and hides no other', async () => {
  const { file } = await openShop(
    `SELECT COUNT( FROM;\nSELECT * FROM orders LEFT JOIN nowhere ON 1;\n${ORDERS}`,
  );
  await file.hoverUntil('LEFT', /Skipped: .*nowhere/);
  await file.hoverUntil('JOIN customers', /120 rows/);
});

test('partial and unverified answers are marked', async () => {
  const files = { 'jedi-sql.json': project({ limits: { dependencies: 3 } }) };
  const { file, write } = await openShop(ORDERS, { files });
  await file.hoverUntil('JOIN', /Partial: .*limits\.dependencies/);
  write('jedi-sql.json', project({ strategy: 'sampling', verify: false }));
  await file.hoverUntil('JOIN', /Unverified/);
});

test('names of tables and columns show keys, the normal form and findings', async () => {
  const { file } = await openShop('SELECT c.city, o.customer_id FROM customers c, orders o');
  const table = await file.hoverUntil('customers', /NF/);
  expect(table).toMatch(/^\*\*customers\*\* · 2NF · 60 rows/);
  expect(table).toMatch(/`id` \(declared\)/);
  expect(table).toMatch(/`name`, `zip`[^]*Referred to by `orders\.customer_id`/);
  expect(await file.hoverUntil('$0o.customer_id', /NF/)).toMatch(/^\*\*orders[^]*Refers to `customers`/);
  expect(await file.hover('customer_id')).toMatch(/not null · refers to `customers\.id`/);
});

test('a column shows its NULLs, its commonest values and what determines it', async () => {
  const schema = `${SHOP} UPDATE customers SET name = CASE WHEN id <= 15 THEN NULL WHEN id <= 20 THEN 'x' ELSE name END`;
  const { file } = await openShop('SELECT name, city FROM customers', { schema });
  expect(await file.hoverUntil('name', /distinct/)).toMatch(
    /25% NULL \(15 of 60 rows\) · 41 distinct values.*\nCommonest: `x` \(5\)\n/,
  );
  const city = await file.hoverUntil('city', /Determined by `zip` \(observed\), `id` \(declared key\)/);
  expect(city).toMatch(/^\*\*customers\.city\*\* · VARCHAR\(20\)/);
});

test('a CTE shows its columns and its grain', async () => {
  const { file } =
    await openShop(`WITH spent AS (SELECT customer_id, SUM(total) AS amount FROM orders GROUP BY 1)
    SELECT s.amount FROM spent s`);
  await file.hoverUntil('spent', /One row for each `customer_id` \(proved\)[^]*`amount`/);
  expect(await file.hover('s.$0amount')).toContain('`SUM(total) AS amount`');
});

test('names like HTML or command links stay text', async () => {
  const [table, column] = ['<img src=x> [a](command:b)', '`[c](command:d)` **e**'];
  const rows = Array.from({ length: 90 }, (_, n) => `(${n}, ${n % 30}, 'v${(n % 30) % 11}')`);
  const schema = `CREATE TABLE "${table}" (id INTEGER PRIMARY KEY, k, "${column}"); INSERT INTO "${table}" VALUES ${rows};
    CREATE TABLE u (id INTEGER PRIMARY KEY); INSERT INTO u SELECT id FROM "${table}"`;
  const { file } = await openShop(`SELECT t."${column}" FROM "${table}" t JOIN u USING (id)`, { schema });
  const hovers = [
    await file.hoverUntil('JOIN', /in all/),
    await file.hoverUntil('<img', /NF/),
    await file.hover('**e'),
  ];
  for (const hover of hovers) {
    const outsideCode = hover.replace(/(?<!\\)(`+).+?(?<!`)\1(?!`)/g, '');
    expect(outsideCode).toContain('\\<img src=x\\> \\[a\\](command:b)');
    expect(outsideCode).not.toMatch(/(?<!\\)<|(?<!\\)\]\(command:(?!jediSql\.)/);
  }
});
