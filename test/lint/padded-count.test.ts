import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('padded-count', db);
const JOIN = 'FROM customers c LEFT JOIN orders o ON o.customer_id = c.id';

test('shows a parent that is counted, and counts its children instead', async () => {
  const [finding] = await check(
    `SELECT «count(*)» ${JOIN} GROUP BY c.id ORDER BY count(*)`,
    /gives 1 where c.id is '4', but orders has 0/,
  );
  expect(finding.fixed[0]).toMatch(/count\(o.customer_id\) .* count\(o.customer_id\)$/);
  expect((await rowsOf(db, finding.fixed[0])).flat()).toEqual(['0', '1', '1', '2']);
});

test.each([
  `SELECT c.id ${JOIN} GROUP BY c.id HAVING «COUNT(1)» = 1`,
  `SELECT c.id ${JOIN} GROUP BY c.id ORDER BY «COUNT(*)» LIMIT 1`,
  `SELECT «COUNT(c.id)» ${JOIN} GROUP BY c.id`,
  'SELECT «COUNT(*)» FROM orders o RIGHT JOIN customers c ON o.customer_id = c.id GROUP BY c.name',
])('fires on %s', (sql) => check(sql));

test.each([
  `SELECT COUNT(*) ${JOIN}`,
  `SELECT COUNT(*), COUNT(o.id) ${JOIN} GROUP BY c.country`,
  `SELECT COUNT(*) ${JOIN} WHERE c.id < 4 GROUP BY c.id`,
  `SELECT COUNT(*) ${JOIN} WHERE o.id IS NULL GROUP BY c.country`,
  `SELECT c.id ${JOIN} GROUP BY c.id HAVING COUNT(*) > 1 ORDER BY COUNT(*) DESC`,
  'SELECT COUNT(*) FROM orders o LEFT JOIN customers c ON c.id = o.customer_id GROUP BY o.placed',
])('is silent on %s', (sql) => check(sql));
