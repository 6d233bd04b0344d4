import { describe, expect, test } from 'vitest';
import { MemoryExhausted } from '../../server/src/core/budget';
import { onEachServer } from '../support/servers';
import { makeSqlite, series } from '../support/sqlite';
import { budgetOf, cellsOf, derived, open, pattern, read, relationOf } from './reading';

const counting = (rows) => `${series(rows, 1)} SELECT i FROM n`;

describe('limits on SQLite', () => {
  testLimits(async (script) => open(makeSqlite(script)), {
    blob: (bytes, last) => `CAST(printf('%.${bytes - 1}c', 'x') || '${last}' AS BLOB)`,
  });
});

onEachServer(
  'limits',
  (server) => {
    testLimits(async (script) => open(await server.makeDatabase(script)), {
      blob: (bytes, last) => `CONCAT(REPEAT('x', ${bytes - 1}), '${last}')`,
    });
  },
  {
    options: (name) => [
      `--${name === 'MariaDB' ? 'max-recursive-iterations' : 'cte-max-recursion-depth'}=4000000000`,
    ],
  },
);

function testLimits(openWith, { blob }) {
  const numbers = (rows) => `CREATE TABLE t (a INT); INSERT INTO t ${counting(rows)};`;

  test('rows: the limit is inclusive, and the refusal names its setting', async () => {
    const database = await openWith(numbers(11));
    expect((await read(database, 't', { rows: 11 })).rows).toBe(11);
    await expect(read(database, 't', { rows: 10 })).rejects.toThrow(/t has more than 10 rows.*limits\.rows/);
  });

  test('memory: the snapshot goes on after it has run out', async () => {
    const database = await openWith(numbers(200_000));
    const relation = await relationOf(database, 't');
    const budget = budgetOf({ memoryMegabytes: 1 });
    const { rows } = await database.snapshot(budget, async () => {
      await expect(database.read(relation, budget)).rejects.toThrow(MemoryExhausted);
      return database.query('SELECT a FROM t ORDER BY a', 2, budget);
    });
    expect(rows).toEqual([['1'], ['2']]);
  });

  test('time: a recursive query without end stops', async () => {
    const database = await openWith('');
    const endless = derived(counting(1e18), ['i']);
    await expect(read(database, endless, { timeSeconds: 0.3 })).rejects.toThrow(/limits\.timeSeconds/);
  });

  test('columns: 500 are read, unless the limit is lower', async () => {
    const numbers = Array.from({ length: 500 }, (_, n) => String(n));
    const database = await openWith(
      `CREATE TABLE t (${numbers.map((n) => `c${n} INT`)}); INSERT INTO t VALUES (${numbers})`,
    );
    expect((await read(database, 't')).columns.map((column) => column.cell(0))).toEqual(numbers);
    await expect(read(database, 't', { columns: 499 })).rejects.toThrow(/limits\.columns/);
  });

  test('cells: large blobs are compared in full, unless the limit is lower', async () => {
    const rows = ['a', 'b', 'a'].map((last) => `INSERT INTO t VALUES (${blob(20_000_000, last)});`);
    const database = await openWith(`CREATE TABLE t (a LONGBLOB); ${rows.join('')}`);
    const table = await read(database, 't');
    expect(pattern(table.columns[0].codes)).toEqual([0, 1, 0]);
    expect(cellsOf(table)[0]).toMatch(/^0x(78){1000}…$/);
    await expect(read(database, 't', { cellMegabytes: 10 })).rejects.toThrow(
      /t\.a holds.*limits\.cellMegabytes/,
    );
  });

  test('a table without rows, and one of NULLs', async () => {
    const database = await openWith(
      'CREATE TABLE t (a TEXT); CREATE TABLE u (a TEXT); INSERT INTO u VALUES (NULL), (NULL)',
    );
    const [empty, nulls] = [await read(database, 't'), await read(database, 'u')];
    expect([empty.rows, [...nulls.columns[0].codes]]).toEqual([0, [0, 0]]);
    expect([...database.matchKeys(empty.columns[0], nulls.columns[0]).right]).toEqual([-1]);
  });

  test('an estimate is of the right order', async () => {
    const database = await openWith(numbers(20_000));
    const relation = await relationOf(database, 't');
    const [guess, table] = [await database.estimate(relation.table), await read(database, relation)];
    expect(Math.abs(Math.log(guess.rows / table.rows))).toBeLessThan(Math.log(4));
    expect(Math.abs(Math.log(guess.bytes / table.bytes))).toBeLessThan(Math.log(4));
  });
}
