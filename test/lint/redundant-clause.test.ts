import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE codes (code TEXT PRIMARY KEY NOT NULL); INSERT INTO codes VALUES ('1'), ('01');
  CREATE TABLE tags (tag TEXT PRIMARY KEY);`);
const check = ruleChecker('redundant-clause', db);
const LOOKUP = 'LEFT JOIN customers c ON c.id = o.customer_id';

test.each([
  'SELECT «DISTINCT» id, city FROM customers',
  'SELECT «DISTINCT» * FROM shelves',
  'SELECT «DISTINCT» number FROM large_orders',
  'SELECT COUNT(«DISTINCT» o.id), COUNT(DISTINCT c.id) FROM orders o JOIN customers c ON c.id = o.customer_id',
  'SELECT SUM(«distinct»(slot)) FROM shelves GROUP BY aisle',
  'SELECT «DISTINCT» slot FROM shelves WHERE aisle = 1',
  'SELECT «DISTINCT» o.id, c.name FROM orders o JOIN customers c ON c.id = o.customer_id',
  `SELECT «DISTINCT» o.id, c.name FROM orders o ${LOOKUP}`,
  'SELECT «DISTINCT» country, COUNT(*) FROM customers GROUP BY country',
  'SELECT id, name, COUNT(*) FROM customers GROUP BY id, «name»',
  'SELECT COUNT(*) FROM customers GROUP BY «name», id, «city»',
  'SELECT c.name FROM orders o JOIN customers c ON c.id = o.customer_id GROUP BY o.customer_id, «1»',
  'SELECT o.total FROM orders o «LEFT JOIN customers c» ON (c.id = o.customer_id) WHERE o.id > 1',
  'SELECT COUNT(*) FROM stock «LEFT OUTER JOIN shelves» USING (aisle, slot)',
])('removes a clause of %s without changing its rows', async (marked) => {
  const before = await rowsOf(db, marked.replace(/[«»]/g, ''));
  for (const finding of await check(marked))
    expect((await rowsOf(db, finding.fixed[0])).sort()).toEqual(before.sort());
});

test.each([
  'SELECT DISTINCT name FROM customers',
  'SELECT DISTINCT email FROM customers',
  'SELECT DISTINCT tag FROM tags',
  'SELECT DISTINCT aisle FROM shelves',
  'SELECT COUNT(DISTINCT o.id) FROM orders o LEFT JOIN items i ON i.order_id = o.id',
  'SELECT DISTINCT o.id FROM orders o JOIN items i ON i.order_id = o.id',
  'SELECT DISTINCT c.id FROM orders o LEFT JOIN customers c ON c.id = o.customer_id',
  'SELECT DISTINCT o.id FROM orders o JOIN codes k ON k.code = o.id',
  'SELECT DISTINCT COUNT(*) FROM customers GROUP BY country',
  'SELECT COUNT(*) FROM customers GROUP BY city, country',
  'SELECT COUNT(*) FROM customers GROUP BY email, name',
  'SELECT COUNT(*) FROM customers WHERE id = 1 GROUP BY name',
  'SELECT COUNT(*) FROM orders o LEFT JOIN payments p ON p.id = o.id AND p.amount > 50 GROUP BY p.id, o.total',
  `SELECT * FROM orders o ${LOOKUP}`,
  `SELECT o.id FROM orders o ${LOOKUP} WHERE c.id IS NULL`,
  `SELECT o.id FROM orders o ${LOOKUP} ORDER BY name`,
  `SELECT RANK() OVER (PARTITION BY c.city) FROM orders o ${LOOKUP}`,
  `SELECT (SELECT COUNT(*) FROM orders WHERE customer_id = c.id) FROM orders o ${LOOKUP}`,
  `SELECT d.name FROM orders o ${LOOKUP} LEFT JOIN customers d ON d.city = c.city`,
  'SELECT o.id FROM orders o LEFT JOIN items i ON i.order_id = o.id',
  'SELECT s.id FROM stock s LEFT JOIN shelves h ON h.aisle = s.aisle',
])('is silent on %s', (sql) => check(sql));
