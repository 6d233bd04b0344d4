import { spawnSync } from 'node:child_process';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Budget } from '../../server/src/core/budget';
import { approximateDependencies } from '../../server/src/fd/approximate';
import { compareFds } from '../../server/src/fd/relation';
import { tableRelation } from '../../server/src/fd/encoded-relation';
import { newWorkspace } from '../../server/src/fd/workspace';
import { DependencySearch } from '../../server/src/fd/search';
import { minimalDependencies } from '../support/oracle';
import { settingsWith } from '../support/service';

const budgetOf = (limits = {}) => new Budget(settingsWith({ limits }).limits);

function columnsOf(rows) {
  return rows[0].map((_, position) => {
    const codes = Int32Array.from(rows, (row) => row[position]);
    return { codes, size: Math.max(...codes) + 1 };
  });
}

function mine(rows, { levels = [Infinity], limits = {}, splitsBeforePacking = Infinity } = {}) {
  const budget = budgetOf(limits);
  const search = new DependencySearch(
    tableRelation(columnsOf(rows), rows.length, { ...newWorkspace(budget), splitsBeforePacking }),
  );
  for (const level of levels) search.deepen(level, budget);
  return search.dependencies;
}

const tables = (maxLength, maxValue) =>
  fc
    .array(fc.integer({ min: 0, max: maxValue }), { minLength: 1, maxLength: 7, size: 'max' })
    .chain((maxima) =>
      fc.array(fc.tuple(...maxima.map((max) => fc.nat(max))), { minLength: 1, maxLength, size: 'max' }),
    );

describe('the search', () => {
  test.each([
    ['by counterexamples', {}],
    ['from pairs of rows', { splitsBeforePacking: 0 }],
    ['level by level', { levels: [0, 1, 2, 3, Infinity] }],
  ])('finds what brute force finds, %s', async (_, options) => {
    const property = fc.property(tables(30, 5), (rows) => {
      expect(mine(rows, options)).toEqual(minimalDependencies(rows).sort(compareFds));
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test.each([
    ['with a cache that holds nearly nothing', { limits: { memoryMegabytes: 0.01 } }],
    ['on packed rows', { splitsBeforePacking: 0, levels: [0, 1, 2, 3, Infinity] }],
  ])('is exact on tables large enough for probes and batches, %s', async (_, options) => {
    const skewed = fc.tuple(tables(5000, 400), fc.nat(5)).map(([rows, shift]) =>
      // A last column that nearly follows from two others has large groups with few exceptions.
      rows.map((row, at) => [
        ...row.map((value) => value >> shift),
        ((row[0] + row.at(-1)) >> 7) + Number(at === 3000),
      ]),
    );
    const property = fc.property(skewed, (rows) => {
      expect(mine(rows, options)).toEqual(minimalDependencies(rows).sort(compareFds));
    });
    await fc.assert(property, { seed: 2, numRuns: 12 });
  });

  test('tells codes apart that share their lower 16 bits', async () => {
    const property = fc.property(tables(200, 7), (small) => {
      const rows = small.map((row) => row.map((value) => (value >> 1) * 2 ** 16 + (value & 1)));
      expect(mine(rows, { splitsBeforePacking: 0 })).toEqual(minimalDependencies(rows).sort(compareFds));
    });
    await fc.assert(property, { seed: 4, numRuns: 30 });
  });

  test.each([400, 1100])('is exact when %d rows have too many agree sets to keep', (length) => {
    let state = 1;
    const coin = () => ((state = (state * 48271) % 2147483647) >> 10) & 1;
    const rows = Array.from({ length }, (_, row) => {
      const own = Array.from({ length: 300 }, coin);
      return [...own, own[7], Number(row === 5) + 2 * own[9]];
    });
    expect(mine(rows, { splitsBeforePacking: 0, levels: [1] })).toEqual([
      { lhs: [7], rhs: 300 },
      { lhs: [300], rhs: 7 },
      { lhs: [301], rhs: 9 },
    ]);
  });

  test('runs the WebAssembly that its source gives', () => {
    expect(spawnSync(process.execPath, ['scripts/assemble.mjs', '--check']).status).toBe(0);
  });

  test.each([0, Infinity])('works past 32 and 64 columns (packed after %d splits)', (splitsBeforePacking) => {
    // Each filler column marks a row of its own, so it helps to determine nothing.
    const xor = [
      [0, 0, 0],
      [0, 1, 1],
      [1, 0, 1],
      [1, 1, 0],
    ];
    const places = [31, 32, 69];
    const rowOf = (values, marked) =>
      Array.from(
        { length: 70 },
        (_, position) => values[places.indexOf(position)] ?? Number(position === marked),
      );
    const rows = [
      ...xor.map((values) => rowOf(values, -1)),
      ...Array.from({ length: 70 }, (_, at) => rowOf(xor[0], at)),
    ];
    expect(mine(rows, { splitsBeforePacking })).toEqual([
      { lhs: [31, 32], rhs: 69 },
      { lhs: [31, 69], rhs: 32 },
      { lhs: [32, 69], rhs: 31 },
    ]);
  });
});

describe('approximate dependencies', () => {
  function violatingRows(rows, lhs, rhs) {
    const groups = new Map();
    for (const row of rows) {
      const key = lhs.map((column) => row[column]).join();
      groups.set(key, [...(groups.get(key) ?? []), row[rhs]]);
    }
    const kept = [...groups.values()].map((values) =>
      Math.max(...values.map((value) => values.filter((other) => other === value).length)),
    );
    return rows.length - kept.reduce((total, count) => total + count);
  }

  test('are the minimal ones under the threshold, also beside a key', async () => {
    const property = fc.property(tables(30, 4), fc.constantFrom(0.05, 0.1, 0.3), (plain, threshold) => {
      const rows = plain.map((row, key) => [key, ...row]);
      const table = { columns: columnsOf(rows), rows: rows.length };
      const expected = minimalDependencies(
        rows,
        (lhs, rhs) => violatingRows(rows, lhs, rhs) / rows.length <= threshold,
      )
        .map(({ lhs, rhs }) => ({ lhs, rhs, violatingRows: violatingRows(rows, lhs, rhs) }))
        .filter((dependency) => dependency.violatingRows > 0);
      const found = [...approximateDependencies(table, threshold, newWorkspace(budgetOf()))].flat();
      expect(found.sort(compareFds)).toEqual(expected.sort(compareFds));
    });
    await fc.assert(property, { seed: 3, numRuns: 100 });
  });
});
