import { expect, test } from 'vitest';
import { rowsOf, ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const db = makeSqlite(`${SHOP}
  CREATE TABLE parcels (id INTEGER PRIMARY KEY, grams TEXT, metres TEXT, floor TEXT, room_no TEXT);
  INSERT INTO parcels VALUES (1, '90', '9.5', '03', '9'), (2, '200', '10.25', '12', '10'), (3, '1500', NULL, '07', '11');`);
const check = ruleChecker('text-as-number', db);

test.each([
  ['SELECT id FROM parcels WHERE «grams > 150»', /'90': it passes 3 rows, and would pass 2/, ['2', '3']],
  ["SELECT id FROM parcels WHERE «metres BETWEEN '5' AND '20'»", /would pass 2/, ['1', '2']],
  [
    'SELECT «MAX(grams)», MIN(grams) FROM parcels',
    /'90' counts as the highest, and not 1500/,
    ['1500', '90'],
  ],
  ['SELECT id FROM parcels ORDER BY «grams» DESC LIMIT 1', /highest/, ['3']],
  ['SELECT id FROM parcels ORDER BY «grams»', /sorts '1500' below '200'/, ['1', '2', '3']],
])('casts in %s', async (sql, message, cells) => {
  const [finding] = await check(sql, message);
  expect((await rowsOf(db, finding.fixed[0])).flat()).toEqual(cells);
});

test.each([
  "SELECT id FROM parcels WHERE grams = 90 OR grams > ? OR floor > '05' ORDER BY floor",
  'SELECT id FROM parcels WHERE grams > 150 OR id = 1',
  'SELECT id FROM parcels WHERE grams > 150 AND id > 1',
  'SELECT MAX(grams) FROM parcels WHERE floor = ?',
  'SELECT id FROM parcels ORDER BY room_no',
  'SELECT id FROM parcels ORDER BY grams + 0',
  'SELECT MAX(name) FROM customers WHERE city > 5',
])('is silent on %s', (sql) => check(sql));
