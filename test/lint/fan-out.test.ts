import { describe, expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { lintSql } from '../support/service';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE prices (product_id INTEGER, since DATE, until DATE);
  INSERT INTO prices VALUES (1, '2023-01-01', '2024-01-01'), (1, '2024-01-01', '2025-01-01');
  CREATE VIEW order_items AS SELECT customer_id, total, product_id, quantity FROM orders JOIN items ON order_id = orders.id;`);
const check = ruleChecker('fan-out', db);
const JOIN = 'FROM orders o JOIN items i ON i.order_id = o.id';

test('gives the measured repeats and the rows that prove them', async () => {
  const [finding] = await check(
    `SELECT «SUM(o.total)» ${JOIN}`,
    /This gives 410\. Counting each orders row once gives 180: .* up to 3 times/,
  );
  expect(finding.evidence).toEqual([
    ['1', '3'],
    ['3', '2'],
  ]);
});

test('allows that a price may be due for each joined row', () =>
  check(
    'SELECT «SUM(p.price)» FROM products p JOIN items i ON i.product_id = p.id',
    /If it is due once for each/,
  ));

describe('a value that is looked up for each trip', () => {
  const trips = makeSqlite(`
    CREATE TABLE fares (id INTEGER PRIMARY KEY, amount INT); INSERT INTO fares VALUES (1, 3);
    CREATE TABLE lines (id INTEGER PRIMARY KEY, budget INT, stops INT, points INT); INSERT INTO lines VALUES (1, 90, 7, 2);
    CREATE TABLE trips (fare_id INT REFERENCES fares, line_id INT REFERENCES lines); INSERT INTO trips VALUES (1, 1), (1, 1);`);

  test.each([
    ['f.amount', []],
    ['l.points', []],
    ['l.stops', ['information']],
    ['l.budget', ['warning']],
  ])('%s gets %j', async (column, severities) => {
    const from = 'FROM trips t JOIN fares f ON f.id = t.fare_id JOIN lines l ON l.id = t.line_id';
    const findings = await lintSql(trips, `SELECT SUM(${column}) ${from}`);
    expect(findings.map(({ severity }) => severity)).toEqual(severities);
  });
});

test('has the same subject under other aliases', async () => {
  const [one] = await check(`SELECT «SUM(o.total)» ${JOIN}`);
  const [other] = await check('SELECT «sum(total)» FROM items, orders WHERE orders.id = order_id');
  expect(other.subject).toBe(one.subject);
});

test('keeps the subject that stored dismissals name', async () => {
  const [finding] = await check(
    `SELECT «SUM(CASE WHEN c.id > 0 THEN o.total END)» ${JOIN} JOIN customers c ON c.id = o.customer_id`,
  );
  expect(finding.subject).toBe('SUM(customers.id, orders.total) with items');
});

test.each([
  `SELECT o.customer_id, «AVG(total)» ${JOIN} GROUP BY 1`,
  `SELECT «COUNT(o.id)» ${JOIN}`,
  `SELECT «GROUP_CONCAT(o.placed)» ${JOIN}`,
  `SELECT «SUM(CASE WHEN o.placed < '2024-02-01' THEN o.total ELSE 0 END)» ${JOIN}`,
  `SELECT o.id ${JOIN} GROUP BY o.id HAVING «SUM(o.total)» > 100`,
  `SELECT o.id, «SUM(o.total)» AS spent ${JOIN} GROUP BY o.id ORDER BY spent, SUM(o.total)`,
  `SELECT «SUM(o.total)» ${JOIN} GROUP BY strftime('%Y', o.placed)`,
  `SELECT «SUM(o.total)» ${JOIN} WHERE o.placed > :since AND i.quantity >= ?`,
  `SELECT «SUM(o.total)» ${JOIN} WHERE o.placed < date('now') AND o.customer_id = :customer`,
  `SELECT «SUM(o.total)» ${JOIN} WHERE i.product_id IN (SELECT id FROM products WHERE category_id = 1)`,
  `SELECT «SUM(o.total) OVER (PARTITION BY o.customer_id)» ${JOIN}`,
  `SELECT (SELECT «SUM(o.total)» ${JOIN} WHERE o.customer_id = c.id) FROM customers c`,
  `SELECT «SUM(i.quantity * o.total)» ${JOIN} JOIN payments p ON p.order_id = o.id`,
  `UPDATE customers SET city = (SELECT «SUM(o.total)» ${JOIN})`,
  'SELECT «SUM(v.total)» FROM large_orders v JOIN items i ON i.order_id = v.number',
  'WITH o AS (SELECT * FROM orders) SELECT «SUM(total)» FROM o, items i WHERE i.order_id = o.id',
  'SELECT «SUM(boss.id)» FROM employees e JOIN employees boss ON boss.id = e.manager_id',
  'SELECT «COUNT(o.id)» FROM items i LEFT JOIN orders o ON o.id = i.order_id',
  `SELECT «COUNT(c.id)» FROM orders o LEFT JOIN customers c ON c.id = o.customer_id JOIN items i ON i.order_id = o.id`,
  'SELECT «SUM(o.total)» FROM orders o CROSS JOIN customers c',
  'SELECT «SUM(o.total)» FROM items i JOIN orders o ON o.id = i.order_id',
  `SELECT «SUM(o.total)», AVG(o.total) ${JOIN}`,
  `SELECT «SUM(o.total)» ${JOIN} WHERE i.product_id IN (:products)`,
  `SELECT «SUM(CASE WHEN i.quantity > 0 THEN o.total END)» ${JOIN}`,
  `SELECT «SUM(o.total) FILTER (WHERE i.quantity > 0)» ${JOIN}`,
  `SELECT o.id, «COUNT(*)» ${JOIN} JOIN payments p ON p.order_id = o.id GROUP BY o.id`,
  `SELECT «SUM(p.amount > 50)» ${JOIN} JOIN payments p ON p.order_id = o.id`,
  `SELECT «SUM(total)» FROM (SELECT o.id, o.total, i.quantity ${JOIN} GROUP BY o.id, i.quantity)`,
  `SELECT «SUM(total)» FROM (SELECT o.*, RANK() OVER (ORDER BY i.id) AS place ${JOIN}) WHERE place < 3`,
  'SELECT «SUM(total)» FROM order_items',
  'SELECT «SUM(v.total)» FROM customers c LEFT JOIN order_items v ON v.customer_id = c.id GROUP BY c.id',
  `WITH j AS (SELECT o.total * 2 AS twice ${JOIN} WHERE o.customer_id = ?), k AS (SELECT * FROM j) SELECT «SUM(twice)» FROM k`,
  `SELECT o.id, «COUNT(i.id)», «COUNT(p.id)» FROM orders o
   LEFT JOIN items i ON i.order_id = o.id LEFT JOIN payments p ON p.order_id = o.id GROUP BY o.id`,
])('fires on %s', (sql) => check(sql));

test.each([
  `SELECT MIN(o.total), MAX(o.total), COUNT(*), COUNT(1), SUM(DISTINCT o.total), COUNT(DISTINCT o.id) ${JOIN}`,
  `SELECT SUM(i.quantity), SUM(i.quantity * o.total) ${JOIN}`,
  `SELECT SUM(CASE WHEN o.total > 40 THEN 1 ELSE 0 END), SUM(o.total > 40), AVG(IIF(o.total > 40, 1.0, 0)) ${JOIN}`,
  `SELECT COUNT(CASE WHEN o.total > 40 THEN 1 END), COUNT(*) FILTER (WHERE o.total > 40) ${JOIN}`,
  `SELECT COUNT(o.id), COUNT(o.total) ${JOIN} GROUP BY i.order_id`,
  `SELECT COUNT(o.customer_id) ${JOIN} GROUP BY o.customer_id`,
  `SELECT COUNT(o.id) ${JOIN} WHERE o.total = 100`,
  `SELECT COUNT(o.id) ${JOIN} WHERE o.placed LIKE '2024-01%'`,
  `SELECT AVG(o.total) ${JOIN} GROUP BY o.id`,
  `SELECT SUM(o.discount), SUM(o.total * (1 - o.discount) * :rate) ${JOIN}`,
  `SELECT SUM(o.total) FILTER (WHERE o.total = 50) ${JOIN}`,
  `SELECT SUM(o.total) ${JOIN} GROUP BY i.product_id`,
  `SELECT SUM(o.total) ${JOIN} GROUP BY i.product_id + 1`,
  `SELECT SUM(o.total) ${JOIN} GROUP BY o.id HAVING COUNT(*) = 1`,
  `SELECT SUM(o.total) OVER (PARTITION BY i.product_id) ${JOIN}`,
  `SELECT SUM(o.total) ${JOIN} WHERE i.product_id = 2`,
  `SELECT SUM(o.total) ${JOIN} WHERE i.product_id = ?`,
  `SELECT SUM(o.total) ${JOIN} AND i.product_id = :product`,
  `SELECT SUM(CASE WHEN i.product_id = 3 THEN o.total ELSE 0 END) ${JOIN}`,
  `SELECT COUNT(*) ${JOIN} JOIN payments p ON p.order_id = o.id WHERE p.amount = 60`,
  'SELECT COUNT(*) FROM items a JOIN items b ON a.order_id = b.order_id',
  `SELECT SUM(total) FROM (SELECT o.*, ROW_NUMBER() OVER (PARTITION BY o.id) AS place ${JOIN}) WHERE place = 1`,
  'SELECT SUM(p.price) FROM orders o LEFT JOIN items i ON i.order_id = o.id LEFT JOIN products p ON p.id = i.product_id',
  `SELECT COUNT(*) FROM orders o LEFT JOIN items i ON i.order_id = o.id LEFT JOIN payments p ON p.order_id = o.id WHERE o.id > 1`,
  'SELECT SUM(quantity) FROM order_items',
  'SELECT SUM(total) FROM order_items WHERE product_id = ?',
  `SELECT SUM(total) FROM (SELECT DISTINCT o.id, o.total ${JOIN})`,
  'SELECT i.order_id, SUM(p.price), AVG(p.price) FROM items i JOIN products p ON p.id = i.product_id',
  'SELECT SUM(p.price) FROM orders o JOIN items i ON i.order_id = o.id JOIN products p ON p.id = i.product_id',
  'SELECT AVG(p.price) FROM products p JOIN items i ON i.product_id = p.id',
  `SELECT SUM(o.total) ${JOIN} JOIN products p ON p.id = i.product_id WHERE LOWER(p.name) = :name`,
  `SELECT (SELECT SUM(o.total) ${JOIN} WHERE i.product_id = p.id) FROM products p`,
  'SELECT SUM(p.price) FROM products p JOIN prices h ON h.product_id = p.id WHERE h.since <= :day AND h.until > :day',
  'SELECT SUM(p.price) FROM products p JOIN prices h ON h.product_id = p.id WHERE :day BETWEEN h.since AND h.until',
  'SELECT SUM(p.amount) FROM orders o LEFT JOIN payments p ON p.order_id = o.id',
  'SELECT COUNT(boss.id) FROM employees e LEFT JOIN employees boss ON boss.id = e.manager_id WHERE e.id > ?',
  'SELECT SUM(o.total) FROM orders o JOIN (SELECT order_id FROM items GROUP BY order_id) i ON i.order_id = o.id',
  `SELECT SUM(o.total) ${JOIN} WHERE i.nowhere = 1`,
])('is silent on %s', (sql) => check(sql));

describe('groups of about one row', () => {
  const checkMany = ruleChecker(
    'fan-out',
    makeSqlite(`
    CREATE TABLE makers (id INTEGER PRIMARY KEY);
    CREATE TABLE tools (id INTEGER PRIMARY KEY, maker_id INTEGER REFERENCES makers, name TEXT, daily_rate INTEGER);
    CREATE TABLE hires (tool_id INTEGER, customer INTEGER);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40) INSERT INTO makers SELECT i FROM n;
    INSERT INTO tools SELECT id, id, 'tool ' || MAX(id, 2), id FROM makers;
    INSERT INTO hires SELECT id, 1 FROM tools UNION ALL SELECT id, 2 FROM tools UNION ALL SELECT 7, 1;`),
  );
  const HIRES = 'FROM tools t JOIN hires h ON h.tool_id = t.id';

  test.each([
    `SELECT COUNT(t.id), AVG(t.daily_rate) ${HIRES} GROUP BY t.name`,
    `SELECT «SUM(t.daily_rate)» ${HIRES} GROUP BY h.customer`,
    `SELECT «AVG(t.daily_rate)» ${HIRES}`,
    `SELECT AVG(t.daily_rate) ${HIRES} WHERE t.id <> 7`,
    `SELECT «COUNT(t.id)» ${HIRES} JOIN makers m ON m.id = t.maker_id GROUP BY m.id`,
  ])('%s', (sql) => checkMany(sql));
});

describe('aggregating before the join', () => {
  test.each([
    [`SELECT «SUM(o.total)» ${JOIN}`, [['180']]],
    [
      `SELECT «SUM(o.total)», SUM(quantity), COUNT(*), AVG(i.quantity), MAX(i.quantity) ${JOIN} WHERE o.id < 3`,
      [['150', '8', '4', '2.0', '4']],
    ],
    [
      `SELECT «SUM(o.total)», COUNT(i.id) ${JOIN} WHERE (i.product_id = 2 OR i.product_id = 3) AND o.id > 0`,
      [['130', '4']],
    ],
    [
      'SELECT «SUM(o.total)», COUNT(*), COUNT(i.id) FROM orders o LEFT JOIN items i ON i.order_id = o.id AND i.quantity = 1',
      [['215', '8', '4']],
    ],
  ])('gives the right totals for %s', async (sql, rows) => {
    const [finding] = await check(sql);
    expect((await rowsOf(db, finding.fixed[0])).map((row) => row.map(Number))).toEqual(
      rows.map((row) => row.map(Number)),
    );
  });

  test('follows the layout and letter case of the query', async () => {
    const [finding] = await check(
      'select «sum(o.total)»\n  from orders o\n  join items i on i.order_id = o.id',
    );
    expect(finding.fixed[0]).toContain(
      '\n  join (\n    select i.order_id\n    from items i\n    group by i.order_id\n  ) i on i.order_id = o.id',
    );
  });

  test.each([
    `SELECT «SUM(o.total)», COUNT(DISTINCT i.product_id) ${JOIN}`,
    `SELECT «SUM(o.total)», SUM(i.quantity * o.discount) ${JOIN}`,
    `SELECT «SUM(o.total)», SUM(o.total > 40) ${JOIN}`,
    `SELECT «SUM(o.total)» ${JOIN} JOIN products p ON p.id = i.product_id`,
    `SELECT «SUM(o.total)» ${JOIN} WHERE o.total > ? AND i.quantity > ?`,
  ])('is not offered for %s', async (sql) => {
    expect((await check(sql))[0].fixes).toEqual([]);
  });
});
