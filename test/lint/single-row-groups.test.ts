import { expect, test } from 'vitest';
import { ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const check = ruleChecker('single-row-groups', makeSqlite(SHOP));

test('names the key', async () => {
  const [finding] = await check('SELECT «COUNT(*)» FROM orders GROUP BY customer_id, id', /share orders.id,/);
  expect(finding.certainty).toBe('proved');
});

test.each([
  'SELECT c.name FROM orders o JOIN customers c ON c.id = o.customer_id GROUP BY o.id HAVING «SUM(o.total)» > 5',
  'SELECT «AVG(width)» FROM shelves WHERE aisle = 1 GROUP BY slot',
  'SELECT «COUNT(*)» FROM large_orders GROUP BY number',
])('fires on %s', (sql) => check(sql));

test.each([
  'SELECT COUNT(*) FROM orders GROUP BY placed',
  'SELECT MAX(total) FROM orders GROUP BY id',
  'SELECT COUNT(*) FROM orders WHERE id = ? GROUP BY id',
  'SELECT COUNT(*) FROM orders o JOIN items i ON i.order_id = o.id GROUP BY o.id',
  'SELECT COUNT(c.id) FROM orders o LEFT JOIN customers c ON c.id = o.customer_id GROUP BY o.id',
  'SELECT COUNT(*) FROM customers c LEFT JOIN orders o ON o.customer_id = c.id GROUP BY o.id',
])('is silent on %s', (sql) => check(sql));
