import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(SHOP);
const check = ruleChecker('unknown-name', db);

test.each([
  [
    'SELECT c.«nmae» FROM customers c WHERE c.id = 1 ORDER BY c.nmae',
    /customers has no column nmae. Did you mean name/,
  ],
  ['SELECT name FROM «customer» WHERE id = 1', /no table customer. Did you mean customers/],
  ['SELECT «custmers».name FROM customers WHERE id = 1', /No table or alias/],
])('corrects %s', async (sql, message) => {
  const [finding] = await check(sql, message);
  expect(await rowsOf(db, finding.fixed[0])).toEqual([['Alder']]);
});

test('offers no fix for a name that is not close', async () => {
  const [finding] = await check('SELECT «order_total» FROM orders', /The nearest is total/);
  expect(finding.fixes).toEqual([]);
});

test.each([
  'SELECT c.nam FROM customers c WHERE',
  'CREATE TABLE fresh (x); SELECT x FROM fresh',
  'SELECT nmae FROM {{ some_table }}',
])('is silent on %s', (sql) => check(sql));
