// Every script is run, and the tables must then give the rows that they had.
import { describe, expect, test } from 'vitest';
import { quoteName } from '../../server/src/core/quote';
import { onEachServer } from '../support/servers';
import { reviewDatabase } from '../support/service';
import { noise, seededRandom, table } from '../support/tables';
import { apply, engineOf, expectRefusal, migrate, sqlite } from './engines';

const ID = 'id INT PRIMARY KEY';
const PLACE = 'zip VARCHAR(9), city VARCHAR(20), state VARCHAR(20)';
const place = (i) => [`Z${i % 90}`, `City ${i % 30}`, `State ${i % 5}`];
const twoColumns = (i) => [i, `Z${i % 30}`, `City ${(i % 30) % 7}`];
const routes = (key = ID) => table('routes', `${key}, name CHAR(9)`, 32, (i) => [i, `Route ${i}`]);
const trips = (route = (i) => i % 30, more = ', FOREIGN KEY (route_id) REFERENCES routes (id)') =>
  table('trips', `${ID}, route_id INT, fare CHAR(3) NOT NULL DEFAULT 'F0'${more}`, 300, (i) => [
    i,
    route(i),
    `F${(i % 30) % 4}`,
  ]);

const links = async (db) =>
  (await reviewDatabase(db)).relationships.map(({ child, parent, basis }) => `${child} ${parent} ${basis}`);

/** A table whose later columns are functions of one or two earlier ones. */
function tangle(name, seed) {
  const random = seededRandom(seed);
  const below = (size) => Math.floor(random() * size);
  const columns = [(i) => i % 40, (i) => Math.floor(i / 40)];
  for (let salt = 0; salt < 5; salt++) {
    const inputs = Array.from({ length: 1 + below(2) }, () => columns[below(columns.length)]);
    const [size, hasNulls] = [3 + below(20), below(2) === 1];
    columns.push((i) => {
      const value = noise(
        inputs.reduce((sum, input) => 50 * sum + (input(i) ?? i % 3), 0),
        salt,
        size,
      );
      return hasNulls && value === 0 ? null : value;
    });
  }
  const key = ['', ', PRIMARY KEY (c0, c1)', ', UNIQUE (c0, c1, c2)'][below(3)];
  return table(name, columns.map((_, i) => `c${i} INT`).join() + key, 240, (i) =>
    columns.map((column) => column(i)),
  );
}

describe('on SQLite', () => inBothDialects(sqlite));
onEachServer('on a server', (server) => inBothDialects(engineOf(server)));

function inBothDialects(engine) {
  const quote = (name) => quoteName(name, engine.dialect);

  test('a chain becomes a chain of tables, named as the others are', async () => {
    const { columns, db } = await migrate(
      engine,
      table('shops', `${ID}, ${PLACE}`, 300, (i) => [i, ...place(i)]),
    );
    expect(columns).toEqual({ shops: 'id,zip', cities: 'city,state', zips: 'zip,city' });
    expect(await links(db)).toEqual(['shops zips declared', 'zips cities declared']);
  });

  test('a column moves to the parent that exists, where rows without children get NULL', async () => {
    const { columns, db } = await migrate(engine, routes() + trips());
    expect(columns).toEqual({ routes: 'id,name,fare', trips: 'id,route_id' });
    expect(await engine.rows('SELECT name FROM routes WHERE fare IS NULL', db)).toEqual([
      ['Route 30'],
      ['Route 31'],
    ]);
  });

  test("a table's own script declares the key and the reference that it relies on", async () => {
    const db = await engine.make(routes('id INT') + trips(undefined, ''));
    const { tables } = await reviewDatabase(db);
    expect((await apply(engine, db, tables[1].migration.sql)).routes).toBe('id,name,fare');
    expect(await links(db)).toEqual(['trips routes declared']);
  });

  test('no table is made beside a parent that cannot take every value', async () => {
    const { columns, script } = await migrate(engine, routes() + trips((i) => (i % 30 === 7 ? 99 : i % 30)));
    expect(columns).toEqual({ routes: 'id,name', trips: 'id,route_id,fare' });
    expect(script).toContain('fare stays: it has values in rows with no match in routes');
  });

  test('a column is never split over two tables', async () => {
    const row = (i) => [
      i,
      i < 3 ? null : `Z${i % 30}`,
      `City ${(i % 30) % 7}`,
      i < 3 ? null : `Area ${(i % 30) % 4}`,
    ];
    const { columns, script } = await migrate(engine, table('t', `${ID}, ${PLACE}`, 200, row));
    expect(columns).toEqual({ t: 'id,zip,city', zip: 'zip,state' });
    expect(script).toContain('city stays: it has values in rows where zip is NULL');
  });

  test('duplicate rows stay', async () => {
    const definitions = table('t', 'n INT, zip CHAR(3), city CHAR(9)', 200, (i) => twoColumns(i % 100));
    expect((await migrate(engine, definitions)).columns.t).toBe('n,zip');
  });

  test('a key keeps its columns', async () => {
    const definition =
      'student INT NOT NULL, subject INT NOT NULL, tutor INT NOT NULL, PRIMARY KEY (student, subject)';
    const row = (i) => [Math.floor(i / 6), i % 6, (i % 6) * 10 + noise(i, 1, 4)];
    const { review } = await migrate(engine, table('t', definition, 240, row));
    expect(review.tables[0]).toMatchObject({ normalForm: '3NF', migration: undefined });
    expect(review.tables[0].obstacle).toContain('subject stays: it is part of a key');
  });

  test('a foreign key and a default move with their column', async () => {
    const definition = `${ID}, zip CHAR(3), depot INT DEFAULT 2,
      CONSTRAINT served FOREIGN KEY (depot) REFERENCES depots (id) ON UPDATE CASCADE`;
    const { db } = await migrate(
      engine,
      table('depots', ID, 7, (i) => [i]) +
        table('shops', definition, 200, (i) => [i, `Z${i % 30}`, (i % 30) % 7]),
    );
    await engine.run("INSERT INTO zips (zip) VALUES ('new'); UPDATE depots SET id = 20 WHERE id = 2", db);
    expect(String(await engine.rows("SELECT depot FROM zips WHERE zip = 'new'", db))).toBe('20');
  });

  test('a view or a table that uses a column is named as the reason to leave it', async () => {
    const row = (i) => [...twoColumns(i), (i % 30) % 4, (i % 30) % 9];
    const { columns, script } = await migrate(
      engine,
      `${table('t', `${ID}, zip CHAR(3), city CHAR(9), state INT, area INT, UNIQUE (id, state)`, 200, row)}
       CREATE VIEW cities AS SELECT city FROM t;
       CREATE TABLE u (a INT, b INT, FOREIGN KEY (a, b) REFERENCES t (id, state));`,
    );
    expect(columns.t).toBe('id,zip,city,state');
    expect(script).toContain('city stays: the view cities may use it');
    expect(script).toContain('state stays: u refers to it');
  });

  test('spellings that only the collation makes equal are not merged', async () => {
    const zip = (i) => `${i % 2 && i > 50 ? 'z' : 'Z'}${i % 30}`;
    const row = (i) => [i, zip(i), `${i === 3 ? 'CITY' : 'City'} ${(i % 30) % 7}`, (i % 30) % 4];
    const definition = `${ID}, zip CHAR(3) ${engine.caseless}, city CHAR(9) ${engine.caseless}, area INT`;
    expect((await migrate(engine, table('t', definition, 200, row))).columns.t).toBe('id,zip,city');
  });

  test('a copy is read back from where its original has moved', async () => {
    const { columns } = await migrate(
      engine,
      table('shops', `${ID}, zip CHAR(3), city CHAR(9)`, 200, twoColumns) +
        table(
          'sales',
          `${ID}, shop_id INT, city CHAR(9), FOREIGN KEY (shop_id) REFERENCES shops (id)`,
          600,
          (i) => [i, i % 200, twoColumns(i % 200)[2]],
        ),
    );
    expect(columns).toEqual({ sales: 'id,shop_id', shops: 'id,zip', zips: 'zip,city' });
  });

  test('of two columns that copy each other, one stays', async () => {
    const side = (name, other) =>
      table(name, `${ID}, mate INT, label CHAR(9), FOREIGN KEY (mate) REFERENCES ${other} (id)`, 30, (i) => [
        i,
        29 - i,
        `L${name === 'a' ? i : 29 - i}`,
      ]);
    const { columns } = await migrate(engine, side('a', 'b') + side('b', 'a'));
    expect(columns).toEqual({ a: 'id,mate', b: 'id,mate,label' });
  });

  const lines = (amount) =>
    table(
      'sales',
      `${ID}, quantity INT, price DECIMAL(6, 2), amount DECIMAL(8, 2) NOT NULL DEFAULT 0`,
      300,
      (i) => {
        const [quantity, price] = [1 + noise(i, 1, 9), (5 + noise(i, 2, 400)) / 4];
        return [i, quantity, price, amount(quantity * price, i)];
      },
    );

  test('a calculation becomes a generated column', async () => {
    const { db, columns } = await migrate(
      engine,
      lines((product) => product),
    );
    expect(columns).toEqual({ sales: 'id,quantity,price,amount' });
    await engine.run('UPDATE sales SET quantity = 3, price = 2.5 WHERE id = 1', db);
    expect(Number(await engine.rows('SELECT amount FROM sales WHERE id = 1', db))).toBe(7.5);
  });

  test('a calculation that a row has left since the review changes nothing', async () => {
    const db = await engine.make(lines((product) => product));
    const { migration } = await reviewDatabase(db);
    await engine.run('UPDATE sales SET amount = 1 WHERE id = 1', db);
    await expectRefusal(engine, db, migration.sql, /every_value_is_kept|sales would lose values/);
  });

  test('a part of its key gets no lookup table', async () => {
    const row = (i) => [i, `${'ABCDE'[i % 5]}x-${i % 40}`, `${'ABCDE'[i % 5]}x`];
    const { columns, script } = await migrate(
      engine,
      table('t', `${ID}, sku CHAR(9), family CHAR(2)`, 300, row),
    );
    expect(Object.keys(columns)).toEqual(['t']);
    expect(script).toContain('family stays: it is a part of sku');
  });

  test('a rule with an exception gets the query that lists it, and no step', async () => {
    const row = (i) => (i === 37 ? [i, 'Z7', 'Typo'] : twoColumns(i));
    const db = await engine.make(table('t', `${ID}, zip CHAR(3), city CHAR(9)`, 600, row));
    const { sql } = (await reviewDatabase(db)).tables[0].migration;
    expect(sql).not.toMatch(/DROP|ALTER|CREATE/);
    expect(String(await engine.rows(sql, db))).toContain('Typo');
  });

  test('one script declares the keys and foreign keys, unless a row has broken them since', async () => {
    const stops = table('stops', 'stop_id INTEGER, route_id INT', 200, (i) => [3 * i + 7, noise(i, 1, 30)]);
    const db = await engine.make(routes('id INTEGER') + stops);
    const { sql } = (await reviewDatabase(db)).tasks.find((task) => task.migration).migration;
    await engine.run('INSERT INTO stops VALUES (1, 99)', db);
    await expectRefusal(engine, db, sql, /every_row_has_its_parent|rows of stops are not in routes/);
    await engine.run('UPDATE stops SET stop_id = 7, route_id = 1 WHERE route_id = 99', db);
    await expectRefusal(engine, db, sql, /UNIQUE constraint failed|key of stops has repeats/);
    await engine.run('DELETE FROM stops WHERE stop_id = 7', db);
    await apply(engine, db, sql);
    const { tables } = await reviewDatabase(db);
    expect(tables.map(({ keys }) => keys[0].basis)).toEqual(['declared', 'declared']);
    expect(await links(db)).toEqual(['stops routes declared']);
  });

  test('a row that breaks the rule since the review is an error, and changes nothing', async () => {
    const db = await engine.make(
      routes() + trips() + table('t', `${ID}, zip CHAR(3), city CHAR(9)`, 200, twoColumns),
    );
    const { migration } = await reviewDatabase(db);
    await engine.run("INSERT INTO t VALUES (500, 'Z1', 'Elsewhere')", db);
    await expectRefusal(
      engine,
      db,
      migration.sql,
      /UNIQUE constraint failed: zips.zip|Nothing was changed: t would lose/,
    );
  });

  test('random tangles of dependencies, NULLs and keys lose nothing', async () => {
    const count = engine.dialect === 'sqlite' ? 30 : 6;
    const scripts = Array.from({ length: count }, (_, n) =>
      tangle(`t${n}`, Number(process.env.FUZZ_SEED ?? 0) * 100 + n),
    );
    const { columns } = await migrate(engine, scripts.join(''));
    expect(Object.keys(columns).length).toBeGreaterThan(1.5 * count);
  });

  test('odd names are quoted, and taken names are avoided', async () => {
    const [name, zip, city] = ["or'der", 'zip "`\\code', 'ci\nty; DROP TABLE x; --'];
    const definition = `${ID}, ${quote(zip)} CHAR(3), ${quote(city)} CHAR(9), ${['library', 'sets', 'transaction'].map((word) => `${quote(word)} INT`)}`;
    const { columns } = await migrate(
      engine,
      `${table(quote(name), definition, 200, (i) => [...twoColumns(i), ...[4, 9, 11].map((size) => (i % 30) % size)])}
       CREATE TABLE zip_code (x INT); CREATE TABLE ${quote(`${name}_old`)} (x INT);`,
    );
    expect(columns).toMatchObject({ [name]: `id,${zip}`, zip_code: 'x', [`${name}_old`]: 'x' });
    expect(columns.or_der_zip_code).toContain(city);
  });
}
