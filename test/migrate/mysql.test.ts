// Shapes of table that MySQL and MariaDB do not let a script alter freely.
import { expect, test } from 'vitest';
import { onEachServer } from '../support/servers';
import { reviewDatabase } from '../support/service';
import { table, valuesOf } from '../support/tables';
import { engineOf, expectRefusal, migrate } from './engines';

const ID = 'id INT PRIMARY KEY';
const PLACE = 'zip VARCHAR(9) NOT NULL, city VARCHAR(20) NOT NULL';
const twoColumns = (i) => [i, `Z${i % 30}`, `City ${(i % 30) % 7}`];
const ROWS = `INSERT INTO t (id, zip, city) VALUES ${valuesOf(200, twoColumns)};`;

onEachServer('on a server', (server) => {
  const engine = engineOf(server);

  test.each([
    [`(${ID}, ${PLACE}, CHECK (city <> zip))`, 'a check uses it'],
    [`(${ID}, ${PLACE}, INDEX low ((LOWER(city))))`, 'the index low needs it', 'only MySQL'],
    [`(${ID}, ${PLACE}, u VARCHAR(40) DEFAULT (CONCAT(id, city)))`, 'the default of another column uses it'],
    [`(id INT, ${PLACE}) PARTITION BY KEY (city) PARTITIONS 2`, 'the table is partitioned by it'],
    [`(${ID}, ${PLACE}, h INT INVISIBLE AUTO_INCREMENT, UNIQUE (h, city))`, 'it is part of a key'],
    [`(${ID}, zip TEXT, city TEXT)`, 'zip is too long to be a key'],
  ])('city stays in %s', async (definition, reason, onlyMySql = false) => {
    const usable = onlyMySql && server.isMariaDb ? `(${ID}, ${PLACE}, INDEX low (city(3)))` : definition;
    const { script, columns } = await migrate(engine, `CREATE TABLE t ${usable}; ${ROWS}`);
    expect(Object.keys(columns)).toEqual(['t']);
    expect(script).toContain(`city stays: ${reason}`);
  });

  test.each(['PARTITION BY HASH (id) PARTITIONS 2', 'ENGINE = MyISAM'])(
    'with %s there is no foreign key',
    async (options) => {
      const { columns, script } = await migrate(
        engine,
        `CREATE TABLE t (${ID}, ${PLACE}) ${options}; ${ROWS}`,
      );
      expect(columns).toEqual({ t: 'id,zip', zip: 'zip,city' });
      expect(script).toMatch(/Note that .* no foreign key/);
    },
  );

  test.each([
    ['STORED', 'id,zip'],
    ['VIRTUAL', 'id,zip,city'],
  ])('a %s determinant', async (kind, left) => {
    const { columns } = await migrate(
      engine,
      `CREATE TABLE t (${ID}, zip VARCHAR(9) AS (CONCAT('Z', id % 30)) ${kind}, city CHAR(9));
       INSERT INTO t (id, city) VALUES ${valuesOf(200, (i) => [i, twoColumns(i)[2]])};`,
    );
    expect(columns.t).toBe(left);
  });

  test('types, character sets, zero dates and automatic timestamps survive', async () => {
    const definition = `${ID}, zip CHAR(4) CHARACTER SET latin1, kind ENUM('a', 'it''s "so"', 'c'),
      fee DECIMAL(6, 2) UNSIGNED COMMENT 'a\\\\b', day DATE,
      stamp TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3)`;
    const row = (i) => [
      i,
      `é${i % 30}`,
      ['a', 'it\'s "so"', 'c'][i % 3],
      ((i % 30) % 7) / 4,
      i % 2 ? '0000-00-00' : '2020-02-02',
      '2020-01-01 00:00:00.123',
    ];
    const { columns } = await migrate(engine, `SET sql_mode = ''; ${table('t', definition, 120, row)}`);
    expect(columns.t).toBe('id,zip,stamp');
  });

  test('a point keeps its reference system', async () => {
    const { db } = await migrate(
      engine,
      `CREATE TABLE t (${ID}, ${PLACE}, spot POINT ${server.isMariaDb ? '' : 'SRID 4326'}); ${ROWS}
       UPDATE t SET spot = ST_GeomFromText(CONCAT('POINT(1 ', id % 30 % 4, ')'), 4326);`,
    );
    const [[, sql]] = await engine.rows('SHOW CREATE TABLE zip', db);
    expect(sql).toMatch(server.isMariaDb ? /`spot` point/ : /`spot` point .*SRID 4326/);
  });

  test.each([
    ['VIEW v AS SELECT city FROM t', 'view v'],
    ['TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET new.city = TRIM(new.city)', 'trigger g'],
    ['PROCEDURE p() SELECT city FROM t', 'routine p'],
  ])('the script finds what the reviewing account cannot see: %s', async (object, name) => {
    const db = await engine.make(`CREATE TABLE t (${ID}, ${PLACE}); ${ROWS} CREATE ${object}`, 'SELECT');
    const { migration } = await reviewDatabase(db);
    await expectRefusal(engine, db, migration.sql, `Nothing was changed: the ${name} may use`);
  });
});
