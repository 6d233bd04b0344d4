import { beforeAll, expect, test } from 'vitest';
import { useMariaDb } from '../support/mariadb';
import { suiteNeeding } from '../support/programs';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const KEYS = `
  CREATE TABLE parts (id INT, code VARCHAR(9) COLLATE utf8mb4_general_ci, weight DOUBLE);
  INSERT INTO parts VALUES (1, 'ab', 0.1), (2, 'cd', 2);
  CREATE TABLE imports (
    unicode VARCHAR(9) COLLATE utf8mb4_unicode_ci, shouted VARCHAR(9) COLLATE utf8mb4_bin,
    same VARCHAR(9) COLLATE utf8mb4_bin, latin VARCHAR(9) COLLATE latin1_swedish_ci,
    messy VARCHAR(9), tidy VARCHAR(9), weight FLOAT, wide BIGINT);
  INSERT INTO imports VALUES ('ab', 'AB', 'ab', 'ab', '1a', '1', 0.1, 1), ('cd', 'cd', 'cd', 'cd', '2', '2', 2, 2);`;
const ITEMS = 'FROM orders o JOIN items i ON i.order_id = o.id';
const IMPORTS = 'SELECT * FROM imports i JOIN parts p ON';

suiteNeeding('mariadbd', 'the query rules on MariaDB', () => {
  const server = useMariaDb();
  let db;
  beforeAll(async () => {
    db = await server.makeDatabase(`SET foreign_key_checks = 0; ${SHOP} ${KEYS}`);
  });
  const check = (code, sql, message?) => ruleChecker(code, db)(sql, message);

  test.each([
    ['fan-out', `SELECT «SUM(o.total)» ${ITEMS} GROUP BY YEAR(o.placed)`],
    ['fan-out', `SELECT SUM(o.total) ${ITEMS} WHERE i.product_id = ?`],
    ['fan-out', `SELECT SUM(IF(o.total > 40, 1, 0)) ${ITEMS}`],
    ['ambiguous-group-by', 'SELECT «name», MAX(id) FROM customers GROUP BY country HAVING COUNT(*) > 1'],
    ['ambiguous-group-by', 'SELECT «name» FROM customers GROUP BY country DESC WITH ROLLUP'],
    ['ambiguous-group-by', 'SELECT ANY_VALUE(name) FROM customers GROUP BY country'],
    ['empty-join', 'SELECT * FROM products «NATURAL JOIN» categories'],
    ['wrong-key', 'SELECT * FROM orders o JOIN customers c ON «c.id = o.id»'],
    ['wrong-key', 'UPDATE stock s JOIN shelves h ON «h.aisle = s.aisle» SET h.width = 0'],
    ['cartesian-product', 'SELECT * FROM orders JOIN «customers»'],
    [
      'outer-join-undone',
      'SELECT * FROM customers c LEFT JOIN orders o ON o.customer_id = c.id WHERE «IFNULL(o.total, 0) > 5»',
    ],
    [
      'outer-join-undone',
      'DELETE c FROM customers c LEFT JOIN orders o ON o.customer_id = c.id WHERE o.id <=> NULL',
    ],
    ['dropped-rows', 'SELECT * FROM employees e «JOIN» employees boss ON boss.id = e.manager_id'],
    ['broken-expectation', 'SELECT /* «jedi-sql expect country -> city» */ * FROM customers'],
    ['redundant-clause', 'SELECT «DISTINCT» id FROM customers'],
    ['redundant-clause', 'SELECT id, name FROM customers GROUP BY id, name, «city»'],
    ['key-mismatch', `${IMPORTS} «p.code = i.shouted»`],
    ['key-mismatch', `${IMPORTS} «p.id = i.messy»`],
    ['key-mismatch', `${IMPORTS} «p.weight = i.weight»`],
    ['key-mismatch', `${IMPORTS} p.code = i.same AND p.code = i.latin AND p.id = i.tidy AND p.id = i.wide`],
  ])('%s: %s', (code, sql) => check(code, sql));

  test('a join that the server refuses gets key-mismatch, and fixes that it accepts', async () => {
    const [finding] = await check('key-mismatch', `${IMPORTS} «p.code = i.unicode»`, /error 1267/);
    expect(finding.fixed).toHaveLength(2);
    for (const sql of finding.fixed) expect(await rowsOf(db, sql)).toHaveLength(2);
  });

  test('aggregating before the join gives the right totals', async () => {
    const [finding] = await check(
      'fan-out',
      `SELECT «SUM(o.total)», AVG(i.quantity), COUNT(*) ${ITEMS} WHERE o.id < 3`,
    );
    expect((await rowsOf(db, finding.fixed[0]))[0].map(Number)).toEqual([150, 2, 4]);
  });
});
