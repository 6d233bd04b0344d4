import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('captured-column', db);

test("selects the subquery's own key", async () => {
  const [finding] = await check(
    "SELECT id FROM orders WHERE customer_id IN (SELECT «customer_id» FROM customers WHERE country = 'FR')",
    /customers has no column customer_id, so this is orders.customer_id .* compared with itself/,
  );
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['4']]);
});

test('offers nothing where no column fits', async () => {
  const [finding] = await check('DELETE FROM orders WHERE total NOT IN (SELECT «total» FROM payments)');
  expect(finding.fixes).toEqual([]);
});

test.each([
  'SELECT * FROM orders WHERE id IN (SELECT order_id FROM items)',
  'SELECT * FROM orders o WHERE 5 IN (SELECT o.discount FROM items UNION SELECT total)',
  'SELECT * FROM orders WHERE EXISTS (SELECT total FROM items)',
])('is silent on %s', (sql) => check(sql));
