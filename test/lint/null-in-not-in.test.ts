import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('null-in-not-in', db);
const OUTER = 'SELECT id FROM customers WHERE';

test.each(['', ' WHERE total > 0 OR id = 1'])('leaves the NULLs out of a subquery%s', async (where) => {
  const [finding] = await check(`${OUTER} id «NOT IN» (SELECT customer_id FROM orders${where})`);
  expect(finding.severity).toBe('warning');
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['4']]);
});

test('only informs where a parameter decides', async () => {
  const [finding] = await check(`${OUTER} id «NOT IN» (SELECT customer_id FROM orders WHERE total > ?)`);
  expect(finding.severity).toBe('information');
});

test.each([
  `${OUTER} NOT id «IN» (SELECT customer_id FROM orders)`,
  `${OUTER} id «NOT IN» (SELECT id FROM products UNION SELECT customer_id FROM orders)`,
  `${OUTER} id «NOT IN» (SELECT i.id FROM orders o LEFT JOIN items i ON i.order_id = o.id)`,
])('fires on %s', (sql) => check(sql));

test.each([
  `${OUTER} id IN (SELECT customer_id FROM orders)`,
  `${OUTER} id NOT IN (SELECT customer_id FROM orders WHERE total > 10)`,
  `${OUTER} id NOT IN (SELECT customer_id FROM orders WHERE customer_id > ?)`,
  'SELECT id FROM orders WHERE id NOT IN (SELECT order_id FROM items)',
])('is silent on %s', (sql) => check(sql));
