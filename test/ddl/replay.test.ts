import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { openDatabase } from '../../server/src/db/open';
import { withoutRows } from '../../server/src/sql/dump';
import { folderWith } from '../support/cli';
import { scratchFolder } from '../support/sqlite';
import { promisesOf, replayed } from './support';

const TWO = 'CREATE TABLE t (a INT, b INT); CREATE UNIQUE INDEX one ON t (a); CREATE TABLE u (a INT UNIQUE);';

test.for([
  ['sqlite', 'ALTER TABLE t FROBNICATE a;'],
  ['sqlite', 'ALTR TABLE t ADD c;'],
  ['sqlite', 'ALTER TABLE t DROP COLUMN nowhere;'],
  ['sqlite', "UPDATE sqlite_master SET sql = 'x' WHERE name = 't';"],
  ['sqlite', 'DROP TABLE t; CREATE TABLE t (a INT, b INT;'],
  ['mysql', 'DROP TABLE t; CREATE TABLE t (a INT DEFAULT 0 b INT NOT NULL);'],
  ['mysql', 'ALTER TABLE t DROP INDEX unheard_of;'],
  ['mysql', "SET @ddl = IF(@old, 'DROP INDEX one ON t', 'DO 1'); PREPARE s FROM @ddl; EXECUTE s;"],
  ['mysql', 'CREATE PROCEDURE p() BEGIN ALTER TABLE t DROP KEY one; END; CALL p();'],
])('on %s, %s costs only its table, and is named', async ([dialect, statement]) => {
  const catalog = await replayed(
    { '1.sql': TWO, '2.sql': `-- Why\n\n${statement}\nALTER TABLE u ADD c INT` },
    dialect,
  );
  expect(promisesOf(catalog)).toEqual(['t ?', 'u(a c) unique a']);
  expect(catalog.tables.find(({ name }) => name === 't')).toMatchObject({
    uniqueKeys: [],
    problem: expect.stringContaining('2.sql:3'),
  });
  expect(catalog.problems).toMatchObject([{ place: { line: 3 } }]);
});

test('a migration that is code costs the tables that it names, until they are made again', async () => {
  const files = {
    '1.sql': TWO,
    '2_x.go': 'tx.Exec(`DROP INDEX one`)',
    '3_y.js': "knex.schema.alterTable('u', f)",
  };
  expect(promisesOf(await replayed(files))).toEqual(['t ?', 'u ?']);
  const remade = await replayed({ ...files, '4.sql': 'DROP TABLE t; CREATE TABLE t (z)' });
  expect(promisesOf(remade)).toEqual(['t(z)', 'u ?']);
});

test('nothing in the DDL can touch the disk or run on', async () => {
  const target = path.join(scratchFolder(), 'made.db');
  const attach = `ATTACH '${target}' AS e; CREATE TABLE e.x (a)`;
  const catalog = await replayed(
    `${TWO} ${attach}; VACUUM INTO '${target}';
     CREATE TABLE endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n;
     DELIMITER //\nCREATE VIEW v AS SELECT 1; ${attach} //`,
    'sqlite',
  );
  expect(promisesOf(catalog)).toContain('endless(i)');
  expect(fs.existsSync(target)).toBe(false);
});

test("the application's own functions and collations are not needed", async () => {
  const { tables } = await replayed(
    'CREATE TABLE t (a TEXT COLLATE fancy UNIQUE CHECK (valid(a)), b AS (slug(a)), c TEXT COLLATE fancy, UNIQUE (c COLLATE other))',
  );
  expect(tables).toMatchObject([{ uniqueKeys: [['a']], columns: [{ collation: 'FANCY' }, {}, {}] }]);
});

test('a view may have a string in double quotes', async () => {
  expect(promisesOf(await replayed(`${TWO} CREATE VIEW v AS SELECT a FROM u WHERE a = "text"`))).toContain(
    'v(a)',
  );
});

test('dumps are read as their tools write them', async () => {
  const sqlite = await replayed(`PRAGMA writable_schema=ON;
    INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','s','s',0,'CREATE VIRTUAL TABLE s USING fts5(a)');
    CREATE TABLE IF NOT EXISTS 's_data'(id INTEGER PRIMARY KEY, block BLOB); CREATE TABLE sqlite_sequence(name,seq);`);
  expect([promisesOf(sqlite), sqlite.problems]).toEqual([['s(a)'], []]);

  const mysql = await replayed(`CREATE DATABASE /*!32312 IF NOT EXISTS*/ \`shop\`; USE \`shop\`;
    /*!50001 CREATE VIEW \`v\` AS SELECT 1 AS \`a\`*/;
    DROP TABLE IF EXISTS \`t\`; CREATE TABLE \`t\` (\`a\` int NOT NULL) ENGINE=InnoDB;
    INSERT INTO \`t\` VALUES ('it\\'s; DROP TABLE t;'); ALTER TABLE shop.t ADD PRIMARY KEY (a);
    /*!50001 DROP VIEW IF EXISTS \`v\`*/;
    /*!50001 CREATE ALGORITHM=UNDEFINED */ /*!50013 DEFINER=\`root\`@\`%\` SQL SECURITY DEFINER */
    /*!50001 VIEW \`v\` AS select \`t\`.\`a\` AS \`a\` from \`t\` */;`);
  expect([promisesOf(mysql), mysql.defaultSchema, mysql.problems]).toEqual([
    ['t(a!) key a', 'v(a)'],
    'shop',
    [],
  ]);
  expect(mysql.tables[1].definition).toBe('select `t`.`a` AS `a` from `t`');
});

test('a large dump loses its rows, and all else keeps its line', () => {
  const rows = `INSERT INTO t VALUES ('${'a;\\'.repeat(40)}\\;\n;');\r\n`.repeat(10_000);
  const dump = `/*!40101 SET NAMES utf8 */;\n${rows}  SELECT 'kept';\n${rows}`;
  const condensed = [...withoutRows(dump.match(/[^]{1,300000}/g))].join('');
  const lineOf = (text) => text.split('\n').indexOf("  SELECT 'kept';");
  expect(lineOf(condensed)).toBe(lineOf(dump));
  expect(condensed.length).toBeLessThan(dump.length / 4);
});

test('a table and a column are declared where they got their names', async () => {
  const { declarations } = await replayed({ '1.sql': TWO, '2.sql': '\nALTER TABLE t RENAME b TO "c"' });
  const at = (file, line, column, length) => ({ file: expect.stringContaining(file), line, column, length });
  expect(declarations[0]).toEqual({
    name: 't',
    place: at('1.sql', 1, 14, 1),
    columns: [
      { name: 'a', place: at('1.sql', 1, 17, 1) },
      { name: 'c', place: at('2.sql', 2, 27, 3) },
    ],
  });
});

test('its version changes with its files, and the catalog follows', async () => {
  const folder = folderWith({ '1.sql': TWO });
  const database = await openDatabase({ dialect: 'ddl', paths: [folder] });
  const before = await database.version();
  expect(await database.version()).toBe(before);
  fs.writeFileSync(path.join(folder, '2.sql'), 'DROP TABLE t');
  expect(await database.version()).not.toBe(before);
  expect(promisesOf(await database.catalog())).toEqual(['u(a) unique a']);
});
