// SQLite and the servers behind one interface, and the judge of what a script has done to them.
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';
import { quoteName } from '../../server/src/core/quote';
import { reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';

export const sqlite = {
  dialect: 'sqlite',
  caseless: 'COLLATE NOCASE',
  make: (script) => makeSqlite(script),
  run: async (sql, file) => void makeSqlite(`PRAGMA foreign_keys = ON; ${sql}`, file),
  async rows(sql, file) {
    const database = new Sqlite(file);
    try {
      // Integers come as BigInt, so that 1 differs from 1.0.
      return database.prepare(sql).safeIntegers().raw().all();
    } finally {
      database.close();
    }
  },
  async objects(file) {
    const rows = await this.rows(
      "SELECT name, type, sql FROM sqlite_schema WHERE sql NOT LIKE 'CREATE VIRTUAL%'",
      file,
    );
    return rows.map(([name, type, sql]) => ({ name, type, sql }));
  },
  columns: async (name, file) =>
    (await sqlite.rows(`SELECT name FROM pragma_table_xinfo('${name.replaceAll("'", "''")}')`, file)).flat(),
};

export function engineOf(server) {
  const run = (sql, spec) => server.run(sql, spec);
  return {
    dialect: 'mysql',
    caseless: 'COLLATE utf8mb4_general_ci',
    make: (script, privileges = 'SELECT, SHOW VIEW, TRIGGER') => server.makeDatabase(script, { privileges }),
    run,
    rows: run,
    async objects(spec) {
      const objects = [];
      for (const [name, kind] of await run('SHOW FULL TABLES', spec)) {
        const [[, sql]] = await run(`SHOW CREATE TABLE ${quoteName(name, 'mysql')}`, spec);
        objects.push({ name, type: kind === 'VIEW' ? 'view' : 'table', sql });
      }
      const triggers = await run('SHOW TRIGGERS', spec);
      return [...objects, ...triggers.map(([name, , , sql]) => ({ name, type: 'trigger', sql }))];
    },
    columns: async (name, spec) =>
      (await run(`SHOW COLUMNS FROM ${quoteName(name, 'mysql')}`, spec)).map(([column]) => column),
  };
}

/** Sorted. A copy may have more decimal places than its original. */
function textsOf(rows) {
  const exact = (_, value) => (typeof value === 'bigint' ? `${value}n` : value);
  return rows.map((row) => JSON.stringify(row, exact).replace(/(\.\d+?)0+"/g, '$1"')).sort();
}

function selectFrom({ dialect }, { name, type, sql }, columns) {
  const hasRowid = dialect === 'sqlite' && type === 'table' && !/WITHOUT ROWID/i.test(sql);
  const items = [
    ...(hasRowid ? ['t.rowid'] : []),
    ...columns.map((column) => `t.${quoteName(column, dialect)}`),
  ];
  return { hasRowid, query: `SELECT ${items.join(', ')} FROM ${quoteName(name, dialect)} t` };
}

/** Every object's definition, and the columns and rows of tables and views. */
export async function stateOf(engine, db) {
  const state = {};
  for (const object of await engine.objects(db)) {
    state[object.name] = object;
    if (object.type !== 'table' && object.type !== 'view') continue;
    object.columns = await engine.columns(object.name, db);
    object.rows = textsOf(await engine.rows(selectFrom(engine, object, object.columns).query, db));
  }
  return state;
}

function closingQueries(script) {
  const found = script.matchAll(
    /^-- For ((?:.|\n-- )*), this query then gives the original rows:\n((?:--.*\n)+)/gm,
  );
  return new Map(
    [...found].map(([, name, sql]) => [name.replaceAll('\n-- ', '\n'), sql.replace(/^-- /gm, '')]),
  );
}

/**
 * Every table and view must give its old rows, a narrowed table through the script's closing query.
 * Returns the tables that were to lose columns and have not.
 */
export async function expectEveryValueKept(engine, db, before, script) {
  const queries = closingQueries(script);
  const unfinished = [];
  for (const object of Object.values(before).filter(({ name, rows }) => rows && name !== 'sqlite_sequence')) {
    const { hasRowid, query } = selectFrom(engine, object, object.columns);
    const now = await engine.columns(object.name, db);
    const isWhole = object.columns.every((column) => now.includes(column));
    if (isWhole && queries.has(object.name)) unfinished.push(object.name);
    const sql = isWhole
      ? query
      : queries.get(object.name).replace('SELECT', hasRowid ? 'SELECT t.rowid,' : 'SELECT');
    expect(textsOf(await engine.rows(sql, db)), `${object.name} after\n${script}`).toEqual(object.rows);
  }
  const names = (await engine.objects(db)).map(({ name }) => name);
  const lost = Object.keys(before).filter((name) => !names.includes(name));
  expect(
    lost.filter((name) => !script.includes(`The index ${name} goes`)),
    script,
  ).toEqual([]);
  return unfinished;
}

/** Runs the script, which must finish with every value kept. Gives the columns of each table afterwards. */
export async function apply(engine, db, script) {
  const before = await stateOf(engine, db);
  await engine.run(script, db).catch((error) => expect.fail(`${error.message} in\n${script}`));
  expect(await expectEveryValueKept(engine, db, before, script)).toEqual([]);
  const tables = Object.values(await stateOf(engine, db)).filter(({ type }) => type === 'table');
  return Object.fromEntries(tables.map(({ name, columns }) => [name, columns.join()]));
}

/** Reviews a new database and applies the script for all of it. */
export async function migrate(engine, definitions) {
  const db = await engine.make(definitions);
  const review = await reviewDatabase(db);
  const script = review.migration?.sql ?? 'SELECT 1';
  return { db, review, script, columns: await apply(engine, db, script) };
}

/** The script must fail with this message, and leave everything as it was. */
export async function expectRefusal(engine, db, script, message) {
  const before = await stateOf(engine, db);
  await expect(engine.run(script, db)).rejects.toThrow(message);
  expect(await stateOf(engine, db)).toEqual(before);
}
