import { expect, test } from 'vitest';
import { plainText } from '../../server/src/core/words';
import { profileSql } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, table } from '../support/tables';
import { FLAWED_SHOP } from '../design/flawed-shop';

const shop = makeSqlite(FLAWED_SHOP);
const linesOf = ({ highlights }) =>
  highlights.map(({ statement, evidence, basis }) => `${plainText(statement)} · ${evidence} · ${basis}`);
const rank = async (db, from, settings?) => linesOf(await profileSql(db, `SELECT * FROM ${from}`, settings));

test('copies lead, then dependencies, then the key', async () => {
  const profile = await profileSql(shop, 'SELECT * FROM items i JOIN products p ON p.id = i.product_id');
  expect(linesOf(profile)).toEqual([
    'Copied: i.unit_price always equals p.price · 400 rows, referring to 40 rows of products · observed',
    'i.product_id → i.unit_price holds in items alone · 40 repeated groups · observed',
    'i.id determines every column · a key of items, whose rows the join does not repeat · observed',
  ]);
  const [{ lhs, rhs }] = profile.highlights;
  expect([profile.columns[lhs[0]], profile.columns[rhs[0]]]).toEqual(['p.price', 'i.unit_price']);
});

test('a drifted copy is not repeated as dependencies', async () => {
  expect(await rank(shop, 'orders o JOIN customers c ON c.id = o.customer_id')).toEqual([
    'Drifted: o.contact nearly always equals c.email · 3 of 300 rows differ · observed',
    expect.stringMatching(/^c\.zip → c\.city holds in customers alone · \d+ repeated groups/),
    expect.stringMatching(/^o\.id determines every column/),
  ]);
});

test('an upstaged dependency says where it holds', async () => {
  expect(await rank(shop, 'parcels p JOIN orders o ON o.id = p.order_id')).toContain(
    'p.route → p.carrier holds only in the rows of parcels that the join keeps · 25 repeated groups · observed',
  );
});

const sales = (customers, currency) =>
  makeSqlite(
    table('customers', 'id INT PRIMARY KEY, country', customers, (i) => [i, `K${i % 12}`]) +
      table('sales', 'id INT PRIMARY KEY, customer_id INT, currency', 600, (i) => [
        i,
        noise(i, 1, customers),
        currency(noise(i, 1, customers) % 12),
      ]),
  );
const SALES = 'sales s JOIN customers c ON c.id = s.customer_id';

test('a dependency across the join needs different rows on both sides', async () => {
  const currency = (country) => `M${country % 5}`;
  expect(await rank(sales(120, currency), SALES)).toContain(
    'c.country → s.currency holds across the join · at least 12 repeated groups · observed',
  );
  expect((await rank(sales(14, currency), SALES)).filter((line) => line.includes('across'))).toEqual([]);
});

test('fan-out proves nothing', async () => {
  const db = makeSqlite(
    table('a', 'k INT, x, y', 12, (i) => [i % 3, i, noise(i, 1, 4)]) +
      table('b', 'k INT, n', 300, (i) => [i % 3, i]),
  );
  expect(await rank(db, 'a JOIN b USING (k)')).toEqual([]);
});

test('a large table is screened for copies without missing one', async () => {
  const db = makeSqlite(`CREATE TABLE p (id INTEGER PRIMARY KEY, size); CREATE TABLE c (p_id INT, n, size);
    WITH RECURSIVE r(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM r WHERE n < 119999)
    INSERT INTO c SELECT n / 4, n, n / 4 % 50 FROM r;
    INSERT INTO p SELECT DISTINCT p_id, size FROM c;`);
  expect((await rank(db, 'c JOIN p ON p.id = c.p_id'))[0]).toMatch(/^Copied: c\.size always equals p\.size/);
});

test('at most seven lines', async () => {
  const pairs = [...Array(10).keys()];
  const row = (i) => pairs.flatMap((pair) => [noise(i, pair, 30), noise(i, pair, 30) % 7]);
  const db = makeSqlite(table('t', pairs.flatMap((pair) => [`a${pair}`, `b${pair}`]).join(), 200, row));
  const lines = await rank(db, 't', { limits: { leftSide: 2 } });
  expect(lines).toHaveLength(7);
  for (const line of lines) expect(line).toMatch(/^a(\d) → b\1 · /);
});

test('every strategy ranks alike', async () => {
  const from = `items i JOIN orders o ON o.id = i.order_id JOIN customers c ON c.id = o.customer_id
    LEFT JOIN products p ON p.id = i.product_id`;
  const expected = await rank(shop, from, { strategy: 'selective' });
  expect(expected).toHaveLength(5);
  expect(await rank(shop, from, { strategy: 'sampling' })).toEqual(expected);
  // It sees only a sample of the rows, which cannot vouch for a copy or a key.
  const dependencies = expected.filter((line) => line.includes('→'));
  expect(await rank(shop, from, { strategy: 'pushdown' })).toEqual(expect.arrayContaining(dependencies));
});
