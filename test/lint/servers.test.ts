import { beforeAll, expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { onEachServer } from '../support/servers';
import { lintSql } from '../support/service';
import { SHOP } from './shop';

const KEYS = `
  CREATE TABLE parts (id INT, code VARCHAR(9) COLLATE utf8mb4_general_ci, weight DOUBLE);
  INSERT INTO parts VALUES (1, 'ab', 0.1), (2, 'cd', 2);
  CREATE TABLE imports (
    unicode VARCHAR(9) COLLATE utf8mb4_unicode_ci, shouted VARCHAR(9) COLLATE utf8mb4_bin,
    same VARCHAR(9) COLLATE utf8mb4_bin, latin VARCHAR(9) COLLATE latin1_swedish_ci,
    messy VARCHAR(9), tidy VARCHAR(9), weight FLOAT, wide BIGINT);
  INSERT INTO imports VALUES ('ab', 'AB', 'ab', 'ab', '1a', '1', 0.1, 1), ('cd', 'cd', 'cd', 'cd', '2', '2', 2, 2);
  CREATE TABLE gauges (narrow FLOAT(7,2), wide DOUBLE(7,2), long_text VARCHAR(30), long_id BIGINT, zero DOUBLE, grams VARCHAR(9));
  INSERT INTO gauges VALUES (0.1, 0.1, '9007199254740993', 9007199254740992, 0, '90'),
    (19.99, 19.99, '7', 9007199254740993, ROUND(-0.001e0, 2), '1500');
  CREATE TABLE zeros (zero DOUBLE); INSERT INTO zeros VALUES (0);
  CREATE TABLE depots (city VARCHAR(20)); INSERT INTO depots VALUES (' Oslo');
  UPDATE customers SET name = 'Alder' WHERE id = 2;`;
const ITEMS = 'FROM orders o JOIN items i ON i.order_id = o.id';
const IMPORTS = 'SELECT * FROM imports i JOIN parts p ON';

onEachServer('the query rules', (server) => {
  let db;
  beforeAll(async () => {
    await server.run("SET GLOBAL sql_mode = ''");
    db = await server.makeDatabase(`SET foreign_key_checks = 0; ${SHOP} ${KEYS}`);
  });
  const check = (code, sql, message?) => ruleChecker(code, db)(sql, message);

  test.each([
    ['fan-out', `SELECT «SUM(o.total)» ${ITEMS} GROUP BY YEAR(o.placed)`],
    ['fan-out', `SELECT SUM(o.total) ${ITEMS} WHERE i.product_id = ?`],
    ['fan-out', `SELECT SUM(IF(o.total > 40, 1, 0)) ${ITEMS}`],
    ['ambiguous-group-by', 'SELECT «name», MAX(id) FROM customers GROUP BY country HAVING COUNT(*) > 1'],
    ['ambiguous-group-by', 'SELECT «name» FROM customers GROUP BY country WITH ROLLUP'],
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
    ['key-mismatch', 'SELECT * FROM gauges a JOIN gauges b ON a.narrow = b.wide'],
    ['empty-join', 'SELECT * FROM gauges a JOIN gauges b ON a.narrow = b.wide'],
    ['empty-join', `${IMPORTS} p.id = i.messy AND i.wide = 1`],
    ['empty-join', 'SELECT * FROM depots d JOIN customers c ON «c.city = d.city»'],
    ['fan-out', 'SELECT SUM(g.wide) FROM gauges g JOIN zeros z ON z.zero = g.zero'],
    ['fan-out', `SELECT «SUM(total)» FROM (SELECT o.total ${ITEMS} WHERE o.placed < NOW()) j`],
    ['fan-out', 'SELECT «SUM(p.weight)» FROM parts p JOIN orders o ON o.customer_id = p.id'],
    ['collapsed-sum', 'SELECT «SUM(DISTINCT quantity)» FROM items'],
    [
      'merged-groups',
      'SELECT COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id GROUP BY «c.name»',
    ],
    ['repeated-rows', 'SELECT o.id FROM orders o JOIN «items i» ON i.order_id = o.id LIMIT 2, 2'],
    ['padded-count', 'SELECT «COUNT(*)» FROM orders o LEFT JOIN items i ON i.order_id = o.id GROUP BY o.id'],
    [
      'ambiguous-subquery',
      "SELECT * FROM customers WHERE country = «(SELECT country FROM customers WHERE city = 'Lyon')»",
    ],
    ['ambiguous-subquery', 'SELECT «(SELECT amount FROM payments WHERE order_id = o.id)» FROM orders o'],
    ['ambiguous-subquery', 'SELECT * FROM orders WHERE total > ALL (SELECT amount FROM payments)'],
    ['ambiguous-update', 'UPDATE orders o JOIN payments p ON p.order_id = o.id SET «o.total = p.amount»'],
    ['null-in-not-in', 'SELECT * FROM customers WHERE id «NOT IN» (SELECT customer_id FROM orders)'],
    ['near-miss', "SELECT * FROM imports WHERE shouted = «'ab'» AND unicode = 'AB'"],
    ['near-miss', "SELECT * FROM orders WHERE customer_id = «'Alder'»"],
    ['text-as-number', "SELECT * FROM gauges WHERE «grams > '150'»"],
    ['text-as-number', 'SELECT * FROM gauges WHERE grams > 150'],
    ['text-as-number', 'SELECT * FROM gauges ORDER BY «grams»'],
    ['text-as-number', 'SELECT «MAX(grams)» FROM gauges'],
  ])('%s: %s', (code, sql) => check(code, sql));

  test('a join that the server refuses gets key-mismatch, and fixes that it accepts', async () => {
    const [finding] = await check('key-mismatch', `${IMPORTS} «p.code = i.unicode»`, /error 1267/);
    expect(finding.fixed).toHaveLength(2);
    for (const sql of finding.fixed) expect(await rowsOf(db, sql)).toHaveLength(2);
  });

  test('a long id in a text column gets key-mismatch where the server compares doubles', () => {
    const condition = server.isMariaDb ? 'a.long_text = b.long_id' : '«a.long_text = b.long_id»';
    return check('key-mismatch', `SELECT * FROM gauges a JOIN gauges b ON ${condition}`);
  });

  test('under ONLY_FULL_GROUP_BY, a query is said to be refused only if it is', async () => {
    const from = 'FROM customers c JOIN orders o ON o.customer_id = c.id GROUP BY';
    await server.run("SET GLOBAL sql_mode = 'ONLY_FULL_GROUP_BY'");
    try {
      for (const sql of [
        `SELECT c.country ${from} c.city`,
        `SELECT c.name ${from} c.email`,
        `SELECT c.country ${from} c.country ORDER BY o.placed`,
        `SELECT c.city ${from} c.id WITH ROLLUP`,
        `SELECT c.city ${from} o.customer_id`,
        'SELECT name, COUNT(*) FROM customers',
        'SELECT COUNT(*) FROM customers ORDER BY name',
      ]) {
        const isRefused = await server.run(sql, db).then(
          () => false,
          () => true,
        );
        const isSaid = (await lintSql(db, sql)).some(({ message }) => message.includes('refuses this query'));
        // MariaDB knows no dependencies, and so refuses more.
        expect(isSaid, sql).toBe(server.isMariaDb ? isSaid && isRefused : isRefused);
      }
    } finally {
      await server.run("SET GLOBAL sql_mode = ''");
    }
  });

  test('aggregating before the join gives the right totals', async () => {
    const [finding] = await check(
      'fan-out',
      `SELECT «SUM(o.total)», AVG(i.quantity), COUNT(*) ${ITEMS} WHERE o.id < 3`,
    );
    expect((await rowsOf(db, finding.fixed[0]))[0].map(Number)).toEqual([150, 2, 4]);
  });
});
