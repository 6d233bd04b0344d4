import fs from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { DatabaseUnavailable, isLocalRefusal } from '../../server/src/core/errors';
import { loadBuiltIn, loadDriver } from '../../server/src/db/sqlite/driver';
import { openSqlite } from '../../server/src/db/sqlite/sqlite-database';
import { makeSqlite, scratchFolder, series } from '../support/sqlite';
import { budgetOf, cellsOf, open, read, relationOf, select } from './reading';

const ONE_ROW = 'CREATE TABLE t (a); INSERT INTO t VALUES (1);';
const MANY_ROWS = `CREATE TABLE t (a); INSERT INTO t
  ${series(50_000, 1)} SELECT 1 FROM n;`;

/** The user's own application. It fails at once if it meets a lock. */
function application(file) {
  const connection = new Sqlite(file, { timeout: 0 });
  onTestFinished(() => void connection.close());
  return connection;
}

describe.each([
  ['better-sqlite3', loadDriver],
  ['node:sqlite', loadBuiltIn],
])('opening with %s', (_, load) => {
  const openFile = async (file) => {
    const database = await openSqlite({ dialect: 'sqlite', path: file }, { driver: await load() });
    onTestFinished(() => database.close());
    return database;
  };

  test('never creates a missing file', async () => {
    const folder = scratchFolder();
    await expect(openFile(path.join(folder, 'none.db'))).rejects.toThrow(/none\.db does not exist/);
    await expect(openFile(folder)).rejects.toThrow(/is not a file/);
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test.each([
    ['text', 'SELECT 1;\n'.repeat(30)],
    ['scrambled bytes', Buffer.from(Array.from({ length: 4096 }, (_, at) => (at * 167 + 13) % 256))],
  ])('says that a file of %s is not a database', async (_, contents) => {
    const file = path.join(scratchFolder(), 'x.db');
    fs.writeFileSync(file, contents);
    await expect(openFile(file)).rejects.toThrow(/is not a SQLite database, or is encrypted/);
  });

  test('says that a truncated file is damaged', async () => {
    const file = makeSqlite(MANY_ROWS);
    fs.truncateSync(file, 20_000);
    await expect(openFile(file).then((database) => read(database, 't'))).rejects.toThrow(/is damaged/);
  });

  test.each(['DELETE', 'WAL'])('leaves the bytes of a file in %s mode as they were', async (mode) => {
    const file = makeSqlite(`PRAGMA journal_mode = ${mode}; ${ONE_ROW}`);
    const before = fs.readFileSync(file);
    const database = await openFile(file);
    for (const sql of [
      'DELETE FROM t',
      'WITH x AS (SELECT 1) DELETE FROM t RETURNING a',
      'PRAGMA user_version = 1',
    ]) {
      await expect(select(database, sql)).rejects.toThrow(/only a SELECT|refused.*readonly/);
    }
    await select(database, 'SELECT 1; DELETE FROM t').catch(() => {});
    expect((await read(database, 't')).rows).toBe(1);
    await database.close();
    expect(fs.readFileSync(file).equals(before)).toBe(true);
  });
});

test('says "locked" after a short wait, and works once the lock is gone', async () => {
  const file = makeSqlite(ONE_ROW);
  const database = await open(file);
  const writer = application(file).exec('BEGIN EXCLUSIVE');
  const error = await read(database, 't').catch((error) => error);
  expect(error).toBeInstanceOf(DatabaseUnavailable);
  expect(error.message).toMatch(/is locked/);
  writer.exec('INSERT INTO t VALUES (2); COMMIT');
  expect(cellsOf(await read(database, 't'))).toEqual(['1', '2']);
});

describe.each(['DELETE', 'WAL'])('the version in %s mode', (mode) => {
  const makeFile = (script = ONE_ROW) => makeSqlite(`PRAGMA journal_mode = ${mode}; ${script}`);

  test('stays while nothing changes, also for another connection', async () => {
    const file = makeFile();
    const database = await open(file);
    const version = await database.version();
    await read(database, 't');
    expect(await database.version()).toBe(version);
    expect(await (await open(file)).version()).toBe(version);
  });

  test('changes with every write', async () => {
    const file = makeFile();
    const [database, writer] = [await open(file), application(file).exec('PRAGMA synchronous = OFF')];
    const versions = new Set();
    for (let value = 0; value < 50; value++) {
      writer.exec(`UPDATE t SET a = ${value}`);
      versions.add(await database.version());
    }
    expect(versions.size).toBe(50);
  });

  test('follows replacement and deletion', async () => {
    const file = makeFile();
    const database = await open(file);
    const version = await database.version();
    await read(database, 't');
    fs.copyFileSync(makeFile('CREATE TABLE t (b); INSERT INTO t VALUES (2)'), file);
    fs.utimesSync(file, 1, 1);
    expect(await database.version()).not.toBe(version);
    expect((await relationOf(database, 't')).columns).toEqual(['b']);
    expect(cellsOf(await read(database, 't'))).toEqual(['2']);
    await database.close();
    fs.rmSync(file);
    await expect(database.version()).rejects.toThrow(/does not exist/);
    fs.renameSync(makeFile(), file);
    expect(cellsOf(await read(database, 't'))).toEqual(['1']);
  });

  test('lets go of an idle file, and still notices the next write', async () => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const file = makeFile();
    const database = await open(file);
    const version = await database.version();
    vi.advanceTimersByTime(10_000);
    expect(await database.version()).toBe(version);
    application(file).exec('PRAGMA journal_mode = DELETE; CREATE TABLE u (a)');
    expect(await database.version()).not.toBe(version);
  });
});

describe('a write during a snapshot', () => {
  /** Reads the table twice. The application writes in the middle of the first `writes` reads. */
  async function readWhileWriting(mode, writes) {
    const file = makeSqlite(`PRAGMA journal_mode = ${mode}; ${MANY_ROWS}`);
    const [database, writer] = [await open(file), application(file)];
    const relation = await relationOf(database, 't');
    const budget = budgetOf();
    let attempts = 0;
    const tables = await database.snapshot(budget, async () => {
      // The clock is checked after each chunk.
      const checkTime = vi.spyOn(budget, 'checkTime');
      if (++attempts <= writes) checkTime.mockImplementationOnce(() => writer.exec('UPDATE t SET a = a + 1'));
      const first = await database.read(relation, budget).catch(() => undefined);
      return [first, await database.read(relation, budget)];
    });
    return { attempts, values: [...new Set(tables.flatMap((table) => cellsOf(table)))] };
  }

  test('succeeds with a rollback journal, and the work starts again on a copy', async () => {
    expect(await readWhileWriting('DELETE', Infinity)).toEqual({ attempts: 2, values: ['2'] });
  });

  test('succeeds in WAL mode, and is not seen', async () => {
    expect(await readWhileWriting('WAL', 1)).toEqual({ attempts: 1, values: ['1'] });
  });
});

describe.each(['DELETE', 'WAL'])('a file in %s mode that is overwritten', (mode) => {
  const makeFile = (script) => makeSqlite(`PRAGMA journal_mode = ${mode}; ${script}`);

  test('in mid-read gives a fresh start, even with its size and time kept', async () => {
    const [file, other] = [
      makeFile(MANY_ROWS),
      makeFile(MANY_ROWS.replace('SELECT 1 FROM n', 'SELECT 0 FROM n')),
    ];
    fs.utimesSync(file, 1, 1);
    const database = await open(file);
    const [relation, budget] = [await relationOf(database, 't'), budgetOf()];
    vi.spyOn(budget, 'checkTime').mockImplementationOnce(() => {
      fs.copyFileSync(other, file);
      fs.utimesSync(file, 1, 1);
    });
    const table = await database.snapshot(budget, () => database.read(relation, budget));
    expect(new Set(cellsOf(table))).toEqual(new Set(['0']));
  });

  test.each([0, 8192])('is waited for when %i bytes are there so far', async (length) => {
    const file = makeFile(ONE_ROW);
    const database = await open(file);
    const bytes = fs.readFileSync(makeFile(MANY_ROWS));
    fs.writeFileSync(file, bytes.subarray(0, length));
    const catalog = database.catalog();
    setImmediate(() => fs.writeFileSync(file, bytes));
    expect((await catalog).tables).toHaveLength(1);
    expect((await read(database, 't')).rows).toBe(50_000);
  });
});

test('a damaged table is refused, and the others are read', async () => {
  const file = makeSqlite(
    `PRAGMA page_size = 4096; CREATE TABLE broken (a); INSERT INTO broken VALUES (1); ${ONE_ROW}`,
  );
  fs.writeFileSync(file, fs.readFileSync(file).fill(0xff, 4096, 4160));
  const database = await open(file);
  const error = await read(database, 'broken').catch((error) => error);
  expect([isLocalRefusal(error), error.message]).toEqual([true, expect.stringMatching(/^broken is damaged/)]);
  expect(cellsOf(await read(database, 't'))).toEqual(['1']);
});

describe('an attached file', () => {
  const namesIn = ({ tables }) => tables.map(({ schema, name }) => `${schema}.${name}`);

  test('is found beside the database, read, watched and left alone', async () => {
    const file = makeSqlite(ONE_ROW);
    const other = path.join(path.dirname(file), "it's #1?.db");
    makeSqlite('PRAGMA journal_mode = WAL; CREATE TABLE u (b); INSERT INTO u VALUES (2)', other);
    const database = await open(file);
    expect(namesIn(await database.catalog(["old=it's #1?.db"]))).toEqual(['main.t', 'old.u']);
    expect(await select(database, 'SELECT a, b FROM t, old.u')).toEqual([['1', '2']]);
    expect(namesIn(await database.catalog())).toEqual(['main.t']);
    expect(fs.readdirSync(path.dirname(file))).toHaveLength(2);
    const version = await database.version();
    application(other).exec('UPDATE u SET b = 3');
    expect(await database.version()).not.toBe(version);
    expect(await select(database, 'SELECT b FROM old.u')).toEqual([['3']]);
  });

  test('can give its name to another', async () => {
    const database = await open(makeSqlite(ONE_ROW));
    const versions = new Set();
    for (const name of ['u', 'v']) {
      const schemas = [`other=${makeSqlite(`CREATE TABLE ${name} (a)`)}`];
      versions.add(await database.snapshot(budgetOf(), async (version) => version, schemas));
      expect(namesIn(await database.catalog(schemas))).toEqual(['main.t', `other.${name}`]);
    }
    expect(versions.size).toBe(2);
  });

  test('costs only itself when SQLite refuses it', async () => {
    const other = makeSqlite("PRAGMA encoding = 'UTF-16'; CREATE TABLE u (a)");
    const catalog = await (await open(makeSqlite(ONE_ROW))).catalog([`wide=${other}`]);
    expect(catalog.unreadableSchemas).toEqual([
      { name: 'wide', problem: expect.stringMatching(/same text encoding/) },
    ]);
  });

  test('is never created, and costs only itself when it is missing', async () => {
    const file = makeSqlite(ONE_ROW);
    const catalog = await (await open(file)).catalog(['gone=none.db']);
    expect(namesIn(catalog)).toEqual(['main.t']);
    expect(catalog.unreadableSchemas).toEqual([
      { name: 'gone', problem: expect.stringMatching(/none\.db does not exist/) },
    ]);
    expect(fs.readdirSync(path.dirname(file))).toHaveLength(1);
  });
});
