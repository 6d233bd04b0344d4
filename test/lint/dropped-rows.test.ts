import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE visits (who INTEGER); INSERT INTO visits VALUES (1), (1), (2), (77);`);
const check = ruleChecker('dropped-rows', db);
const ON = 'customers c ON c.id = o.customer_id';

test('tells NULL keys from orphans, and keeps both with LEFT JOIN', async () => {
  const [finding] = await check(
    `SELECT * FROM orders o «INNER JOIN» ${ON}`,
    /2 of 6 rows of orders: 1 where o.customer_id is NULL and 1 where o.customer_id is not in customers/,
  );
  expect(finding.evidence.map(([id]) => id).sort()).toEqual(['5', '6']);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(6);
});

test('swaps the tables when the parent comes first', async () => {
  const [finding] = await check(
    'select o.id from customers c «join» orders o on c.id = o.customer_id',
    /start from orders/,
  );
  expect(finding.fixed).toEqual(['select o.id from orders o left join customers c on c.id = o.customer_id']);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(6);
});

test.each([
  'SELECT * FROM employees e «JOIN» employees boss ON boss.id = e.manager_id',
  'SELECT * FROM stock «JOIN» shelves USING (aisle, slot)',
  'SELECT * FROM orders o, customers c WHERE «c.id = o.customer_id»',
  'SELECT * FROM visits v «JOIN» customers c ON c.id = v.who',
  'WITH c AS (SELECT id, name FROM customers) SELECT * FROM orders o «JOIN» c ON c.id = o.customer_id',
  `SELECT * FROM (SELECT * FROM orders) o «JOIN» ${ON}`,
  `SELECT * FROM orders o «JOIN» ${ON} WHERE o.total < :most`,
])('fires on %s', (sql) => check(sql));

test.each([
  `SELECT * FROM orders o LEFT JOIN ${ON}`,
  'SELECT * FROM orders o JOIN items i ON i.order_id = o.id',
  'SELECT * FROM products p JOIN product_texts t ON t.product_id = p.id',
  `SELECT * FROM items i JOIN orders o ON o.id = i.order_id JOIN ${ON}`,
  `SELECT * FROM orders o JOIN ${ON} WHERE c.country = 'NO'`,
  `SELECT * FROM orders o JOIN ${ON} WHERE o.total > 15`,
  `SELECT * FROM orders o JOIN ${ON} WHERE o.customer_id = ?`,
  'SELECT * FROM employees e JOIN employees boss ON boss.id = e.manager_id WHERE e.manager_id IS NOT NULL',
  'SELECT * FROM items i JOIN orders o ON o.id = i.order_id AND o.total > 60',
  'SELECT * FROM items i JOIN (SELECT * FROM orders WHERE total > 60) o ON o.id = i.order_id',
  'SELECT * FROM items i JOIN payments p ON p.order_id = i.order_id',
  'SELECT * FROM orders o JOIN customers c ON c.id = o.id',
  `SELECT * FROM items WHERE order_id IN (SELECT o.id FROM orders o JOIN ${ON})`,
])('is silent on %s', (sql) => check(sql));
