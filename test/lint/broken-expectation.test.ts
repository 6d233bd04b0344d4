import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const check = ruleChecker('broken-expectation', makeSqlite(SHOP));
const JOIN = 'SELECT * FROM orders o JOIN customers c ON c.id = o.customer_id';

test('gives a counterexample', async () => {
  const [finding] = await check(
    `-- «jedi-sql expect c.country -> c.city»\n${JOIN}`,
    /c.city is both '(Oslo|Bergen)' and '(Oslo|Bergen)' where c.country is 'NO'/,
  );
  expect(finding).toMatchObject({ severity: 'error', subject: 'customers.country -> customers.city' });
  expect(finding.evidence).toHaveLength(1);
});

test.each([
  `/* jedi-sql expect c.id -> c.city, «o.total» */ ${JOIN}`,
  `/* «jedi-sql expect c.country -> c.city» */ ${JOIN} WHERE c.country = 'FR'`,
  '/* «jedi-sql expect -> country» */ SELECT * FROM customers',
  '/* «jedi-sql expect email -> name» */ SELECT * FROM customers',
  `/* «jedi-sql expect c.id -> o.total» */ WITH j AS (${JOIN}) SELECT * FROM j`,
  `${JOIN} UNION ALL SELECT /* «jedi-sql expect c.city -> c.name» */ * FROM orders o CROSS JOIN customers c`,
])('fires on %s', (sql) => check(sql));

test.each([
  ['c.town -> c.city', JOIN, /has no column c.town/],
  ['id -> c.city', JOIN, /several tables have id/],
  ['c.city', JOIN, /needs a dependency/],
  ['a -> b', 'SELECT * FROM nowhere', /nowhere/],
  ['c.country -> c.city', `${JOIN} AND o.total = ?`, /parameter/],
  ['a -> b', 'SELECT 1', /no query/],
])('does not let %s pass unchecked on %s', (dependency, sql, reason) =>
  check(`-- «jedi-sql expect ${dependency}»\n${sql}`, reason),
);

test('does not let a misspelt directive pass', () => check(`-- «jedi-sql expects c.id -> c.city»\n${JOIN}`));

test('does not let a directive at the end of the file pass', () =>
  check(`${JOIN};\n-- «jedi-sql expect c.id -> c.city»`));

test('does not let a limit hide it', () =>
  check(`-- «jedi-sql expect c.city -> c.name»\n${JOIN}`, /limits.rows/, { limits: { rows: 2 } }));

test('reads no row where the constraints prove it', () =>
  check(`-- jedi-sql expect o.id -> c.city\n${JOIN} AND o.total = ?`, undefined, { limits: { rows: 2 } }));

test.each([
  `/* jedi-sql expect c.city -> c.name */ ${JOIN}`,
  `/* jedi-sql expect o.id, c.id -> o.total, customers.city */ ${JOIN}`,
  '/* jedi-sql expect city -> country */ SELECT * FROM customers',
  '/* jedi-sql expect -> order_id */ SELECT * FROM refunds',
])('is silent on %s', (sql) => check(sql));

test('passes over NULLs when they are distinct', () =>
  check('/* jedi-sql expect email -> name */ SELECT * FROM customers', undefined, { nulls: 'distinct' }));
