import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE notes (order_id INTEGER REFERENCES orders); INSERT INTO notes VALUES (NULL), (NULL);`);
const check = ruleChecker('empty-join', db);

test('blames the column that NATURAL adds, and joins without it', async () => {
  const [finding] = await check(
    'SELECT * FROM products «NATURAL JOIN» categories',
    /Without products.name = categories.name, 3 rows/,
  );
  expect(finding.fixed).toEqual(['SELECT * FROM products JOIN categories USING (category_id)']);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(3);
});

test('says so when the key is always NULL', () =>
  check('SELECT * FROM notes n JOIN orders o ON «o.id = n.order_id»', /n.order_id is NULL in every row/));

test('gives the size of both sides', () =>
  check(
    'SELECT * FROM customers c JOIN products p ON «p.name = c.name»',
    /4 rows of customers and the 3 rows of products/,
  ));

test.each([
  'SELECT * FROM customers c LEFT JOIN products p ON «p.name = c.name»',
  'SELECT * FROM customers c, products p WHERE «p.name = c.name»',
  'SELECT * FROM orders o JOIN items i ON i.order_id = o.id AND «i.quantity = 77»',
  'SELECT * FROM customers c JOIN products p ON «p.name = c.name» JOIN items i ON i.product_id = p.id',
  'SELECT * FROM notes n LEFT JOIN orders o ON «o.id = n.order_id»',
  'SELECT * FROM orders o JOIN payments p ON p.order_id = o.id AND «p.amount > o.total»',
  'UPDATE customers SET city = p.name FROM products p WHERE «p.name = customers.name»',
])('fires on %s', (sql) => check(sql));

test.each([
  'SELECT * FROM orders o JOIN refunds r ON r.order_id = o.id',
  'SELECT * FROM orders o JOIN items i ON i.order_id = o.id WHERE i.quantity = 77',
  'SELECT * FROM customers a JOIN customers b ON a.email = b.email AND a.id < b.id',
  'SELECT * FROM orders o JOIN payments p ON p.order_id = o.id WHERE p.amount > o.total',
  'SELECT * FROM orders o JOIN payments p ON p.order_id = o.id AND o.id = 2 AND p.amount <> o.total',
  'SELECT * FROM orders o LEFT JOIN items i ON 1 = 0',
  `SELECT * FROM employees a LEFT JOIN employees b ON b.id = a.manager_id
   LEFT JOIN employees c ON c.id = b.manager_id LEFT JOIN employees d ON d.id = c.manager_id`,
  'SELECT * FROM orders o JOIN items i ON i.order_id = :id',
])('is silent on %s', (sql) => check(sql));
