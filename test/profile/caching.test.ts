import { afterEach, describe, expect, test, vi } from 'vitest';
import { Budget } from '../../server/src/core/budget';
import { openDatabase } from '../../server/src/db/open';
import { planJoin } from '../../server/src/profile/plan';
import { profileJoin } from '../../server/src/profile/profile-join';
import { DataStore } from '../../server/src/profile/store';
import { resolveSql } from '../../server/src/sql/resolve';
import { settingsWith } from '../support/service';
import { makeSqlite, series } from '../support/sqlite';

const path = makeSqlite(`
  CREATE TABLE small AS ${series(20)} SELECT i AS id, i % 4 AS kind, i % 2 + (i = 7) AS nearly FROM n;
  CREATE TABLE big AS ${series(3000)} SELECT i % 20 AS id, printf('%.1000c%d', 'x', i) AS body FROM n`);

afterEach(() => vi.restoreAllMocks());

/** `profile` runs on one store throughout, and tells whether it had to work. `onStage` sees each stage begin. */
async function withStore(work) {
  const store = new DataStore(await openDatabase({ dialect: 'sqlite', path }));
  async function profile(from, settings, onStage?) {
    let worked = false;
    const result = await profileJoin(store, {
      locate: (catalog) => ({ plan: planJoin(resolveSql(`SELECT * FROM ${from}`, catalog).blocks[0]) }),
      schemas: [],
      settings: settingsWith(settings),
      rank: () => [],
      onProgress({ stage }) {
        worked = true;
        onStage?.(stage);
      },
    });
    return { ...result, worked };
  }
  try {
    await work(profile, store.database);
  } finally {
    await store.database.close();
  }
}

function skipAnHour() {
  vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 3_600_000);
}

describe('a result that the time limit cut short is worked out again', () => {
  test('when only approximate dependencies are missing', () =>
    withStore(async (profile) => {
      const settings = { approximateThreshold: 0.1, limits: { timeSeconds: 600 } };
      const { checkTime } = Budget.prototype;
      vi.spyOn(Budget.prototype, 'checkTime').mockImplementation(function () {
        if (new Error().stack.includes('approximateDependencies')) skipAnHour();
        checkTime.call(this);
      });
      expect(await profile('small', settings)).toMatchObject({ status: 'complete', approximate: [] });
      vi.restoreAllMocks();
      expect((await profile('small', settings)).approximate).not.toEqual([]);
    }));

  test('when the database took over for lack of memory', () =>
    withStore(async (profile, database) => {
      vi.spyOn(database, 'estimate').mockResolvedValue({ rows: 0, bytes: 0 });
      const limits = { memoryMegabytes: 1, timeSeconds: 600 };
      const late = await profile('big', { limits }, (stage) => stage === 'tables' && skipAnHour());
      expect(late).toMatchObject({ strategy: 'pushdown', reason: expect.stringContaining('timeSeconds') });
      expect(await profile('big', { limits })).toMatchObject({ status: 'complete', strategy: 'pushdown' });
    }));
});

describe('what another limit stopped is not tried again', () => {
  test('for the same join', () =>
    withStore(async (profile) => {
      const settings = { limits: { dependencies: 1 } };
      expect(await profile('small', settings)).toMatchObject({ status: 'partial', worked: true });
      expect(await profile('small', settings)).toMatchObject({ status: 'partial', worked: false });
      expect(await profile('small', {})).toMatchObject({ status: 'complete' });
    }));

  test('for the same table', () =>
    withStore(async (profile, database) => {
      const read = vi.spyOn(database, 'read');
      for (const from of ['big JOIN small USING (id)', 'big LEFT JOIN small USING (id)']) {
        const { reason } = await profile(from, { strategy: 'selective', limits: { memoryMegabytes: 1 } });
        expect(reason).toContain('memoryMegabytes');
      }
      expect(read).toHaveBeenCalledOnce();
    }));
});

test('variants of a join are ranked apart, but mined once', async () => {
  const store = new DataStore(await openDatabase({ dialect: 'sqlite', path }));
  const ranked = [];
  let reports = 0;
  async function highlights(variant, strategy) {
    const profile = await profileJoin(store, {
      locate: (catalog) => ({ plan: planJoin(resolveSql('SELECT * FROM small', catalog).blocks[0]) }),
      schemas: [],
      settings: settingsWith({ strategy }),
      variant,
      rank() {
        ranked.push(variant);
        return [
          { kind: 'dependency', lhs: [], rhs: [], basis: 'observed', statement: [], evidence: variant },
        ];
      },
      onProgress: () => reports++,
    });
    return profile.highlights.map(({ evidence }) => evidence);
  }
  for (const strategy of ['selective', 'pushdown']) {
    expect(await highlights('a', strategy)).toEqual(['a']);
    reports = ranked.length = 0;
    for (const variant of ['b', 'a', 'b']) expect(await highlights(variant, strategy)).toEqual([variant]);
    expect({ reports, ranked }).toEqual({ reports: 0, ranked: ['b'] });
  }
  await store.database.close();
});

test('a cross join is not taken for a join on a true condition', () =>
  withStore(async (profile) => {
    expect((await profile('small a CROSS JOIN small b', {})).steps[0].kind).toBe('cross');
    expect((await profile('small a JOIN small b ON 1', {})).steps[0].kind).toBe('inner');
  }));
