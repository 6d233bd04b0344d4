import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('ambiguous-subquery', db);
const TOTAL = '(SELECT o.total FROM orders o WHERE o.customer_id = c.id)';

test('gives two of the values, and tests for any of them', async () => {
  const [finding] = await check(
    "SELECT id FROM orders WHERE customer_id=«(SELECT id FROM customers WHERE country = 'NO')» ORDER BY id",
    /such as '1' and '2'/,
  );
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['1'], ['2'], ['3']]);
});

test('names the outer row of a correlated one', () =>
  check(`SELECT «${TOTAL}» FROM customers c`, /'50' and '100' where o.customer_id is '1'/));

test.each([
  'SELECT * FROM orders WHERE total > «(SELECT AVG(total) FROM orders GROUP BY customer_id)»',
  'SELECT * FROM orders WHERE customer_id = «(SELECT id FROM customers WHERE city = ?)»',
  `UPDATE customers AS c SET city = «${TOTAL}»`,
])('fires on %s', (sql) => check(sql));

test.each([
  `SELECT ${TOTAL} FROM customers c WHERE c.id > 1`,
  `SELECT ${TOTAL.replace(')', ' LIMIT 1)')} FROM customers c`,
  `SELECT ${TOTAL.replace(')', ' ORDER BY o.placed)')} FROM customers c`,
  `SELECT ${TOTAL.replace('o.total', 'MAX(o.total)')} FROM customers c`,
  "SELECT * FROM customers WHERE country = (SELECT country FROM customers WHERE city = 'Lyon')",
  'SELECT * FROM orders WHERE customer_id = (SELECT id FROM customers WHERE name = ?)',
  'SELECT * FROM items WHERE order_id = (SELECT id FROM orders WHERE discount = ?)',
])('is silent on %s', (sql) => check(sql));
