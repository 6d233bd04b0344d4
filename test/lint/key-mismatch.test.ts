import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { rowsOf, ruleChecker } from '../support/rules';

const db = makeSqlite(`
  CREATE TABLE parts (id INTEGER, code TEXT, label TEXT, weight REAL);
  INSERT INTO parts VALUES (1, 'ab', '1', 1.5), (2, 'cd', '2', 2);
  CREATE TABLE imports (padded TEXT, tidy TEXT, untyped, shouted TEXT COLLATE NOCASE, same TEXT COLLATE NOCASE, weight TEXT);
  INSERT INTO imports VALUES ('01', '1', 1, 'AB', 'ab', '1.50'), ('2', '2', '2', 'cd', 'cd', '2');`);
const check = ruleChecker('key-mismatch', db);
const on = (condition) => `SELECT * FROM imports i JOIN parts p ON ${condition}`;

test('shows a text that is converted to match a number', async () => {
  const [finding] = await check(
    on('«p.id = i.padded»'),
    /p.id is INTEGER and i.padded is TEXT.* 1 pair of rows, such as '1' and '01'/,
  );
  expect(finding.evidence).toEqual([['1', '01']]);
});

test('shows a value that looks the same and does not match', () =>
  check(on('«i.untyped = p.label»'), /i.untyped has no type.*do not match.*such as '1'/));

test('counts the matches under each collation, and offers both', async () => {
  const [finding] = await check(
    on('«p.code = i.shouted»'),
    /1 pair of rows .* under the first, and 2 under the second/,
  );
  expect(finding.evidence).toEqual([['ab', 'AB']]);
  expect(await rowsOf(db, finding.fixed[0])).toHaveLength(1);
  expect(await rowsOf(db, finding.fixed[1])).toHaveLength(2);
});

test.each([
  'p.id = i.tidy',
  'p.id = i.untyped',
  'p.code = i.same',
  'p.weight = i.weight',
  'p.id = CAST(i.padded AS INTEGER)',
  'p.code = i.shouted COLLATE NOCASE',
])('is silent on %s', (condition) => check(on(condition)));
