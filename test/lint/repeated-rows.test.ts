import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('repeated-rows', db);
const JOIN = 'FROM orders o JOIN items i ON i.order_id = o.id';
const MARKED = JOIN.replace('items i', '«items i»');

test('counts the repeats, and removes them where a key is selected', async () => {
  const [finding] = await check(`SELECT o.id ${MARKED} ORDER BY o.id`, /up to 3 times: 3 become 6 rows/);
  expect(finding.severity).toBe('information');
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['1'], ['2'], ['3']]);
});

test('warns when the rows are paged, and offers no DISTINCT that could merge different rows', async () => {
  const [finding] = await check(`SELECT o.total ${MARKED} LIMIT ? OFFSET ?`);
  expect(finding).toMatchObject({ severity: 'warning', fixes: [] });
});

test('sees a derived table that is counted', () => check(`SELECT COUNT(*) FROM (SELECT o.* ${MARKED})`));

test.each([
  `SELECT o.id, i.quantity ${JOIN}`,
  `SELECT o.id ${JOIN} ORDER BY i.quantity`,
  `SELECT DISTINCT o.total ${JOIN}`,
  `SELECT o.id ${JOIN} LIMIT 1`,
  `SELECT o.id ${JOIN} WHERE i.product_id = ?`,
  `SELECT o.id ${JOIN} UNION SELECT 7`,
  `SELECT * FROM payments WHERE order_id IN (SELECT o.id ${JOIN})`,
  'SELECT p.name FROM items i JOIN products p ON p.id = i.product_id',
])('is silent on %s', (sql) => check(sql));
