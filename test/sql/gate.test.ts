import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Refusal } from '../../server/src/core/errors';
import { isSourceAssumed } from '../../server/src/sql/assumptions';
import { PURE_FUNCTIONS } from '../../server/src/sql/functions';
import { printExpression, printSource } from '../../server/src/sql/print';
import { blocksOf, CATALOGS, mysql, sqlite } from './support';

/** Prints all of the join that a profile would send, and says why it was turned away. */
function refusalOf(sql, catalog) {
  const block = blocksOf(sql, catalog).find(({ sources }) => sources.length === 2);
  try {
    for (const source of block.sources) printSource(source, catalog);
    for (const condition of block.from.conditions) printExpression(condition, catalog);
    return block.problem;
  } catch (error) {
    expect(error).toBeInstanceOf(Refusal);
    return error.message;
  }
}

const PLACES = [
  'SELECT * FROM a JOIN b ON x = (§)',
  'SELECT * FROM a JOIN b ON x IN (SELECT z FROM c ORDER BY (§))',
  'SELECT * FROM a JOIN (SELECT z FROM c GROUP BY z HAVING ABS((§))) s',
  'SELECT * FROM a JOIN (SELECT SUM(z) OVER w FROM c WINDOW w AS (PARTITION BY (§))) s',
  'WITH v AS (SELECT 1 UNION SELECT (§)), w AS (SELECT * FROM v) SELECT * FROM a JOIN w',
];

test.each([
  ['mysql', 'SLEEP(5)', /SLEEP\(\) is not on the list/],
  ['mysql', 'BENCHMARK(1e9, 1)', /BENCHMARK/],
  ['mysql', "GET_LOCK('l', 1)", /GET_LOCK/],
  ['mysql', "LOAD_FILE('notes.txt')", /LOAD_FILE/],
  ['mysql', 'LAST_INSERT_ID(3)', /LAST_INSERT_ID/],
  ['mysql', 'NEXTVAL(s)', /NEXTVAL|a column s/],
  ['mysql', 'NEXT VALUE FOR s', /not understood/],
  ['mysql', 'touch(1)', /stored function/],
  ['mysql', "soundex('a')", /stored function/],
  ['mysql', 'shop.abs(1)', /stored function/],
  ['mysql', '`abs`(1)', /not on the list/],

  ['mysql', '@n := 1', /assignment/],
  ['mysql', '@@hostname', /variable @@hostname/],
  ['mysql', '1 /*!50000 + 1 */', /executable comment/],
  ['mysql', '1 /*M! + 1 */', /executable comment/],
  ['mysql', 'RAND()', /not deterministic/],
  ['mysql', 'CURRENT_DATE', /not deterministic/],
  ['mysql', 'UNIX_TIMESTAMP()', /not deterministic/],
  ['mysql', "SELECT 1 INTO OUTFILE 'out.txt'", /INTO/],
  ['mysql', 'SELECT z FROM c INTO @z', /INTO/],
  ['mysql', 'SELECT z FROM c FOR UPDATE', /lock/],
  ['mysql', 'SELECT z FROM c LIMIT 1 LOCK IN SHARE MODE', /lock/],
  ['sqlite', "load_extension('x')", /LOAD_EXTENSION/],
  ['sqlite', 'zeroblob(1e9)', /ZEROBLOB/],
  ['sqlite', 'random()', /not deterministic/],
  ['sqlite', "date('NOW', '-1 day')", /not deterministic/],
  ['sqlite', "strftime('%Y')", /not deterministic/],
  ['sqlite', "julianday('n' || 'ow')", /not deterministic/],
  ['sqlite', "timediff('2020-01-01', 'now')", /not deterministic/],
  ['sqlite', "datetime(0, 'unixepoch', 'localtime')", /not deterministic/],
  ['sqlite', "'a' REGEXP 'b'", /REGEXP/],
  ['sqlite', ':limit', /parameter or variable :limit/],
  ['sqlite', 'WITH w AS (SELECT 1) DELETE FROM c RETURNING z', /writes/],
  ['sqlite', 'SELECT 1 FROM pragma_optimize(1)', /table-valued/],
])('on %s, %s is never sent, wherever it stands', (dialect, expression, reason) => {
  const catalog = CATALOGS[dialect];
  for (const place of PLACES) {
    const sql = place.replace('§', expression);
    const refusal = refusalOf(sql, catalog);
    if (refusal !== undefined || (!place.includes('HAVING') && !place.includes('WINDOW'))) {
      expect(refusal).toMatch(reason);
      continue;
    }
    // A source is read without a filter or a column that cannot be evaluated, and says so.
    const [, source] = blocksOf(sql, catalog).find(({ sources }) => sources.length === 2).sources;
    expect(printSource(source, catalog)).toMatch(/HAVING 1\)$|^\(SELECT NULL AS /);
    expect(isSourceAssumed(source)).toBe(true);
  }
});

test.each([
  ['sqlite', "date('2020-01-01', '+1 day') || strftime('%Y', 0, 'unixepoch') || lower('now')"],

  ['mysql', "UNIX_TIMESTAMP('2020-01-01') + LENGTH('SLEEP(1) /*! */') /* SLEEP(1) */"],
])('on %s, %s passes', (dialect, expression) => {
  for (const place of PLACES)
    expect(refusalOf(place.replace('§', expression), CATALOGS[dialect])).toBeUndefined();
});

test('what is never sent does not matter', () => {
  const sql =
    'WITH unused AS (SELECT SLEEP(1)) SELECT touch(x) FROM a JOIN b ON x = y WHERE RAND() < 1 FOR UPDATE';
  expect(refusalOf(sql, mysql)).toBeUndefined();
});

test('a subquery in FROM that needs an outer row is refused', () => {
  const sql = 'SELECT * FROM a JOIN LATERAL (SELECT y FROM b WHERE a_id = a.id) s';
  expect(refusalOf(sql, mysql)).toMatch(/depends on a\.id/);
});

describe('views', () => {
  const withViews = (definitions) => {
    const view = mysql.tables.find(({ kind }) => kind === 'view');
    const views = Object.entries(definitions).map(([name, definition]) => ({ ...view, name, definition }));
    return refusalOf('SELECT * FROM a JOIN v', { ...mysql, tables: [...mysql.tables, ...views] });
  };

  test('the check goes through every view beneath', () => {
    expect(withViews({ v: 'SELECT * FROM (SELECT * FROM w) s', w: 'SELECT SLEEP(1)' })).toMatch(
      /view v.*view w.*SLEEP/,
    );
    expect(withViews({ v: 'SELECT * FROM w', w: 'SELECT * FROM v' })).toMatch(/in terms of itself/);
  });

  test('tables that the account cannot see neither refuse a view nor hide its calls', () => {
    expect(withViews({ v: 'SELECT h.id FROM hidden.h' })).toBeUndefined();
    expect(withViews({ v: 'SELECT h.id FROM hidden.h WHERE hidden.f(h.id)' })).toMatch(/stored function/);
    expect(withViews({ v: undefined })).toBeUndefined();
  });
});

test('the manual lists every allowed function', () => {
  const words = new Set(fs.readFileSync(new URL('../../docs/sql.md', import.meta.url), 'utf8').split(/\W+/));
  expect([...PURE_FUNCTIONS.sqlite, ...PURE_FUNCTIONS.mysql].filter((name) => !words.has(name))).toEqual([]);
});

test('names stay names', () => {
  const [block] = blocksOf(`SELECT "t""; --".lock FROM "odd. ""name"" 🎉" AS "t""; --"`);
  expect(printSource(block.sources[0], sqlite)).toBe('"main"."odd. ""name"" 🎉"');
  expect(printExpression(block.select[0].expression, sqlite)).toBe('"t""; --"."lock"');
});
