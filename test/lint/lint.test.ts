import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ruleDocs } from '../../scripts/rule-docs';
import { RULE_CODES } from '../../server/src/core/rule-codes';
import { RULES } from '../../server/src/lint';
import { lintStatement } from '../../server/src/lint/lint';
import { resolveStatement } from '../../server/src/sql/resolve';
import { readScript } from '../../server/src/sql/script';
import { lintSql, withData } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const FAN_OUT = 'SELECT SUM(o.total) FROM orders o JOIN items i ON i.order_id = o.id;';

async function codesOf(sql, settings?) {
  return (await lintSql(db, sql, settings)).map(({ code }) => code);
}

function lint(sql, settings?) {
  const work = (data) =>
    lintStatement(resolveStatement(readScript(sql, data.catalog.syntax)[0], data.catalog), data);
  return withData(db, work, settings);
}

describe('silencing', () => {
  test('ignore covers one statement and the named rules', async () => {
    expect(await codesOf(`-- jedi-sql ignore wrong-key, fan-out: weighted\n${FAN_OUT}`)).toEqual([]);
    expect(await codesOf(`-- jedi-sql ignore fan-out\n${FAN_OUT}\n${FAN_OUT}`)).toEqual(['fan-out']);
    expect(await codesOf(`-- jedi-sql ignore wrong-key\n${FAN_OUT}`)).toEqual(['fan-out']);
  });

  test('ignore-file covers every statement', async () => {
    expect(await codesOf(`${FAN_OUT}\n-- jedi-sql ignore-file fan-out\n${FAN_OUT}`)).toEqual([]);
  });

  test('a rule can be given another severity, or none', async () => {
    expect(await lintSql(db, FAN_OUT, { rules: { 'fan-out': 'error' } })).toMatchObject([
      { severity: 'error' },
    ]);
    expect(await codesOf(FAN_OUT, { rules: { 'fan-out': 'off' } })).toEqual([]);
  });

  test('a dismissal covers its subject alone, or without one the whole rule', async () => {
    const [{ code, subject }] = await lintSql(db, FAN_OUT);
    const other = FAN_OUT.replace('o.total', 'o.id');
    expect(await codesOf(FAN_OUT + other, { ignore: [{ code, subject }] })).toEqual(['fan-out']);
    expect(await codesOf(FAN_OUT + other, { ignore: [{ code }] })).toEqual([]);
  });
});

describe('a faulty join', () => {
  test.each([
    ['SELECT * FROM orders o JOIN items i ON o.id = i.product_id', 'wrong-key'],
    ['SELECT * FROM orders o, customers c', 'cartesian-product'],
  ])('gets no remarks on its data: %s', async (sql, code) => expect(await codesOf(sql)).toEqual([code]));

  test.each([
    ['SELECT h.width, SUM(s.id) FROM stock s JOIN shelves h ON h.aisle = s.aisle', 'wrong-key'],
    ['WITH j AS (SELECT o.total FROM orders o, customers c) SELECT SUM(total) FROM j', 'cartesian-product'],
    ["SELECT * FROM items i JOIN products p ON p.id = i.product_id AND p.name = 'rake'", 'near-miss'],
    ['SELECT SUM(total) FROM (SELECT o.* FROM orders o JOIN items i ON i.order_id = o.id)', 'fan-out'],
  ])('nor on its effects: %s', async (sql, code) => expect(await codesOf(sql)).toEqual([code]));
});

describe('what cannot be checked', () => {
  test('a limit leaves the rules that need no data running, and is named', async () => {
    const sql =
      'SELECT SUM(c.id) FROM customers c LEFT JOIN orders o ON o.customer_id = c.id WHERE o.total > 0';
    const { findings, skipped } = await lint(sql, { limits: { rows: 2 } });
    expect(findings.map(({ code }) => code)).toEqual(['outer-join-undone']);
    expect(skipped[0].reason).toContain('limits.rows');
  });

  test.each([
    ['SELECT * FROM orders JOIN payments ON', /./],
    ['-- jedi-sql ignore fanout\nSELECT * FROM orders', /no rule named fanout/],
    [FAN_OUT.replace(';', ' WHERE i.product_id LIKE :product'), /unknown values/],
  ])('%s is skipped with a reason', async (sql, reason) => {
    const { findings, skipped } = await lint(sql);
    expect(findings).toEqual([]);
    expect(skipped[0].reason).toMatch(reason);
  });
});

test.each([
  ['SELECT * FROM orders', true],
  ['SELECT * FROM nowhere', false],
  ['SELECT nothing_like_it FROM orders', false],
])('says whether %s was checked', async (sql, checked) => expect(await lint(sql)).toMatchObject({ checked }));

test('passes each finding on before the next rule runs', async () => {
  const seen = [];
  const [statement] = readScript(
    FAN_OUT.replace(';', " WHERE o.placed IN (SELECT name FROM products WHERE name = 'rake') OR 1"),
    { dialect: 'sqlite' },
  );
  await withData(db, (data) =>
    lintStatement(resolveStatement(statement, data.catalog), data, ({ findings }) =>
      seen.push(findings.map(({ code }) => code)),
    ),
  );
  expect(seen).toEqual([['near-miss'], ['fan-out', 'near-miss']]);
});

test('names that need quotes survive evidence and fixes', async () => {
  const odd = makeSqlite(`
    CREATE TABLE "a ""b""" ("order" INTEGER PRIMARY KEY, "x.y" INTEGER); INSERT INTO "a ""b""" VALUES (1, 5);
    CREATE TABLE "😀" ("order" INTEGER, "; --" INTEGER); INSERT INTO "😀" VALUES (1, 2), (1, 3);`);
  const [finding] = await ruleChecker(
    'fan-out',
    odd,
  )('SELECT «SUM("x.y")», SUM("; --") FROM "a ""b""" JOIN "😀" USING ("order")');
  expect(await rowsOf(odd, finding.fixed[0])).toEqual([['5', '5']]);
});

test('every code has one rule, and its page is current (npm run docs)', () => {
  expect(RULES.map(({ code }) => code).sort()).toEqual(RULE_CODES.toSorted());
  const page = fs.readFileSync(new URL('../../docs/rules.md', import.meta.url), 'utf8');
  expect(page.replaceAll('\r\n', '\n')).toBe(ruleDocs());
});
