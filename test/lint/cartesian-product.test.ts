import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('cartesian-product', db);

test('offers the declared key, and CROSS JOIN', async () => {
  const [finding] = await check(
    'SELECT * FROM orders o, «customers c» WHERE o.total > 40 OR o.id = 3',
    /each of 4 rows is paired with each of 6 before filtering/,
  );
  expect(finding.fixed).toEqual([
    'SELECT * FROM orders o, customers c WHERE (o.total > 40 OR o.id = 3) AND o.customer_id = c.id',
    'SELECT * FROM orders o CROSS JOIN customers c WHERE o.total > 40 OR o.id = 3',
  ]);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(3);
});

test('puts an OR that unties the join in parentheses', async () => {
  const [finding] = await check(
    'SELECT o.id FROM orders o, customers c WHERE «o.customer_id = c.id AND o.total = 100 OR o.total = 30»',
    /AND binds more tightly than OR/,
  );
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['1'], ['3']]);
});

test('replaces a comparison of a column with itself', async () => {
  const [finding] = await check('SELECT * FROM orders o JOIN «customers c» ON c.id = c.id', /with itself/);
  expect(finding.fixed[0]).toBe('SELECT * FROM orders o JOIN customers c ON o.customer_id = c.id');
});

test.each([
  'SELECT * FROM orders JOIN «customers»',
  'SELECT * FROM orders o JOIN «customers c» ON o.customer_id = o.customer_id',
  'SELECT * FROM «categories g», orders o, items i WHERE i.order_id = o.id',
  'SELECT * FROM orders o JOIN items i ON i.order_id = o.id, «products p» JOIN categories USING (category_id)',
  'SELECT * FROM shelves NATURAL JOIN «categories»',
  'SELECT * FROM orders CROSS JOIN shelves, «categories»',
  'SELECT * FROM orders o, «customers c» WHERE c.country = ?',
  'SELECT * FROM orders o, «customers c» WHERE c.id = 1',
  "SELECT * FROM orders o, «products p» WHERE p.name = 'Rake'",
  "SELECT * FROM orders o, «products p» WHERE p.name = 'Sold out'",
  'SELECT * FROM orders o JOIN «customers c» ON c.name = :name',
  'UPDATE orders SET total = 0 FROM «customers c» WHERE c.id > 2',
])('fires on %s', (sql) => check(sql));

test.each([
  'SELECT * FROM orders CROSS JOIN customers',
  'SELECT * FROM orders LEFT JOIN customers ON TRUE',
  'SELECT * FROM orders, (SELECT SUM(total) FROM orders) grand',
  'SELECT * FROM products, refunds',
  'SELECT * FROM orders o JOIN customers c ON c.id = ?',
  'SELECT * FROM orders o, customers c WHERE o.customer_id = c.id AND (o.total > 40 OR o.id = 3)',
  'SELECT * FROM orders o LEFT JOIN customers c ON c.id = 1',
  "SELECT c.id, p.id FROM customers c, products p WHERE c.name = 'Alder' AND p.name = 'Rake'",
  'SELECT c.id, p.id FROM customers c, products p WHERE c.name = ? AND p.name = ?',
  'SELECT * FROM orders o, products p WHERE p.id = 1',
  'SELECT * FROM products p, customers c WHERE c.email = :email',
  'SELECT * FROM orders o, products p WHERE o.total > p.price',
  'SELECT * FROM orders o, customers c WHERE o.customer_id = c.id OR o.customer_id IS NULL',
  'SELECT * FROM orders o, products p WHERE EXISTS (SELECT 1 FROM items WHERE order_id = o.id AND product_id = p.id)',
  'SELECT * FROM items i, payments p WHERE i.order_id = ? AND p.order_id = ?',
  'SELECT * FROM items i, payments p WHERE i.order_id = 1 AND p.order_id = 1',
  'SELECT (SELECT COUNT(*) FROM items i, payments p WHERE i.order_id = o.id AND p.order_id = o.id) FROM orders o',
  'SELECT * FROM orders o, customers c WHERE o.customer_id = c.',
  'SELECT * FROM orders o JOIN customers c ON',
])('is silent on %s', (sql) => check(sql));
