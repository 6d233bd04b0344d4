import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP} UPDATE customers SET name = 'Alder' WHERE id = 2;`);
const check = ruleChecker('merged-groups', db);
const JOIN = 'FROM customers c JOIN orders o ON o.customer_id = c.id';

test('names the namesakes, and parts them by their key', async () => {
  const [finding] = await check(
    `SELECT c.name, COUNT(*) ${JOIN} GROUP BY «c.name» ORDER BY 1, 2`,
    /2 different customers rows .* c.name is 'Alder'/,
  );
  expect((await rowsOf(db, finding.fixed[0])).map(String)).toEqual(['Alder,1', 'Alder,2', 'Cedar,1']);
});

test.each([
  `SELECT COUNT(*) ${JOIN} GROUP BY c.country`,
  `SELECT COUNT(*) ${JOIN} GROUP BY c.name, c.id`,
  `SELECT COUNT(*) ${JOIN} GROUP BY c.name, c.city`,
  `SELECT COUNT(*) ${JOIN} WHERE c.id > 1 GROUP BY c.name`,
  `SELECT COUNT(*) ${JOIN} WHERE c.city = ? GROUP BY c.name`,
  `SELECT COUNT(DISTINCT c.id) ${JOIN} GROUP BY c.name`,
  `SELECT c.name ${JOIN} GROUP BY c.name`,
  'SELECT name FROM customers GROUP BY name HAVING COUNT(*) > 1',
])('is silent on %s', (sql) => check(sql));
