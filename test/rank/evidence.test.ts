import { describe, expect, test } from 'vitest';
import { named, profileSql, reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, table } from '../support/tables';
import { said } from '../design/said';

/** The review's findings and the profile's dependency lines, for a table named t. */
async function hints(definition, rows, row) {
  const file = makeSqlite(table('t', definition, rows, row));
  const profile = await profileSql(file, 'SELECT * FROM t');
  const lines = profile.highlights.filter(({ kind }) => kind === 'dependency');
  const reviewed = said(await reviewDatabase(file)).map((finding) => finding.replace(/^.*: |t\./g, ''));
  return { reviewed, ranked: lines.map(({ statement }) => statement[0].code), lines, profile };
}

const NONE = { reviewed: [], ranked: [] };
const ID = 'id INT PRIMARY KEY';

describe('thin evidence gives no hint', () => {
  test.each([0, 1, 2])('%i rows of (1, NULL)', async (rows) => {
    const { profile, ...found } = await hints('a INT, b INT', rows, () => [1, null]);
    expect(found).toMatchObject(NONE);
    expect(profile.highlights).toEqual([]);
  });

  test('50 rows of 12 random columns', async () => {
    const names = [...'abcdefghijkl'];
    const found = await hints(names.join(), 50, (i) =>
      names.map((_, column) => noise(i, column, 2 + 3 * column)),
    );
    expect(found.profile.dependencyCount).toBeGreaterThan(300);
    expect(found).toMatchObject(NONE);
  });

  test('duplicating every row adds no evidence', async () => {
    const row = (i) => [i, i % 30, (i % 30) % 7, noise(i, 1, 1e6), noise(i, 2, 9)];
    const once = await hints('a, b, c, d, e', 60, row);
    const fiveTimes = await hints('a, b, c, d, e', 300, (i) => row(i % 60));
    expect(named(fiveTimes.profile)).toEqual(named(once.profile));
    expect(fiveTimes.lines).toEqual(once.lines);
    expect(fiveTimes.reviewed).toEqual(['b -> c']);
  });

  test('two large groups', async () => {
    expect(await hints(`${ID}, a, b`, 1000, (i) => [i, i % 2, `v${i % 2}`])).toMatchObject(NONE);
  });

  test('a near-key', async () => {
    expect(await hints(`${ID}, a, b`, 1000, (i) => [i, i % 970, (i % 970) % 50])).toMatchObject(NONE);
  });

  test('a constant or nearly constant right side, NULLs aside', async () => {
    const row = (i) => [i, i % 300, 1, i % 300 < 5 ? i % 300 : 'usual', i % 300 < 150 ? 'ml' : null];
    expect(await hints(`${ID}, a, b, c, d`, 900, row)).toMatchObject(NONE);
  });

  test('columns that are NULL in the same rows', async () => {
    const row = (i) => (i < 20 ? [i, i, noise(i, 1, 5)] : [i, null, null]);
    expect(await hints(`${ID}, a, b`, 500, row)).toMatchObject(NONE);
  });

  test('a second column that only mends a few exceptions', async () => {
    const row = (i) => [i, i % 40, noise(i, 1, 4), i % 40 === 0 ? noise(i, 1, 4) : (i % 40) % 9];
    expect(await hints(`${ID}, a, b, c`, 800, row)).toMatchObject(NONE);
  });
});

describe('types and names', () => {
  const row = (value) => (i) => [i, value(i % 25), `v${(i % 25) % 6}`];
  test.each([
    ['x REAL', (n) => n],
    ['x TEXT', (n) => `${n}.25`],
    ['size_in_bytes INT', (n) => n],
    ['x DATETIME', (n) => `2024-01-01 10:${10 + n}:00`],
    ['x TEXT', (n) => `2024-01-${10 + n}`],
  ])('a measurement or moment determines nothing: %s', async (column, value) => {
    expect(await hints(`${ID}, ${column}, b`, 100, row(value))).toMatchObject(NONE);
  });

  test('unless it is named like a code, or part of a declared key', async () => {
    expect(
      (
        await hints(
          `${ID}, icd_code TEXT, b`,
          100,
          row((n) => `${n}.25`),
        )
      ).reviewed,
    ).toEqual(['icd_code -> b']);
    const keyed = await hints('slot INT, x DATE, b, PRIMARY KEY (slot, x)', 100, (i) =>
      row((n) => `2024-01-${10 + n}`)(i).with(0, Math.floor(i / 25)),
    );
    expect(keyed).toMatchObject({ reviewed: ['x -> b'], ranked: ['x → b'] });
  });

  test('a moment determines its own calendar parts', async () => {
    const day = (i) => `2024-01-${10 + ((i % 40) % 8)}`;
    const found = await hints(`${ID}, sent DATETIME, on_day DATE, hour INT, b`, 120, (i) => [
      i,
      `${day(i)} ${10 + ((i % 40) % 5)}:00:00`,
      day(i),
      10 + ((i % 40) % 5),
      noise(i, 1, 3),
    ]);
    expect(found).toMatchObject({ reviewed: ['sent -> on_day, hour'], ranked: ['sent → on_day, hour'] });
  });
});

describe('one line for one cause', () => {
  test('rows with a NULL left side count neither for nor against a finding', async () => {
    const row = (i) => (i < 10 ? [i, null, `v${i}`] : [i, i % 25, `v${(i % 25) % 6}`]);
    expect((await hints(`${ID}, zip, city`, 100, row)).reviewed).toEqual(['zip -> city']);
  });

  test('equivalent left sides merge under the identifier', async () => {
    const found = await hints(`${ID}, shop_name, shop_id, city`, 100, (i) => [
      i,
      `s${i % 25}`,
      i % 25,
      (i % 25) % 6,
    ]);
    expect(found).toMatchObject({
      reviewed: ['shop_id -> shop_name, city'],
      ranked: ['shop_id → shop_name, city'],
    });
  });

  test('a line hides what the others imply', async () => {
    const found = await hints(`${ID}, zip, city, state`, 300, (i) => [i, i % 90, i % 30, i % 5]);
    expect(found.ranked).toEqual(['zip → city', 'city → state']);
    expect(found.reviewed).toEqual(['zip -> city, state', 'city -> state']);
  });

  test("one customer's many orders are one piece of evidence about that customer", async () => {
    const row = (i) => [i, i % 20, Math.min(i % 20, 18), Math.min(i % 20, 18) % 4];
    expect((await hints(`${ID}, customer, phone, colour`, 600, row)).reviewed).toEqual([
      'customer -> phone, colour',
    ]);
  });

  test('two columns together', async () => {
    const row = (i) => [i, noise(i, 1, 7), noise(i, 2, 7), (noise(i, 1, 7) * 7 + noise(i, 2, 7)) % 11];
    expect((await hints(`${ID}, origin, target, fare`, 300, row)).reviewed).toEqual([
      'origin, target -> fare',
    ]);
  });
});
