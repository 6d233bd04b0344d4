import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE members (town TEXT, active TEXT, sex TEXT, team TEXT COLLATE NOCASE);
  INSERT INTO members VALUES (' L''Aquila', 'yes', 'F', 'Reds'), ('Rome', 'no', 'M', 'Blues');`);
const check = ruleChecker('near-miss', db);

test.each([
  [
    "SELECT * FROM customers WHERE city = «'lyon'»",
    /stored value is 'Lyon', which differs in letter case/,
    2,
  ],
  ["SELECT * FROM members WHERE town IN ('Rome', «'L''Aquila'»)", /differs in spaces/, 2],
  ['SELECT * FROM (SELECT * FROM customers) WHERE «"oslo "» <> city', /spaces and letter case/, 3],
])('writes the stored value in %s', async (sql, message, rows) => {
  const [finding] = await check(sql, message);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(rows);
});

test.each([
  ['SELECT * FROM members WHERE active = «1»', /only words, such as 'no' and 'yes'/],
  ["SELECT * FROM members WHERE sex = «'female'»", /only single letters/],
  ["SELECT * FROM orders WHERE customer_id = «'Alder'»", /only numbers/],
])('names another way of spelling in %s', (sql, message) => check(sql, message));

test.each([
  "SELECT * FROM customers WHERE city = 'Lyon' OR city = 'Paris' OR city = ? OR city = ''",
  "SELECT * FROM customers WHERE city IN ('lyon', 'Lyon')",
  "SELECT * FROM customers WHERE LOWER(city) = 'lyon' OR city LIKE 'lyon'",
  "SELECT * FROM members WHERE team = 'reds' OR sex = 'X' OR sex = 'other' OR town = 1",
  "SELECT * FROM orders WHERE customer_id = '7' OR placed = '2030-01-01'",
  "UPDATE customers SET city = 'Lyon' WHERE city = 'lyon'",
])('is silent on %s', (sql) => check(sql));
