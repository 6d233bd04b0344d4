import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('outer-join-undone', db);
const JOIN = 'FROM customers c LEFT JOIN orders o ON o.customer_id = c.id';

test('counts the lost rows, and keeps them or admits to an inner join', async () => {
  const [finding] = await check(`SELECT c.id ${JOIN} WHERE «o.total > 40»`, /the 1 row of customers/);
  expect(finding.evidence).toEqual([['4', 'Dune', 'Lyon', 'FR', null]]);
  expect(finding.fixed).toEqual([
    `SELECT c.id ${JOIN} AND o.total > 40`,
    'SELECT c.id FROM customers c JOIN orders o ON o.customer_id = c.id WHERE o.total > 40',
  ]);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(5);
});

test.each([
  [
    `${JOIN} WHERE («o.id = 1 OR o.id = 2») AND c.id > 0 AND o.total > 0`,
    `${JOIN} AND (o.id = 1 OR o.id = 2) AND o.total > 0 WHERE c.id > 0`,
  ],
  [
    `${JOIN} OR o.id = 5 WHERE «o.total > ?»`,
    'FROM customers c LEFT JOIN orders o ON (o.customer_id = c.id OR o.id = 5) AND o.total > ?',
  ],
  [`${JOIN} -- why\nWHERE «o.total > 0» ORDER BY 1`, `${JOIN} AND o.total > 0 -- why\n ORDER BY 1`],
])('moves the filter of %s', async (before, after) => {
  expect((await check(`SELECT c.id ${before}`))[0].fixed[0]).toBe(`SELECT c.id ${after}`);
});

test('sees a later inner join, and makes it an outer one', async () => {
  const [finding] = await check(`SELECT c.id ${JOIN} JOIN payments p ON «p.order_id = o.id»`);
  expect(finding.severity).toBe('warning');
  expect(await rowsOf(db, `${finding.fixed[0]} WHERE c.id = 4`)).toEqual([['4']]);
});

test.each([
  "FROM orders o LEFT JOIN customers c ON c.id = o.customer_id WHERE «c.country = 'NO'»",
  `${JOIN} WHERE c.id = 1 AND «o.total > 40»`,
])('is only a hint on %s', async (rest) =>
  expect((await check(`SELECT c.id ${rest}`))[0].severity).toBe('hint'),
);

test('does not move a filter past another ?', async () => {
  const [finding] = await check(`SELECT * ${JOIN} WHERE c.id > ? AND «o.total > ?»`);
  expect(finding.fixes.map(({ title }) => title)).toEqual(['Use an inner join']);
});

test.each([
  'o.total <> 5',
  'o.id IS NOT NULL',
  'NOT o.id IS NULL',
  'o.id NOT IN (1, 2)',
  'o.id IN (SELECT order_id FROM items)',
  'o.total + 1 BETWEEN :low AND :high',
  "strftime('%Y', o.placed) = :year",
  'o.total > c.id',
  'COALESCE(o.total, 0) > 5',
  'o.total = 5 OR o.discount = 5 AND c.id = 1',
])('fires on WHERE %s', (condition) => check(`SELECT * ${JOIN} WHERE «${condition}»`));

test.each([
  'SELECT * FROM orders o RIGHT JOIN customers c ON o.customer_id = c.id WHERE «o.total > 0»',
  "SELECT * FROM orders o FULL JOIN customers c ON o.customer_id = c.id WHERE «c.country = 'NO'»",
  "SELECT * FROM products p LEFT JOIN categories g USING (category_id) WHERE «g.name LIKE 'T%'»",
])('fires on %s', (sql) => check(sql));

test.each([
  'o.id IS NULL',
  'o.total > 40 OR o.id IS NULL',
  "o.total > 40 OR c.country = 'FR'",
  ':total IS NULL OR o.total = :total',
  'COALESCE(o.total, 0) < 5',
  'o.total IS NOT 5',
  'o.total IS :total',
  'NOT (o.total > 5 AND c.id = 1)',
  'c.id NOT BETWEEN o.total AND 2',
  'o.id NOT IN (SELECT order_id FROM refunds)',
  'NOT EXISTS (SELECT 1 FROM items i WHERE i.order_id = o.id)',
  "c.country = 'FR'",
])('is silent on WHERE %s', (condition) => check(`SELECT * ${JOIN} WHERE ${condition}`));

test.each([
  `SELECT * ${JOIN} AND o.total > 40`,
  'SELECT * FROM products FULL JOIN categories USING (category_id) WHERE category_id = 1',
  'SELECT * FROM products RIGHT JOIN categories USING (category_id) WHERE category_id = 1',
])('is silent on %s', (sql) => check(sql));
