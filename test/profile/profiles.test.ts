import { describe, expect, test } from 'vitest';
import { named, profileSql, settingsWith, targetIn, withService } from '../support/service';
import { makeSqlite, series } from '../support/sqlite';

const shop = makeSqlite(`
  CREATE TABLE customer (id INTEGER PRIMARY KEY, zip, city);
  INSERT INTO customer VALUES (1, 10, 'Ash'), (2, 10, 'Ash'), (3, 20, 'Bay'), (4, 30, 'Bay'), (5, 10, 'Ahs');
  CREATE TABLE sale (id INTEGER PRIMARY KEY, customer, item);
  INSERT INTO sale VALUES (1, 1, 7), (2, 1, 8), (3, 2, 7), (4, 3, 7), (5, 4, 8), (6, NULL, 8);
  CREATE TABLE item (id INTEGER PRIMARY KEY, price);
  INSERT INTO item VALUES (7, 1), (8, 2), (9, 2)`);
const SALES = 'SELECT * FROM sale s JOIN customer c ON c.id = s.customer';

function originOf(profile, text) {
  return profile.dependencies.find(
    (dependency) => named({ ...profile, dependencies: [dependency] })[0] === text,
  )?.origin;
}

describe('a profile', () => {
  test('counts each step', async () => {
    expect((await profileSql(shop, SALES)).steps).toMatchObject([
      {
        kind: 'inner',
        cardinality: 'N:1',
        rows: 5,
        // Four of five values on the left give one row each; on the right, five customers give five rows.
        coverage: (4 / 5 + 5 / 5) / 2,
        left: { rows: 6, unmatched: 1, mostMatches: 1 },
        right: { rows: 5, unmatched: 1, mostMatches: 2 },
      },
    ]);
  });

  test('gives each dependency its origin', async () => {
    const profile = await profileSql(shop, SALES);
    expect(originOf(profile, 'c.id -> c.zip')).toBe('preserved');
    expect(originOf(profile, 'c.zip -> c.city')).toBe('upstaged');
    expect(originOf(profile, 's.customer -> c.city')).toBe('inferred');
    expect(originOf(profile, 's.item, c.city -> c.zip')).toBe('mined');
  });

  test.each([
    'a JOIN b ON a.k = b.k AND a.z = b.z JOIN c ON c.x = a.x AND c.y = b.y',
    'a JOIN b ON a.k = b.k JOIN c ON c.x = a.x AND c.y = b.y AND a.z = b.z',
    'a JOIN c USING (x) JOIN b USING (y, k, z)',
    'c, b, a WHERE a.k = b.k AND a.z = b.z AND c.x = a.x AND c.y = b.y',
  ])('gives the same origins to %s', async (from) => {
    const file = makeSqlite(`
      CREATE TABLE a AS ${series(8)} SELECT i & 1 AS k, i >> 1 & 1 AS x, i >> 2 AS z FROM n;
      CREATE TABLE b AS ${series(8)} SELECT i & 1 AS k, i >> 1 & 1 AS y, i >> 2 AS z FROM n;
      CREATE TABLE c AS ${series(4)} SELECT i & 1 AS x, i >> 1 AS y FROM n`);
    const profile = await profileSql(file, `SELECT * FROM ${from}`);
    expect(originOf(profile, 'a.z -> b.z')).toBe('inferred');
  });

  test('ties a comma list together in an order without cross products', async () => {
    const commas = await profileSql(
      shop,
      'SELECT * FROM customer c, item i, sale s WHERE s.item = i.id AND c.id = s.customer AND i.price > 1',
    );
    expect(commas.steps.map(({ kind, rows }) => [kind, rows])).toEqual([
      ['inner', 5],
      ['inner', 5],
    ]);
    const crossed = await profileSql(
      shop,
      'SELECT * FROM customer c JOIN item i ON 1 JOIN sale s ON s.item = i.id AND c.id = s.customer',
    );
    expect(crossed.steps[0].rows).toBe(15);
    expect(commas.dependencies).toEqual(crossed.dependencies);
  });

  test.each([
    ['a comparison of two sources', `${SALES} WHERE s.id > c.id`, 4],
    ['no filter on a sum', `${SALES} WHERE s.id + c.id > 100`, 5],
    ['a band that alone ties them', 'SELECT * FROM sale s, item i WHERE abs(s.item - i.id) < 1', 6],
    ['nothing about a padded source', `${SALES.replace('JOIN', 'LEFT JOIN')} WHERE s.id > c.id`, 6],
    ['no comparison with a parameter', `${SALES} WHERE s.id > c.id + ?`, 5],
  ])('takes from WHERE %s', async (_, sql, rows) => {
    expect((await profileSql(shop, sql)).rows).toBe(rows);
  });

  test('has no counts when only a parameter ties the tables', async () => {
    const profile = await profileSql(shop, `${SALES} + :n`);
    expect(profile).toMatchObject({
      status: 'partial',
      reason: expect.stringMatching(/parameter/),
      dependencies: [],
    });
  });

  test('follows parentheses on the right', async () => {
    const sql =
      'SELECT * FROM customer c LEFT JOIN (sale s JOIN item i ON i.id = s.item AND i.price = 1) ON s.customer = c.id';
    expect((await profileSql(shop, sql)).steps.map(({ rows }) => rows)).toEqual([3, 5]);
  });

  test('can stop at one step of a longer join', async () => {
    const sql = `${SALES} JOIN item i ON i.id = s.item`;
    const first = await withService(shop, async (service) => {
      const target = { ...(await targetIn(service, sql)), step: sql.indexOf('JOIN') };
      return service.request('profile', { target, all: true }, { settings: settingsWith() });
    });
    expect(named(first)).toEqual(named(await profileSql(shop, SALES)));
  });

  test.each([
    ['an unknown column', `${SALES} AND c.nope = 1`, /nope/],
    [
      'a later table',
      `${SALES.replace('JOIN', 'LEFT JOIN')} AND i.id = 7 LEFT JOIN item i ON 1`,
      /joined only later/,
    ],
  ])('is skipped, with the reason, for %s in ON', async (_, sql, reason) => {
    expect(await profileSql(shop, sql)).toMatchObject({
      status: 'skipped',
      reason: expect.stringMatching(reason),
    });
  });

  test('reports counts before any dependency', async () => {
    const reports = [];
    await withService(shop, async (service) => {
      const options = { settings: settingsWith(), onProgress: (report) => reports.push(report) };
      await service.request('profile', { target: await targetIn(service, SALES), all: true }, options);
    });
    expect(reports.find(({ rows }) => rows !== undefined)).toMatchObject({
      status: 'running',
      rows: 5,
      dependencyCount: 0,
    });
  });

  test('covers two many-to-many edges with billions of rows', async () => {
    const chain = makeSqlite(
      `CREATE TABLE t AS ${series(6000)} SELECT i AS id, i % 3 AS x, i % 4 AS y FROM n`,
    );
    const profile = await profileSql(chain, 'SELECT * FROM t a JOIN t b ON b.x = a.x JOIN t c ON c.y = b.y', {
      limits: { rows: 6000 },
    });
    expect(profile).toMatchObject({ status: 'complete', rows: 6000 * 2000 * 1500 });
    expect(named(profile).filter((text) => text.endsWith('-> c.y'))).toEqual([
      'b.id -> c.y',
      'b.y -> c.y',
      'c.id -> c.y',
    ]);
  });
});

describe.each(['selective', 'pushdown'])('a semi-join, by %s', (strategy) => {
  test.each([
    ['EXISTS (SELECT 1 FROM sale s WHERE s.customer = c.id)', 'semi', 4],
    ['c.id IN (SELECT customer FROM sale)', 'semi', 4],
    ['NOT EXISTS (SELECT 1 FROM sale s WHERE s.customer = c.id AND s.item = 7)', 'anti', 2],
  ])('%s shows what it upstages', async (condition, kind, rows) => {
    const profile = await profileSql(shop, `SELECT * FROM customer c WHERE ${condition}`, { strategy });
    expect(profile.steps).toMatchObject([{ kind, rows, left: { rows: 5 } }]);
    expect(originOf(profile, 'c.zip -> c.city')).toBe('upstaged');
  });

  test('keeps no row for NOT IN over a NULL', async () => {
    const sql = 'SELECT * FROM customer c WHERE c.id NOT IN (SELECT customer FROM sale)';
    expect(await profileSql(shop, sql, { strategy })).toMatchObject({
      status: 'complete',
      rows: 0,
      dependencies: [],
    });
  });
});

describe('approximate dependencies', () => {
  const zipToCity = { lhs: [4], rhs: 5, scope: 'source', error: 0.2, violatingRows: 1 };

  test.each([
    ['under the threshold', { approximateThreshold: 0.2 }],
    ['given as known', { knownDependencies: ['customer.zip -> customer.city'] }],
    ['when NULL equals nothing', { approximateThreshold: 0.2, nulls: 'distinct' }],
  ])('%s are made exact by dropping their violators', async (_, settings) => {
    const { approximate } = await profileSql(shop, SALES, settings);
    expect(approximate).toContainEqual({ ...zipToCity, madeExact: true, examples: [['10', 'Ahs']] });
  });

  test('stay approximate while the join keeps the violators', async () => {
    const { approximate } = await profileSql(shop, SALES.replace('JOIN', 'RIGHT JOIN'), {
      approximateThreshold: 0.2,
    });
    expect(approximate).toContainEqual(expect.objectContaining({ ...zipToCity, madeExact: false }));
    expect(approximate).toContainEqual(
      expect.objectContaining({ ...zipToCity, scope: 'join', error: 1 / 6 }),
    );
  });

  test('say when a known one names no column', async () => {
    const { notes } = await profileSql(shop, SALES, { knownDependencies: ['customer.zap -> customer.city'] });
    expect(notes).toEqual([expect.stringContaining('names a column that customer does not have')]);
  });
});

describe('sampling', () => {
  const db = makeSqlite(`
    CREATE TABLE l AS ${series(200)} SELECT i AS k, i % 2 AS a FROM n;
    CREATE TABLE r AS ${series(200)} SELECT i AS k, i % 2 <> (i = 150) AS b FROM n`);
  const sql = 'SELECT * FROM l JOIN r ON r.k = l.k';

  test('finds the one row that its sample misses', async () => {
    const profile = await profileSql(db, sql, { strategy: 'sampling' });
    expect(profile).toMatchObject({ strategy: 'sampling', verified: true });
    expect(named(profile)).not.toContain('l.a -> r.b');
  });

  test('marks an answer that it has not verified', async () => {
    const profile = await profileSql(db, sql, { strategy: 'sampling', verify: false });
    expect(profile.verified).toBe(false);
    expect(named(profile)).toContain('l.a -> r.b');
  });
});

describe('the rows of a dependency', () => {
  const rowsOf = (sql) =>
    withService(shop, async (service) => {
      const params = { target: await targetIn(service, sql), lhs: [4], rhs: [5], maxRows: 10 };
      return service.request('dependencyRows', params, { settings: settingsWith() });
    });

  test('are its repeated groups when it holds', async () => {
    expect(await rowsOf(SALES)).toMatchObject({
      holds: true,
      columns: ['c.zip', 'c.city', 'row_count'],
      rows: [['10', 'Ash', '3']],
    });
  });

  test('are its counterexamples when it does not', async () => {
    expect(await rowsOf(SALES.replace('JOIN', 'RIGHT JOIN'))).toMatchObject({
      holds: false,
      rows: [
        ['10', 'Ahs', '1'],
        ['10', 'Ash', '3'],
      ],
    });
  });
});
