import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('impossible-filter', db);
const JOIN = 'SELECT * FROM orders o JOIN customers c ON c.id = o.customer_id';

test.each([
  "c.city = 'Oslo' AND «c.city = 'Lyon'»",
  "c.city = 'Oslo' AND «'Oslo' <> c.city»",
  'c.id = 1 AND «o.customer_id = 2»',
  "«c.city IN ('Oslo', 'Bergen')» AND c.city = 'Lyon'",
  'o.total > 50 AND «o.total <= 50»',
  '«o.total BETWEEN 50 AND -10»',
  "o.placed > '2024-03-01' AND «o.placed < '2024-02-01'»",
  'o.discount > 0 AND «o.discount IS NULL»',
  '«o.total > (SELECT MAX(total) FROM orders)»',
  '«c.id NOT IN (SELECT id FROM customers)»',
  '1 GROUP BY c.id HAVING «COUNT(*) = 0»',
])('fires on WHERE %s, which gives no row', async (where) => {
  await check(`${JOIN} WHERE ${where}`, /No row can pass/);
  expect(await rowsOf(db, `${JOIN} WHERE ${where.replace(/[«»]/g, '')}`)).toEqual([]);
});

test('writes IS NULL', async () => {
  const [finding] = await check('select id from orders where «customer_id = null»');
  expect(finding.fixed).toEqual(['select id from orders where customer_id is null']);
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['5']]);
});

test.each([
  '1 = 0',
  "c.city = 'Oslo' OR c.city = 'Lyon'",
  "c.city = 'Oslo' AND c.city = 'OSLO'",
  "c.id = '1' AND c.id = '01'",
  'c.id = 1 AND c.id = 1.0',
  'c.id IN (1, ?) AND c.id = 2',
  'c.id = ? AND c.id = ?',
  'c.city > 50 AND c.city < 6',
  'o.total >= 50 AND o.total <= 50',
  'o.total >= (SELECT MAX(total) FROM orders)',
  'o.total > (SELECT MAX(total) FROM orders WHERE id > 1)',
  'o.total > (SELECT MAX(discount) FROM orders)',
  '1 GROUP BY c.id HAVING COUNT(o.discount) = 0',
])('is silent on WHERE %s', (where) => check(`${JOIN} WHERE ${where}`));
