// What a rebuilt SQLite table must keep.
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { reviewDatabase } from '../support/service';
import { table, valuesOf } from '../support/tables';
import { expectRefusal, migrate, sqlite, stateOf } from './engines';

const ID = 'id INT PRIMARY KEY';
const twoColumns = (i) => [i, `Z${i % 30}`, `City ${(i % 30) % 7}`];
const SHOPS = table('shops', `${ID}, zip TEXT, city TEXT`, 200, twoColumns);
const first = async (sql, db) => String((await sqlite.rows(sql, db))[0]);

test('its defaults, checks, comments, indexes, triggers, counter and children', async () => {
  const { db, columns } = await migrate(
    sqlite,
    `CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, zip TEXT, -- a comment, with a comma
       city TEXT DEFAULT 'a,b' CHECK (city <> ''), n INT DEFAULT 7 CHECK (n > 0), twice AS (2 * id)) ;
     INSERT INTO t (id, zip, city) VALUES ${valuesOf(101, twoColumns)};
     DELETE FROM t WHERE id = 100;
     CREATE TABLE child (t_id INT REFERENCES t ON DELETE CASCADE); INSERT INTO child VALUES (1);
     CREATE INDEX by_n ON t (n); CREATE INDEX by_city ON t (city);
     CREATE TRIGGER note AFTER INSERT ON t BEGIN INSERT INTO child VALUES (new.id); END;`,
  );
  expect(columns.t).toBe('id,zip,n,twice');
  await sqlite.run("INSERT INTO t (zip) VALUES ('Z1')", db);
  expect(await first('SELECT * FROM t WHERE id > 99', db)).toBe('101,Z1,7,202');
  expect(await first('SELECT MAX(t_id) FROM child', db)).toBe('101');
  const state = await stateOf(sqlite, db);
  expect(state.t.sql).toContain('zip TEXT, -- a comment, with a comma');
  expect(state.by_city.sql).toBe('CREATE INDEX by_city ON zip (city)');
  await expect(sqlite.run("INSERT INTO t (zip, n) VALUES ('Z1', 0)", db)).rejects.toThrow(/CHECK/);
  await expect(sqlite.run("INSERT INTO zip VALUES ('new', '')", db)).rejects.toThrow(/CHECK/);
  expect(await sqlite.rows('PRAGMA foreign_key_check', db)).toEqual([]);
});

test('the storage class of each value', async () => {
  const row = (i) => [i, i % 30 === 0 ? 'none' : i % 30, [1, '01', 1.5, 'x', null][i % 5]];
  const { columns } = await migrate(sqlite, table('t', `${ID}, code INTEGER, v`, 120, row));
  expect(columns.t_code).toBe('code,v');
});

test.each([
  ["VIRTUAL TABLE found USING fts5(city, content='shops')", 'the virtual table found'],
  ['VIRTUAL TABLE found USING fts4(content="shops")', 'the virtual table found'],
  ['VIEW every AS SELECT s.* FROM shops AS s', 'the view every'],
  [
    "TRIGGER fill AFTER DELETE ON shops BEGIN INSERT INTO shops VALUES (0, 'Z0', ''); END",
    'the trigger fill',
  ],
  ['INDEX mixed ON shops (city, id)', 'the index mixed'],
  ['INDEX partial ON shops (id) WHERE city IS NULL', 'the index partial'],
])('a column stays for %s', async (object, reason) => {
  const { script, columns } = await migrate(sqlite, `${SHOPS} CREATE ${object};`);
  expect(columns.shops).toBe('id,zip,city');
  expect(script).toContain(`city stays: ${reason}`);
});

test("a view that reads another table's column of that name is no obstacle", async () => {
  const view =
    'CREATE TABLE depots (city); CREATE VIEW v AS SELECT s.id, d.city, d.* FROM shops s, depots d;';
  expect((await migrate(sqlite, SHOPS + view)).columns.shops).toBe('id,zip');
});

test("a client that lacks the application's function changes nothing, even if it commits", async () => {
  const db = sqlite.make(SHOPS);
  const open = () => new Sqlite(db).function('slug', { deterministic: true }, (id) => `s${id}`);
  open().exec('CREATE INDEX by_slug ON shops (slug(id))').close();
  const { migration } = await reviewDatabase(db);
  await expectRefusal(sqlite, db, migration.sql, /schema_is_as_reviewed/);
  open().exec(migration.sql).close();
  expect(await sqlite.columns('shops', db)).toEqual(['id', 'zip']);
});

test.each([
  ['STRICT', '', 'that STRICT table may refuse its values'],
  ['', 'CREATE VIEW every AS SELECT * FROM routes;', 'the view every may break'],
])('a parent that cannot take a column: %s%s', async (options, more, reason) => {
  const { script, columns } = await migrate(
    sqlite,
    `CREATE TABLE routes (${ID}, name TEXT) ${options}; INSERT INTO routes VALUES ${valuesOf(30, (i) => [i, `R${i}`])};
     ${table('trips', `${ID}, route_id INT REFERENCES routes, fare CHAR(2)`, 300, (i) => [i, i % 30, `F${(i % 30) % 4}`])}
     ${more}`,
  );
  expect(columns).toEqual({ routes: 'id,name', trips: 'id,route_id,fare' });
  expect(script).toContain(`fare stays: it belongs in routes, but ${reason}`);
});

test('500 columns move at once', async () => {
  const names = Array.from({ length: 500 }, (_, n) => `c${n}`);
  const row = (i) => [i, `Z${i % 30}`, ...names.map((name) => `${name}v${i % 30}`)];
  const { columns } = await migrate(sqlite, table('t', `${ID}, zip TEXT, ${names}`, 120, row));
  expect(columns.t.split(',').length).toBeLessThan(4);
});
