import { describe, expect, test, vi } from 'vitest';
import { openDatabase } from '../../server/src/db/open';
import { countRows } from '../../server/src/profile/counts';
import { planJoin } from '../../server/src/profile/plan';
import { profileJoin } from '../../server/src/profile/profile-join';
import { DataStore } from '../../server/src/profile/store';
import { resolveSql } from '../../server/src/sql/resolve';
import { onEachServer } from '../support/servers';
import { profileSql, settingsWith } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { essence, FEW_ROWS, STAR, STAR_JOINS } from './star-tables';

const path = makeSqlite(STAR);
const planOf = (from, catalog) => planJoin(resolveSql(`SELECT * FROM ${from}`, catalog).blocks[0]);

async function expectSameInDatabase(db, from, settings = FEW_ROWS) {
  const sql = `SELECT * FROM ${from}`;
  const expected = essence(await profileSql(db, sql, { limits: { timeSeconds: 0 } }));
  expect(expected.status).toBe('complete');
  expect(essence(await profileSql(db, sql, settings))).toEqual(expected);
  return expected;
}

async function withStore(work) {
  const database = await openDatabase({ dialect: 'sqlite', path });
  try {
    return await work(new DataStore(database), database);
  } finally {
    await database.close();
  }
}

describe('tables that stay in SQLite', () => {
  test.each([...STAR_JOINS, 'sale s'])('give the profile that memory gives: %s', (from) =>
    expectSameInDatabase(path, from),
  );

  test.each(['JOIN', 'LEFT JOIN', 'FULL JOIN'])(
    'are chosen by their size, and counted from one column: %s',
    async (kind) => {
      const from = `sale s ${kind} item i ON i.id = s.client`;
      const settings = { limits: { memoryMegabytes: 0.2, leftSide: 1 } };
      const { rows, steps, sources } = await profileSql(path, `SELECT * FROM ${from}`);
      expect(await profileSql(path, `SELECT * FROM ${from}`, settings)).toMatchObject({
        strategy: 'pushdown',
        rows,
        steps,
        sources,
      });
    },
  );

  test('are verified with far fewer queries than there are left sides', () =>
    withStore(async (store, database) => {
      const spies = [vi.spyOn(database, 'query'), vi.spyOn(database, 'read')];
      const { dependencies } = await profileJoin(store, {
        locate: (catalog) => ({ plan: planOf(STAR_JOINS[0], catalog) }),
        schemas: [],
        settings: settingsWith(FEW_ROWS),
        rank: () => [],
      });
      const leftSides = new Set(dependencies.map(({ lhs }) => lhs.join())).size;
      expect(spies[0].mock.calls.length + spies[1].mock.calls.length).toBeLessThan(leftSides);
    }));

  test.each(['selective', 'pushdown'])('are counted as SQLite counts them, by %s', (strategy) =>
    withStore((store) =>
      store.use(settingsWith({ strategy }), [], async (data) => {
        const plan = planOf(STAR_JOINS[0], data.catalog);
        const sql = `SELECT SUM(n), COUNT(*), MAX(n) FROM (SELECT COUNT(*) AS n FROM ${STAR_JOINS[0]} GROUP BY i.id)`;
        const [rows, rowsKept, mostRepeats] = (await data.database.query(sql, 1, data.budget)).rows[0].map(
          Number,
        );
        expect(await countRows(plan, data)).toBe(rows);
        const { sources } = await profileSql(path, `SELECT * FROM ${STAR_JOINS[0]}`, { strategy });
        expect(sources[2]).toMatchObject({ rows: 31, rowsKept, mostRepeats });
      }),
    ),
  );
});

onEachServer('tables that stay', (server) => {
  test('give the profile that memory gives', async () => {
    const withText = STAR.replace('note VARCHAR(20)', 'note TEXT');
    await expectSameInDatabase(await server.makeDatabase(withText), STAR_JOINS[1]);
  });

  test.each([
    ['FLOAT(7,2)', '(0.1), (19.99)', 'DOUBLE(7,2)', '(0.1), (19.99)', 2],
    ['VARCHAR(20)', "('12abc')", 'DECIMAL(8,1)', '(12), (13)', 1],
    ['VARCHAR(30)', "('9007199254740993')", 'BIGINT', '(9007199254740992), (9007199254740993)', undefined],
    ...['LONGTEXT', 'LONGBLOB'].map((type) => {
      const long = "(REPEAT('x', 100000)), (REPEAT('y', 100000))";
      return [type, long, type, long, 2];
    }),
  ])('are counted rightly on keys of %s', async (left, leftRows, right, rightRows, rows) => {
    const db = await server.makeDatabase(`CREATE TABLE a (k ${left}); INSERT INTO a VALUES ${leftRows};
      CREATE TABLE b (k ${right}); INSERT INTO b VALUES ${rightRows}`);
    const profile = await expectSameInDatabase(db, 'a JOIN b ON a.k = b.k', { strategy: 'pushdown' });
    const [[own]] = await server.run('SELECT COUNT(*) FROM a JOIN b ON a.k = b.k', db);
    expect(profile.rows).toBe(rows ?? Number(own));
  });
});
