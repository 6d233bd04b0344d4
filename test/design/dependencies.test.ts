import { describe, expect, test } from 'vitest';
import { rowsOf } from '../support/rules';
import { reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, table } from '../support/tables';
import { said } from './said';

async function review(columns, rows, row) {
  const file = makeSqlite(table('t', `id INT PRIMARY KEY, ${columns}`, rows, (i) => [i, ...row(i)]));
  const reviewed = await reviewDatabase(file);
  return {
    file,
    ...reviewed.tables[0],
    said: said(reviewed).map((finding) => finding.replace(/^.*: |t\./g, '')),
  };
}
const found = async (columns, rows, row) => (await review(columns, rows, row)).said;
const word = (n) =>
  `W${n.toString(26).replace(/./g, (digit) => String.fromCharCode(97 + parseInt(digit, 26)))}on`;

describe('a dependency that nearly holds', () => {
  test('asks about its exceptions, lists them, and counts for the normal form', async () => {
    const { file, findings, normalForm } = await review('clinic_id, town', 400, (i) => [
      i % 20,
      i === 23 ? 'Tonw 3' : `Town ${i % 10}`,
    ]);
    expect(normalForm).toBe('2NF');
    expect(findings).toMatchObject([{ subject: 't.clinic_id', exceptions: 1, redundantCells: 379 }]);
    expect(findings[0].message).toContain(
      "Is that row an error? For clinic_id '3', town is 'Town 3' in 19 rows, but also 'Tonw 3'.",
    );
    expect(await rowsOf(file, findings[0].evidenceSql)).toEqual([
      ['3', 'Tonw 3', '1'],
      ['3', 'Town 3', '19'],
    ]);
  });

  test('with typos in every column is one finding, under the identifier', async () => {
    const typed = (i, column, value) => (noise(i, column, 100) < 3 ? `${value}#${i}` : value);
    const row = (i) =>
      [`Clinic ${i % 40}`, `C${i % 40}`, `555-${i % 40}`, `Owner ${i % 5}`].map((value, column) =>
        typed(i, column, value),
      );
    expect(await found('label, clinic_no, phone, owner', 800, row)).toEqual([
      'clinic_no -> label, phone, owner',
    ]);
  });

  test('is not a tendency, nor a value that changed over time', async () => {
    expect(await found('a, b', 2000, (i) => [i % 20, noise(i, 1, 100) < 8 ? noise(i, 2, 4) : i % 4])).toEqual(
      [],
    );
    expect(
      await found('club_id, league', 2000, (i) => [i % 40, i % 40 === 0 && i > 1400 ? 1 : i % 2]),
    ).toEqual([]);
  });

  test('is not carried by one large group', async () => {
    expect(await found('a, b', 1000, (i) => (i < 900 ? [0, 0] : [i >> 1, 1 + noise(i, 1, 30)]))).toEqual([]);
  });
});

describe('what is there', () => {
  test('three columns together', async () => {
    const row = (i) => {
      const left = [noise(i, 1, 4), noise(i, 2, 5), noise(i, 3, 6)];
      return [...left, noise(left[0] * 100 + left[1] * 10 + left[2], 4, 50)];
    };
    expect(await found('a, b, c, d', 800, row)).toEqual(['a, b, c -> d']);
  });

  test('a right side with one dominant value', async () => {
    const row = (i) => [i % 200, i % 200 < 12 ? `held ${i % 2}` : 'done'];
    expect(await found('ticket, state', 1000, row)).toEqual(['ticket -> state']);
  });

  test('an empty string on the left is missing, in the evidence too', async () => {
    const { file, findings } = await review('ward, city', 300, (i) => [
      i % 11 ? `W${i % 30}` : '',
      `C${i % 6}`,
    ]);
    expect(findings).toMatchObject([{ subject: 't.ward', exceptions: 0 }]);
    expect(await rowsOf(file, findings[0].evidenceSql)).toHaveLength(30);
  });
});

describe('what is not', () => {
  test('free text determines nothing', async () => {
    const row = (i) => [`It arrived late and the box had a dent, case ${i % 30}`, i % 5];
    expect(await found('story, b', 300, row)).toEqual([]);
  });

  test('names that mostly occur once are a small sample', async () => {
    const town = (i) => (i < 150 ? i % 30 : i);
    expect(await found('town, region', 200, (i) => [word(town(i)), town(i) % 9])).toEqual([]);
    expect(await found('town, region', 150, (i) => [word(town(i)), town(i) % 9])).toEqual(['town -> region']);
  });

  test('a dependency that only one type of row tests', async () => {
    const row = (i) => (i % 4 ? ['stock', `L${i % 51}`, i % 51] : ['bespoke', `B${i}`, noise(i, 1, 51)]);
    expect(await found('kind, label, shelf', 1000, row)).toEqual([]);
    expect(
      await found('a, b', 600, (i) => (i % 2 ? [i % 60, (i % 60) % 7] : [null, noise(i, 1, 7)])),
    ).toEqual([]);
  });

  test('finer shadows of one cause', async () => {
    // Each shift serves two lines of the same fare, so it determines the fare but not the line.
    const row = (i) => [i % 120, (i % 4) + 4 * noise(i, 1, 5), `F${i % 4}`];
    expect(await found('shift_id, line_id, fare', 1200, row)).toEqual(['line_id -> fare']);
  });
});
