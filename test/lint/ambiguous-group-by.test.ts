import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('ambiguous-group-by', db);
const JOIN = 'FROM orders o JOIN customers c ON c.id = o.customer_id';

test('names two values of one group, and adds the column to GROUP BY', async () => {
  const [finding] = await check(
    `SELECT «city», SUM(o.total) ${JOIN} GROUP BY (c.country) ORDER BY 1`,
    /c.city .*'(Oslo|Bergen)' and '(Oslo|Bergen)' where c.country is 'NO'/,
  );
  expect(finding.evidence).toEqual([['NO', '2', 'Bergen', 'Oslo', '0']]);
  expect(finding.fixed[0]).toContain('GROUP BY (c.country), c.city ORDER BY');
  expect(await rowsOf(db, finding.fixed[0])).toEqual([
    ['Bergen', '30'],
    ['Lyon', '20'],
    ['Oslo', '150'],
  ]);
});

test('gives one finding for all the columns, and the next one once that is dismissed', async () => {
  const sql = 'SELECT «name», city FROM customers GROUP BY country';
  const [{ code, subject, fixed }] = await check(sql, /The same goes for customers.city/);
  expect(subject).toBe('customers.country -> customers.name');
  expect(fixed[0]).toContain('GROUP BY country, customers.name, customers.city');
  await check('SELECT name, «city» FROM customers GROUP BY country', undefined, {
    ignore: [{ code, subject }],
  });
});

test('adds a GROUP BY where there is none', async () => {
  const [finding] = await check('SELECT «city», COUNT(*) FROM customers WHERE (id > 0) LIMIT 9');
  expect(finding.fixed[0]).toContain('WHERE (id > 0) GROUP BY customers.city LIMIT');
});

test.each([
  'SELECT country FROM customers GROUP BY country ORDER BY «city»',
  "SELECT country FROM customers GROUP BY country HAVING «city» = 'Oslo'",
  'SELECT 1 FROM (SELECT «name», country FROM customers GROUP BY country) g WHERE g.name > g.country',
  'SELECT «*» FROM customers GROUP BY country',
  'SELECT «discount» FROM orders WHERE id < 3 GROUP BY customer_id',
  'SELECT «name» FROM customers GROUP BY email',
  'SELECT «UPPER(name)» AS shout FROM customers GROUP BY country',
  'SELECT SUM(total) - «total» FROM orders GROUP BY customer_id',
  "SELECT «placed» FROM orders GROUP BY strftime('%m', placed)",
  'SELECT «name», MIN(id), MAX(id) FROM customers GROUP BY country',
  'SELECT RANK() OVER (ORDER BY «name») FROM customers GROUP BY country',
  'SELECT «name» FROM customers WHERE id > :least GROUP BY country HAVING COUNT(*) > 1',
  'SELECT «total», COUNT(*) AS n FROM orders GROUP BY customer_id HAVING n > 1',
  'SELECT «total» FROM large_orders GROUP BY buyer',
  'SELECT «e.title» FROM employees e JOIN employees boss ON boss.id = e.manager_id GROUP BY boss.id',
  'SELECT * FROM (SELECT «name» FROM customers GROUP BY country) sample',
])('fires on %s', (sql) => check(sql));

test.each([
  `SELECT c.name, c.country, SUM(o.total) ${JOIN} GROUP BY o.customer_id`,
  'SELECT country, COUNT(*) FROM customers GROUP BY city',
  'SELECT UPPER(country) AS code, COUNT(*) FROM customers GROUP BY code',
  "SELECT strftime('%Y', placed) FROM orders GROUP BY strftime('%m', placed)",
  'SELECT name, MAX(id), COUNT(*) FROM customers GROUP BY country ORDER BY MAX(id)',
  "SELECT city FROM customers WHERE country = 'FR' GROUP BY country",
  'SELECT city, COUNT(*) FROM customers WHERE city = ? GROUP BY country',
  'SELECT name, COUNT(*) FROM customers WHERE id = :id',
  'SELECT name FROM customers GROUP BY city HAVING COUNT(*) = 1',
  'SELECT total FROM orders GROUP BY customer_id HAVING SUM(total) < 100',
  'SELECT name FROM customers GROUP BY rowid',
  "SELECT COUNT(*) FROM orders GROUP BY strftime('%Y-%m', placed) ORDER BY placed",
  'SELECT name, COUNT(*) OVER () FROM customers',
  'SELECT name, MAX(id, 2), (SELECT COUNT(*) FROM orders) FROM customers',
  'SELECT c.id, (SELECT COUNT(*) FROM orders WHERE customer_id = c.id) FROM customers c GROUP BY c.name',
  'SELECT 1 FROM orders WHERE EXISTS (SELECT * FROM customers GROUP BY country)',
  'SELECT order_id, COUNT(*) FROM refunds',
  'SELECT COUNT(*) FROM (SELECT * FROM customers GROUP BY country HAVING COUNT(*) > 1)',
  'SELECT n FROM (SELECT * FROM (SELECT name, COUNT(*) AS n FROM customers GROUP BY country))',
  `SELECT o.id, i.quantity FROM orders o JOIN items i ON i.order_id = o.id AND o.placed > date('now') GROUP BY o.id`,
])('is silent on %s', (sql) => check(sql));
