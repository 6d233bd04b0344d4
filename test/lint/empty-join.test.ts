import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE notes (order_id INTEGER REFERENCES orders); INSERT INTO notes VALUES (NULL), (NULL);
  CREATE TABLE depots (spaced TEXT, shouted TEXT); INSERT INTO depots VALUES (' Oslo', 'OSLO'), ('Lyon ', 'LYON');`);
const check = ruleChecker('empty-join', db);

test('blames the column that NATURAL adds, and joins without it', async () => {
  const [finding] = await check(
    'SELECT * FROM products «NATURAL JOIN» categories',
    /Without products.name = categories.name, 3 pairs/,
  );
  expect(finding.fixed).toEqual(['SELECT * FROM products JOIN categories USING (category_id)']);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(3);
});

test('says so when the key is always NULL', () =>
  check('SELECT * FROM notes n JOIN orders o ON «o.id = n.order_id»', /n.order_id is NULL in every row/));

test.each([
  ['spaced', /only in spaces around them/, 'c.city = TRIM(d.spaced)'],
  ['shouted', /only in letter case.*3 pairs/, 'LOWER(c.city) = LOWER(d.shouted)'],
])('names what is untidy in a %s key', async (column, message, condition) => {
  const [finding] = await check(`SELECT * FROM depots d JOIN customers c ON «c.city = d.${column}»`, message);
  expect(finding.fixed[0]).toContain(condition);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(3);
});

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
  'SELECT * FROM orders o JOIN payments p ON p.order_id = o.id AND «p.amount > o.total»',
  'UPDATE customers SET city = p.name FROM products p WHERE «p.name = customers.name»',
])('fires on %s', (sql) => check(sql));

test.each([
  'SELECT * FROM notes n LEFT JOIN orders o ON o.id = n.order_id',
  `SELECT * FROM items i JOIN orders o ON o.id = i.order_id AND o.placed > date('now')`,
  `SELECT * FROM (SELECT city FROM customers WHERE id = 1) a JOIN (SELECT city FROM customers WHERE id = 2) b USING (city)`,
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
