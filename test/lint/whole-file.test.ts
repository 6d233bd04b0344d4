import { expect, test } from 'vitest';
import { settleFile } from '../../server/src/core/file-findings';
import { readScript } from '../../server/src/sql/script';
import { settingsWith, withService } from '../support/service';
import { makeSqlite } from '../support/sqlite';

const db = makeSqlite(`
  CREATE TABLE shops (id INTEGER PRIMARY KEY, name TEXT, district TEXT, region TEXT);
  CREATE TABLE tills (id INTEGER PRIMARY KEY, shop_id INTEGER NOT NULL REFERENCES shops);
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 150)
  INSERT INTO shops SELECT i, 'shop ' || i, 'district ' || (i % 30), 'region ' || (i % 30 % 6) FROM n;
  INSERT INTO tills SELECT id, id FROM shops;`);
const JOIN = 'FROM tills t JOIN shops s ON s.id = t.shop_id;';

/** The codes of each statement. */
function codesOf(script, options?) {
  return withService(db, async (service) => {
    const results = [];
    for (const statement of readScript(script, { dialect: 'sqlite' })) {
      results.push(await service.request('lint', { statement }, { settings: settingsWith() }));
    }
    return settleFile(results, options).map(({ findings }) => findings.map(({ code }) => code));
  });
}

test('a schema finding stands on the first query that uses its columns', async () => {
  const script = `SELECT t.id, s.name ${JOIN} SELECT t.id, s.region ${JOIN} SELECT * ${JOIN}`;
  expect(await codesOf(script)).toEqual([[], ['transitive-dependency'], []]);
});

test.each([
  ['SELECT nmae FROM shops', [['unknown-name']]],
  ['SELECT name FROM shops; SELECT id FROM tills; SELECT * FROM staff', [[], [], ['unknown-name']]],
  ['SELECT * FROM staff; SELECT * FROM rota; SELECT opened FROM shops', [[], [], []]],
  ['SELECT owner, opened, turnover FROM shops', [[]]],
])('unknown names are findings only in a file that fits: %s', async (script, codes) =>
  expect(await codesOf(script)).toEqual(codes),
);

test('a migration may name what is gone', async () =>
  expect(await codesOf('SELECT nmae FROM shops', { isMigration: true })).toEqual([[]]));
