import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP} UPDATE orders SET total = 100 WHERE id = 2;`);
const check = ruleChecker('collapsed-sum', db);
const JOIN = 'FROM orders o JOIN items i ON i.order_id = o.id';

test('gives both sums, and a fix that gives the right one', async () => {
  const [finding] = await check(`SELECT «SUM(DISTINCT o.total)» ${JOIN}`, /gives 130\. .* once gives 230/);
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['230']]);
});

test('only removes DISTINCT where no row repeats', async () => {
  const [finding] = await check('SELECT «AVG(distinct total)» FROM orders WHERE id < 4');
  expect(finding.fixed).toEqual(['SELECT AVG(total) FROM orders WHERE id < 4']);
});

test.each([
  `SELECT SUM(DISTINCT o.id), COUNT(DISTINCT o.total) ${JOIN}`,
  `SELECT SUM(DISTINCT o.total) ${JOIN} GROUP BY o.id`,
  `SELECT SUM(DISTINCT o.total) ${JOIN} WHERE o.id > 1`,
  `SELECT SUM(DISTINCT o.total) ${JOIN} WHERE o.placed = ?`,
  `SELECT AVG(DISTINCT o.total) ${JOIN} GROUP BY o.customer_id`,
])('is silent on %s', (sql) => check(sql));
