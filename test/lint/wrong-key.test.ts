import { describe, expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE profiles (customer_id INTEGER PRIMARY KEY, favourite INTEGER REFERENCES products);
  CREATE TABLE order_notes (order_id INTEGER PRIMARY KEY, replaces INTEGER REFERENCES orders);
  CREATE TABLE colours (id INTEGER PRIMARY KEY); CREATE TABLE paints (kind INTEGER REFERENCES colours);
  CREATE TABLE sizes (code INTEGER PRIMARY KEY); CREATE TABLE boots (kind INTEGER REFERENCES sizes);
  CREATE TABLE boot_labels (id INTEGER PRIMARY KEY REFERENCES sizes);
  CREATE TABLE seeds (kind INTEGER REFERENCES categories);
  CREATE TABLE category_pages (category_id INTEGER PRIMARY KEY);
  CREATE TABLE links (category_id INTEGER REFERENCES category_pages);
  CREATE TABLE sites (tenant INTEGER, id INTEGER UNIQUE, PRIMARY KEY (tenant, id));
  CREATE TABLE pages (tenant INTEGER, site INTEGER, FOREIGN KEY (tenant, site) REFERENCES sites);`);
const check = ruleChecker('wrong-key', db);

describe('columns of different things', () => {
  test('offers the declared key', async () => {
    const [finding] = await check(
      'SELECT o.id, c.id FROM orders o JOIN customers c ON «c.id = o.id»',
      /declared key is o.customer_id = c.id/,
    );
    expect(await rowsOf(db, `${finding.fixed[0]} ORDER BY 1`)).toEqual([
      ['1', '1'],
      ['2', '1'],
      ['3', '2'],
      ['4', '3'],
    ]);
    expect(finding.evidence).toHaveLength(3);
  });

  test('names the table that links the two', () =>
    check('SELECT * FROM orders o JOIN products p ON «p.id = o.id»', /join them through items/));

  test('offers no rows while none is wrongly matched', async () => {
    const [finding] = await check('SELECT * FROM orders o JOIN refunds r ON «r.id = o.id»');
    expect(finding.evidenceSql).toBeUndefined();
  });

  test('replaces USING', async () => {
    const [finding] = await check('SELECT o.total FROM orders o JOIN items i USING («id») WHERE o.total > 0');
    expect(finding.fixed).toEqual([
      'SELECT o.total FROM orders o JOIN items i ON i.order_id = o.id WHERE o.total > 0',
    ]);
  });

  test.each([
    'SELECT * FROM items i JOIN orders o ON «o.id = i.product_id»',
    'SELECT * FROM items i, customers c WHERE «i.order_id = c.id»',
    'SELECT * FROM orders o JOIN products p ON «p.id = o.id»',
    'SELECT * FROM payments p JOIN customers c ON «c.id = p.order_id»',
    'SELECT * FROM large_orders v JOIN customers c ON «c.id = v.number»',
    'WITH o AS (SELECT id AS k FROM orders) SELECT * FROM o JOIN items i ON «i.product_id = o.k»',
    'SELECT * FROM customers c WHERE EXISTS (SELECT 1 FROM orders o WHERE «o.id = c.id»)',
    'SELECT * FROM boot_labels l JOIN customers c ON «c.id = l.id»',
    'SELECT * FROM paints JOIN boots USING («kind»)',
    'SELECT * FROM paints JOIN seeds USING («kind»)',
    'DELETE FROM customers WHERE id NOT IN (SELECT «id» FROM orders)',
  ])('fires on %s', (sql) => check(sql));

  test.each([
    'SELECT * FROM orders o JOIN customers c ON c.id = o.customer_id',
    'SELECT * FROM items i JOIN payments p ON p.order_id = i.order_id',
    'SELECT * FROM employees e JOIN employees boss ON boss.id = e.manager_id',
    'SELECT * FROM employees a JOIN employees b USING (manager_id)',
    'SELECT * FROM large_orders v JOIN customers c ON c.id = v.buyer',
    'SELECT * FROM products p JOIN product_texts t ON t.product_id = p.id',
    'SELECT * FROM items i JOIN product_texts t USING (product_id)',
    'SELECT * FROM products JOIN links USING (category_id)',
    'SELECT * FROM customers c JOIN profiles p ON p.customer_id = c.id',
    'SELECT * FROM orders o JOIN order_notes n ON n.order_id = o.id',
    'SELECT * FROM orders o JOIN products p ON p.price = o.total',
    'SELECT * FROM orders o JOIN (SELECT id + 1 AS id FROM customers) c USING (id)',
  ])('is silent on %s', (sql) => check(sql));
});

describe('part of a composite key', () => {
  test('counts the extra matches and completes the key', async () => {
    const [finding] = await check(
      'SELECT * FROM stock s JOIN shelves h ON «h.aisle = s.aisle»',
      /slot.*6 pairs of rows match instead of 3/,
    );
    expect(finding.evidence).toHaveLength(3);
    expect(await rowsOf(db, finding.fixed[0])).toHaveLength(3);
  });

  test('is not excused by a filter on one side', () =>
    check('SELECT * FROM stock s JOIN shelves h ON «h.aisle = s.aisle» WHERE h.slot = 1'));

  test('completes USING', async () => {
    const [finding] = await check('SELECT * FROM shelves JOIN stock USING («slot»)');
    expect(finding.fixed).toEqual(['SELECT * FROM shelves JOIN stock USING (slot, aisle)']);
  });

  test.each([
    'SELECT * FROM stock JOIN shelves USING (aisle, slot)',
    'SELECT * FROM stock s JOIN shelves h ON (h.aisle, h.slot) = (s.aisle, s.slot)',
    'SELECT * FROM stock s JOIN shelves h ON h.aisle = s.aisle WHERE h.slot = s.slot',
    'SELECT * FROM stock s JOIN shelves h ON h.aisle = s.aisle AND h.slot = ?',
    'SELECT * FROM stock s JOIN shelves h ON h.aisle = s.aisle AND h.slot > s.slot',
    'SELECT * FROM stock s JOIN (SELECT * FROM shelves WHERE slot = 1) h ON h.aisle = s.aisle',
    'SELECT * FROM stock s JOIN shelves h ON h.aisle = s.aisle WHERE h.slot = 1 AND s.slot = 1',
    'SELECT * FROM stock a JOIN stock b ON a.aisle = b.aisle',
    'SELECT * FROM pages p JOIN sites s ON s.id = p.site',
  ])('is silent on %s', (sql) => check(sql));
});
