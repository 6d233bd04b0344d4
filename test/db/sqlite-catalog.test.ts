import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { makeSqlite } from '../support/sqlite';
import { cellsOf, open, read, relationOf, select, tableNamed } from './reading';

test('describes columns as SELECT * gives them', async () => {
  const database = await open(
    makeSqlite(`CREATE TABLE t (id INTEGER PRIMARY KEY, name varchar(9) NOT NULL COLLATE NOCASE,
      born DATETIME, price DECIMAL(5,2), twice REAL AS (id * 2), anything); CREATE VIEW v AS SELECT name FROM t`),
  );
  expect((await tableNamed(database, 't')).columns).toEqual([
    { name: 'id', type: 'INTEGER', family: 'integer', nullable: false },
    { name: 'name', type: 'varchar(9)', family: 'text', nullable: false, collation: 'NOCASE' },
    { name: 'born', type: 'DATETIME', family: 'time', nullable: true },
    { name: 'price', type: 'DECIMAL(5,2)', family: 'decimal', nullable: true },
    { name: 'twice', type: 'REAL', family: 'float', nullable: true, generated: 'virtual' },
    { name: 'anything', type: '', family: 'other', nullable: true },
  ]);
  expect(await tableNamed(database, 'v')).toMatchObject({
    kind: 'view',
    definition: 'CREATE VIEW v AS SELECT name FROM t',
    columns: [{ name: 'name', collation: 'NOCASE' }],
  });
});

test('lists only keys that really make rows unique', async () => {
  const database = await open(
    makeSqlite(`CREATE TABLE t (a TEXT, b TEXT, c UNIQUE, d, e COLLATE NOCASE, f, PRIMARY KEY (b, a));
      CREATE UNIQUE INDEX partial ON t (d) WHERE d > 0; CREATE UNIQUE INDEX computed ON t (d, f + 1);
      CREATE UNIQUE INDEX stricter ON t (f COLLATE NOCASE); CREATE UNIQUE INDEX laxer ON t (e COLLATE BINARY)`),
  );
  const table = await tableNamed(database, 't');
  expect(table).toMatchObject({ primaryKey: ['b', 'a'], uniqueKeys: [['c'], ['f']] });
  expect(table.columns[0].nullable).toBe(true);
});

test('completes foreign keys, and sets aside those that lead nowhere', async () => {
  const database = await open(
    makeSqlite(`CREATE TABLE Parent (X, Y, Z UNIQUE, PRIMARY KEY (Y, X));
      CREATE TABLE t (a, b, c REFERENCES parent (z), d REFERENCES gone, FOREIGN KEY (A, b) REFERENCES PARENT)`),
  );
  expect((await tableNamed(database, 't')).foreignKeys).toEqual([
    { columns: ['c'], parentSchema: 'main', parentTable: 'Parent', parentColumns: ['Z'] },
    { columns: ['a', 'b'], parentSchema: 'main', parentTable: 'Parent', parentColumns: ['Y', 'X'] },
  ]);
  expect((await tableNamed(database, 't')).danglingKeys).toMatchObject([
    { columns: ['d'], parentTable: 'gone' },
  ]);
});

test('a broken view, a missing module or an unknown collation leaves the other tables usable', async () => {
  const file =
    makeSqlite(`CREATE TABLE t (a); INSERT INTO t VALUES (1); CREATE VIEW broken AS SELECT * FROM gone;
    CREATE TABLE localized (a TEXT COLLATE NOCASE); CREATE VIRTUAL TABLE words USING fts5(a);
    INSERT INTO words VALUES ('x')`);
  new Sqlite(file)
    .unsafeMode()
    .exec(
      `PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'NOCASE', 'LOCALIZED');
       INSERT INTO sqlite_schema VALUES ('table', 'odd', 'odd', 0, 'CREATE VIRTUAL TABLE odd USING absent(a)')`,
    )
    .close();
  const database = await open(file);
  expect((await database.catalog()).tables.map(({ name, problem }) => [name, problem])).toEqual([
    ['t', undefined],
    ['broken', 'no such table: main.gone'],
    ['localized', 'no such collation sequence: LOCALIZED'],
    ['words', undefined],
    ['odd', 'no such module: absent'],
  ]);
  expect(cellsOf(await read(database, 't'))).toEqual(['1']);
  expect(cellsOf(await read(database, 'words'))).toEqual(['x']);
});

test("a column that needs the application's function or collation costs only itself", async () => {
  const file = makeSqlite(`CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT COLLATE NOCASE UNIQUE, n INT,
    slug AS (hex(n)), kept AS (hex(n)) STORED); CREATE INDEX by_slug ON t (name, hex(n));
    CREATE INDEX by_n ON t (n COLLATE NOCASE); INSERT INTO t VALUES (1, 'a', 2)`);
  new Sqlite(file)
    .unsafeMode()
    .exec(
      `PRAGMA writable_schema = ON;
       UPDATE sqlite_schema SET sql = replace(replace(sql, 'NOCASE', 'LOCALIZED'), 'hex(', 'slugify(')`,
    )
    .close();
  const database = await open(file);
  expect(await tableNamed(database, 't')).toMatchObject({
    problem: undefined,
    uniqueKeys: [],
    unreadableColumns: [
      { name: 'name', problem: 'no such collation sequence: LOCALIZED' },
      { name: 'slug', problem: 'unknown function: slugify()' },
    ],
  });
  expect((await read(database, 't')).columns.map((column) => column.cell(0))).toEqual(['1', '2', '32']);
  expect(await select(database, 'SELECT count(*) FROM t')).toEqual([['1']]);
  expect((await database.estimate(await tableNamed(database, 't'))).rows).toBe(1);
});

test('knows which tables have a rowid, and which keys can hold NULL', async () => {
  const database = await open(
    makeSqlite(`CREATE TABLE alias (a INTEGER PRIMARY KEY); CREATE TABLE descending (a INTEGER PRIMARY KEY DESC);
      CREATE TABLE short (a INT PRIMARY KEY); CREATE TABLE strict (a TEXT PRIMARY KEY) STRICT;
      CREATE TABLE clustered (a INTEGER PRIMARY KEY) WITHOUT ROWID; CREATE TABLE lax (a INT COLLATE NOCASE, PRIMARY KEY (a COLLATE BINARY))`),
  );
  const { tables } = await database.catalog();
  expect(tables.map((t) => [t.name, t.hasRowid, t.rowidAlias, t.primaryKey, t.columns[0].nullable])).toEqual([
    ['alias', true, 'a', ['a'], false],
    ['descending', true, undefined, ['a'], true],
    ['short', true, undefined, ['a'], true],
    ['strict', true, undefined, ['a'], false],
    ['clustered', false, undefined, ['a'], false],
    ['lax', true, undefined, [], true],
  ]);
});

test("describes a search index, and keeps SQLite's own tables apart", async () => {
  const database = await open(
    makeSqlite(
      `CREATE VIRTUAL TABLE "a using b" USING FTS5(body); INSERT INTO "a using b" (rowid, body) VALUES (7, 'x')`,
    ),
  );
  const { tables, systemTables } = await database.catalog();
  expect(tables).toMatchObject([
    {
      module: 'fts5',
      hasRowid: true,
      columns: [{ name: 'body' }],
      pseudoColumns: [{ name: 'a using b' }, { name: 'rank' }],
    },
  ]);
  const words = await relationOf(database, 'a using b');
  expect(cellsOf(await read(database, { ...words, columns: ['body', 'rowid'] }), 1)).toEqual(['7']);
  expect(systemTables.map(({ name }) => name)).toContain('a using b_content');
  const table = systemTables.find(({ name }) => name === 'sqlite_master');
  const master = { sql: '"main"."sqlite_master"', label: table.name, columns: ['name'], table };
  expect(cellsOf(await read(database, master))).toContain('a using b');
});

test('reads a view with a string in double quotes, and the views on it', async () => {
  const database = await open(
    makeSqlite(`CREATE TABLE t (a, b); INSERT INTO t VALUES ('x', 1), ('y', 2);
      CREATE VIEW v AS SELECT "b" FROM t WHERE "a" = "y"; CREATE VIEW w AS SELECT * FROM v`),
  );
  expect(cellsOf(await read(database, 'w'))).toEqual(['2']);
});

test('tells apart parents whose names differ in the case of an accent', async () => {
  const database = await open(
    makeSqlite(
      'CREATE TABLE Été (a PRIMARY KEY); CREATE TABLE été (b PRIMARY KEY); CREATE TABLE t (c REFERENCES ÉTé)',
    ),
  );
  expect((await tableNamed(database, 't')).foreignKeys).toMatchObject([
    { parentTable: 'Été', parentColumns: ['a'] },
  ]);
});

test('reads names with spaces, dots, quotes and emoji', async () => {
  const database = await open(
    makeSqlite(`CREATE TABLE "a.""b' 😀" ("left", "x ""y"" ?"); INSERT INTO "a.""b' 😀" VALUES ('l', 'r')`),
  );
  expect(cellsOf(await read(database, `a."b' 😀`), 1)).toEqual(['r']);
});

test('keeps a catalog of 2,000 tables until the schema changes', async () => {
  const tables = Array.from(
    { length: 2000 },
    (_, n) => `CREATE TABLE t${n} (a TEXT UNIQUE, b REFERENCES t0 (a));`,
  );
  const file = makeSqlite(`BEGIN; ${tables.join('')} COMMIT`);
  const database = await open(file);
  const catalog = await database.catalog();
  expect(catalog.tables).toHaveLength(2000);
  makeSqlite('INSERT INTO t1 VALUES (1, 2)', file);
  expect(await database.catalog()).toBe(catalog);
  makeSqlite('ALTER TABLE t1 DROP COLUMN b', file);
  expect((await tableNamed(database, 't1')).columns).toHaveLength(1);
});
