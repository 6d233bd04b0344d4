// What the declared keys alone make certain enough, in empty tables and in a schema with no database.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readScript } from '../../server/src/sql/script';
import { settingsWith, withService } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const DDL = SHOP.replace(/INSERT[^;]*;/g, '');
const empty = makeSqlite(DDL);
fs.writeFileSync(`${empty}.sql`, DDL);
const schema = { dialect: 'ddl', paths: [`${empty}.sql`], writtenFor: 'sqlite' };
const ITEMS = 'FROM orders o JOIN items i ON i.order_id = o.id';
const ORDERS = 'FROM customers c LEFT JOIN orders o ON o.customer_id = c.id';

function lint(db, sql) {
  const [statement] = readScript(sql, { dialect: 'sqlite' });
  return withService(db, (service) => service.request('lint', { statement }, { settings: settingsWith() }));
}

describe.each([
  ['empty tables', empty],
  ['a schema alone', schema],
])('with %s', (_, db) => {
  test.each([
    [`SELECT SUM(o.total) ${ITEMS} WHERE o.customer_id = ? AND i.quantity > 1`, 'warning fan-out possible'],
    [`SELECT SUM(o.total) ${ITEMS} WHERE i.product_id = ?`, 'information fan-out possible'],
    [`SELECT COUNT(*) ${ITEMS} JOIN payments p ON p.order_id = o.id`, 'warning fan-out possible'],
    [`SELECT SUM(DISTINCT o.total) ${ITEMS}`, 'warning collapsed-sum possible'],
    [`SELECT i.quantity ${ITEMS} GROUP BY o.id`, 'warning ambiguous-group-by possible'],
    [`SELECT o.* ${ITEMS} LIMIT 5 OFFSET 5`, 'warning repeated-rows possible'],
    [`SELECT COUNT(*) ${ORDERS} GROUP BY c.id`, 'warning padded-count possible'],
    [`SELECT * ${ORDERS} WHERE o.total > 5`, 'warning outer-join-undone proved'],
    [
      'SELECT (SELECT amount FROM payments WHERE order_id = o.id) FROM orders o',
      'warning ambiguous-subquery possible',
    ],
    [
      'UPDATE orders SET total = p.amount FROM payments p WHERE p.order_id = orders.id',
      'warning ambiguous-update possible',
    ],
    [
      'SELECT * FROM customers WHERE id NOT IN (SELECT customer_id FROM orders)',
      'information null-in-not-in possible',
    ],
    [`SELECT * ${ORDERS} WHERE o.placed = ?`, 'hint outer-join-undone proved'],
    ['SELECT * FROM orders, customers', 'warning cartesian-product possible'],
    ['SELECT * FROM stock s JOIN shelves h ON h.aisle = s.aisle', 'warning wrong-key proved'],
    [`SELECT o.id, SUM(i.quantity), AVG(o.total) ${ITEMS} GROUP BY o.id`, ''],
    ['SELECT SUM(o.total) FROM orders o JOIN products p ON p.price = o.total', ''],
    ["SELECT country, MAX(name) FROM customers WHERE city = 'lyon' GROUP BY city ORDER BY city", ''],
    [`-- jedi-sql expect i.id -> o.total\nSELECT * ${ITEMS}`, ''],
  ])('%s', async (sql, expected) => {
    const { findings, skipped } = await lint(db, sql);
    expect(findings.map(({ severity, code, certainty }) => `${severity} ${code} ${certainty}`).join()).toBe(
      expected,
    );
    expect(skipped).toEqual([]);
  });
});

test('an expectation that a schema does not prove cannot pass', async () => {
  const { findings } = await lint(schema, '-- jedi-sql expect city -> country\nSELECT * FROM customers');
  expect(findings[0].message).toMatch(/constraints do not prove it/);
});
