// Every migration is run, and its closing query must give the rows that the table had.
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { quoteName } from '../../server/src/core/quote';
import { useMariaDb } from '../support/mariadb';
import { suiteNeeding } from '../support/programs';
import { reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, seededRandom, table, valuesOf } from '../support/tables';
import { FLAWED_SHOP } from '../design/flawed-shop';
import { said } from '../design/said';

const sqlite = {
  dialect: 'sqlite',
  make: makeSqlite,
  run: (sql, file) => void makeSqlite(`PRAGMA foreign_keys = ON; ${sql}`, file),
  rows(sql, file) {
    const database = new Sqlite(file, { readonly: true });
    try {
      return database.prepare(sql).raw().all();
    } finally {
      database.close();
    }
  },
};

/** A copy may have more decimal places than its original. */
const textOf = (row) => JSON.stringify(row).replace(/(\.\d+?)0+"/g, '$1"');

/** Reviews a new database, runs all its migrations, and checks that nothing is lost. */
async function migrate(engine, script) {
  const db = await engine.make(script);
  const before = await reviewDatabase(db);
  const migrations = {};
  for (const { name, migration } of before.tables.filter((reviewed) => reviewed.migration)) {
    const sorted = async (sql) => (await engine.rows(sql, db)).map(textOf).sort();
    const original = await sorted(`SELECT * FROM ${quoteName(name, engine.dialect)}`);
    await engine.run(migration.sql, db);
    const query = migration.sql.split('gives the original rows:\n')[1].replace(/^-- /gm, '');
    expect(await sorted(query), migration.sql).toEqual(original);
    migrations[name] = migration;
  }
  const after = await reviewDatabase(db);
  const columns = Object.fromEntries(after.tables.map(({ name, columns }) => [name, columns.join()]));
  return { db, before, after, migrations, columns };
}

const ID = 'id INT PRIMARY KEY';
const place = (i) => [`Z${i % 90}`, `City ${i % 30}`, `State ${i % 5}`];
const PLACE = 'zip VARCHAR(9), city VARCHAR(20), state VARCHAR(20)';
const twoColumns = (i) => [i, `Z${i % 30}`, `City ${(i % 30) % 7}`];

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

describe('on SQLite', () => {
  bothDialects(sqlite);

  test('the rebuilt table keeps its defaults, checks, indexes, triggers, counter and children', async () => {
    const { db, columns } = await migrate(
      sqlite,
      `CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, zip TEXT, -- a comment, with a comma
         city TEXT DEFAULT 'a,b', n INT DEFAULT 7 CHECK (n > 0), twice AS (2 * id)) ;
       INSERT INTO t (id, zip, city) VALUES ${valuesOf(101, twoColumns)};
       DELETE FROM t WHERE id = 100;
       CREATE TABLE child (t_id INT REFERENCES t ON DELETE CASCADE); INSERT INTO child VALUES (1);
       CREATE INDEX by_n ON t (n); CREATE INDEX by_city ON t (city, n);
       CREATE VIEW zips AS SELECT zip FROM t;
       CREATE TRIGGER note AFTER INSERT ON t BEGIN INSERT INTO child VALUES (new.id); END;`,
    );
    expect(columns.t).toBe('id,zip,n,twice');
    sqlite.run("INSERT INTO t (zip) VALUES ('Z1')", db);
    expect(sqlite.rows('SELECT * FROM t WHERE id > 99', db)).toEqual([[101, 'Z1', 7, 202]]);
    expect(sqlite.rows('SELECT * FROM child', db)).toEqual([[1], [101]]);
    expect(sqlite.rows("SELECT name FROM sqlite_schema WHERE type = 'index'", db)).toEqual([['by_n']]);
    expect(sqlite.rows('SELECT COUNT(*) FROM zips', db)).toEqual([[101]]);
    expect(() => sqlite.run("INSERT INTO t (zip, n) VALUES ('Z1', 0)", db)).toThrow(/CHECK/);
    expect(sqlite.rows('PRAGMA foreign_key_check', db)).toEqual([]);
  });

  test('values keep their storage class', async () => {
    const row = (i) => [i, i % 30 === 0 ? 'none' : i % 30, [1, '01', 1.5, 'x', null][i % 5]];
    const { columns } = await migrate(sqlite, table('t', `${ID}, code INTEGER, v`, 120, row));
    expect(columns.t_code).toBe('code,v');
  });
});

suiteNeeding('mariadbd', 'on MariaDB', () => {
  const server = useMariaDb();
  const run = (sql, spec) => server.run(sql, spec);
  const mariadb = {
    dialect: 'mysql',
    make: (script) => server.makeDatabase(script, { privileges: 'SELECT, SHOW VIEW' }),
    run,
    rows: run,
  };
  bothDialects(mariadb);

  test('a determinant too long for a key gives no migration', async () => {
    const { before } = await migrate(mariadb, table('t', `${ID}, zip TEXT, city TEXT`, 100, twoColumns));
    expect(before.tables).toMatchObject([{ normalForm: '2NF', migration: undefined }]);
    expect(before.tables[0].obstacle).toMatch(/No migration .* zip is too long to be a key/);
  });

  test('the script warns of views that the account cannot see into', async () => {
    const script = table('t', `${ID}, zip CHAR(3), city CHAR(9)`, 100, twoColumns);
    const { tables } = await reviewDatabase(
      await server.makeDatabase(`${script} CREATE VIEW v AS SELECT city FROM t`),
    );
    expect(tables[0].migration.sql).toContain('may not read the definitions');
  });

  test('types, character sets and automatic timestamps survive', async () => {
    const definition = `${ID}, zip CHAR(4) CHARACTER SET latin1, kind ENUM('a', 'it''s', 'c'), fee DECIMAL(6, 2) UNSIGNED,
      stamp TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3)`;
    const row = (i) => [
      i,
      `é${i % 30}`,
      ['a', "it's", 'c'][i % 3],
      ((i % 30) % 7) / 4,
      '2020-01-01 00:00:00.123',
    ];
    const { columns } = await migrate(mariadb, table('t', definition, 120, row));
    expect(columns.t_zip).toBe('zip,kind,fee');
  });
});

function bothDialects(engine) {
  const quote = (name) => quoteName(name, engine.dialect);
  const caseless = engine.dialect === 'sqlite' ? 'COLLATE NOCASE' : 'COLLATE utf8mb4_general_ci';

  test('the shop loses its redundancy and keeps its rows', async () => {
    const { migrations, after, columns, db } = await migrate(engine, FLAWED_SHOP);
    expect(Object.keys(migrations)).toEqual(['customers', 'items', 'stock']);
    expect(columns).toMatchObject({
      customers_zip: 'zip,city',
      items: 'id,order_id,product_id,quantity',
      stock: 'depot,shelf,boxes',
    });
    expect(after.tables.filter(({ normalForm }) => normalForm !== 'BCNF')).toEqual([]);
    expect(Object.values(migrations).flatMap(({ lostDependencies }) => lostDependencies)).toEqual([]);
    await expect(async () => engine.run('INSERT INTO stock VALUES (99, 1, 1)', db)).rejects.toThrow(
      /foreign key/i,
    );
  });

  test('a chain becomes a chain of tables', async () => {
    const { columns, after } = await migrate(
      engine,
      table('t', `${ID}, ${PLACE}`, 300, (i) => [i, ...place(i)]),
    );
    expect(columns).toEqual({ t: 'id,zip', t_city: 'city,state', t_zip: 'zip,city' });
    expect(after.relationships.map(({ child, parent, basis }) => `${child} ${parent} ${basis}`)).toEqual([
      't t_zip declared',
      't_zip t_city declared',
    ]);
  });

  test('rows with a NULL left side keep their values', async () => {
    const row = (i) => [i, ...(i < 6 ? [null, i < 3 ? null : `City ${i}`, `State ${i % 5}`] : place(i))];
    const { columns } = await migrate(engine, table('t', `${ID}, ${PLACE}`, 300, row));
    expect(columns).toMatchObject({ t: 'id,zip', t_without_zip: 'id,city', t_without_city: 'id,state' });
  });

  test('without a key to keep such values under, the column stays', async () => {
    const row = (i) => [
      i,
      i < 3 ? null : `Z${i % 30}`,
      `City ${(i % 30) % 7}`,
      i < 3 ? null : `Area ${(i % 30) % 4}`,
    ];
    const { columns, migrations } = await migrate(engine, table('t', `n INT, ${PLACE}`, 100, row));
    expect(columns.t).toBe('n,zip,city');
    expect(migrations.t.sql).toContain('Leaves city: it has values where zip is NULL');
  });

  test('duplicate rows stay', async () => {
    const { columns } = await migrate(
      engine,
      table('t', 'n INT, zip CHAR(3), city CHAR(9)', 200, (i) => twoColumns(i % 100)),
    );
    expect(columns.t).toBe('n,zip');
  });

  test('splitting a key says which dependency is not preserved', async () => {
    const definition =
      'student INT NOT NULL, subject INT NOT NULL, tutor INT NOT NULL, PRIMARY KEY (student, subject)';
    const row = (i) => [Math.floor(i / 6), i % 6, (i % 6) * 10 + noise(i, 1, 4)];
    const { before, migrations, after } = await migrate(engine, table('t', definition, 240, row));
    expect(before.tables[0].normalForm).toBe('3NF');
    expect(migrations.t.lostDependencies).toEqual(['student, subject -> tutor']);
    expect(migrations.t.sql).toContain('-- Not preserved: student, subject -> tutor');
    expect(after.tables[0].keys).toEqual([{ columns: ['student', 'tutor'], basis: 'declared' }]);
  });

  test('a foreign key moves with its column', async () => {
    const { after } = await migrate(
      engine,
      table('depots', ID, 7, (i) => [i]) +
        table(
          't',
          `${ID}, zip CHAR(3), depot INT, CONSTRAINT served FOREIGN KEY (depot) REFERENCES depots (id)`,
          100,
          (i) => [i, `Z${i % 30}`, (i % 30) % 7],
        ),
    );
    expect(after.relationships.map(({ child, parent, basis }) => `${child} ${parent} ${basis}`)).toEqual([
      't t_zip declared',
      't_zip depots declared',
    ]);
  });

  test('a column that a view or another table uses stays', async () => {
    const { columns, migrations } = await migrate(
      engine,
      table('t', `${ID}, zip CHAR(3), city CHAR(9), state INT, area INT, UNIQUE (id, state)`, 100, (i) => [
        ...twoColumns(i),
        (i % 30) % 4,
        (i % 30) % 9,
      ]) +
        `CREATE VIEW cities AS SELECT city FROM t;
         CREATE TABLE u (a INT, b INT, FOREIGN KEY (a, b) REFERENCES t (id, state));`,
    );
    expect(columns.t).toBe('id,zip,city,state');
    expect(migrations.t.sql).toContain('Leaves city: the view cities may use it');
    expect(migrations.t.sql).toContain('Leaves state: a foreign key of u refers to it');
  });

  test('spellings that only the collation makes equal are not merged', async () => {
    const zip = (i) => `${i % 2 && i > 50 ? 'z' : 'Z'}${i % 30}`;
    const row = (i) => [i, zip(i), `${i === 3 ? 'CITY' : 'City'} ${(i % 30) % 7}`, (i % 30) % 4];
    const definition = `${ID}, zip CHAR(3) ${caseless}, city CHAR(9) ${caseless}, area INT`;
    expect((await migrate(engine, table('t', definition, 100, row))).columns.t).toBe('id,zip,city');
  });

  test('a copy in rows without a parent is moved rather than dropped', async () => {
    const { columns } = await migrate(
      engine,
      table('p', `${ID}, label CHAR(9)`, 28, (i) => [i, `L${i}`]) +
        table('t', `${ID}, p_id INT, label CHAR(9), FOREIGN KEY (p_id) REFERENCES p (id)`, 120, (i) => [
          i,
          i % 30,
          `L${i % 30}`,
        ]),
    );
    expect(columns).toMatchObject({ t: 'id,p_id', t_p_id: 'p_id,label' });
  });

  test('of two columns that copy each other, neither is lost', async () => {
    const side = (name, other) =>
      table(name, `${ID}, mate INT, label CHAR(9), FOREIGN KEY (mate) REFERENCES ${other} (id)`, 30, (i) => [
        i,
        29 - i,
        `L${name === 'a' ? i : 29 - i}`,
      ]);
    const { before, columns } = await migrate(engine, side('a', 'b') + side('b', 'a'));
    expect(said(before)).toContain('copied-column: a.label = b.label');
    expect(Object.values(columns).join()).toContain('label');
  });

  test('random tangles of dependencies, NULLs and keys lose nothing', async () => {
    const scripts = Array.from({ length: engine.dialect === 'sqlite' ? 30 : 6 }, (_, n) =>
      tangle(`t${n}`, Number(process.env.FUZZ_SEED ?? 0) * 100 + n),
    );
    const { migrations } = await migrate(engine, scripts.join(''));
    expect(Object.keys(migrations).length).toBeGreaterThan(scripts.length / 2);
  });

  test('odd names are quoted, and taken names are avoided', async () => {
    const [name, zip, city] = ['order', 'zip "`code', 'ci\nty; DROP TABLE x; --'];
    const { columns } = await migrate(
      engine,
      table(quote(name), `${ID}, ${quote(zip)} CHAR(3), ${quote(city)} CHAR(9)`, 100, twoColumns) +
        `CREATE TABLE ${quote(`${name}_${zip}`)} (x INT); CREATE TABLE order_new (x INT);`,
    );
    expect(columns).toMatchObject({
      [`${name}_${zip}`]: 'x',
      [`${name}_${zip}_2`]: `${zip},${city}`,
      order_new: 'x',
    });
  });
}
