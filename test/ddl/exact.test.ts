// A replayed key is a promise, so the replay must agree with what real databases make of the same DDL.
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Replay } from '../../server/src/db/ddl/replay';
import { FUZZ_TIMEOUT, fuzzing } from '../support/fuzzing';
import { onEachServer } from '../support/servers';
import { makeSqlite, scratchFolder } from '../support/sqlite';
import { mysqlHistories, sqliteHistories } from './random-ddl';
import { catalogOf, promisesOf, replayed } from './support';

const inFull = ({ type, family, collation = '', generated = '' }) =>
  `:${type.toUpperCase()}:${family}:${collation}:${generated}`;

async function expectSameOnSqlite(script, file = makeSqlite(script)) {
  const [real, own] = [await catalogOf({ dialect: 'sqlite', path: file }), await replayed(script, 'sqlite')];
  const rowids = ({ tables }) =>
    tables.map(({ name, hasRowid, rowidAlias }) => `${name} ${hasRowid} ${rowidAlias}`).sort();
  expect([own.problems, promisesOf(own, inFull), rowids(own)], script).toEqual([
    [],
    promisesOf(real, inFull),
    rowids(real),
  ]);
}

/** Those that the database accepts, as a script. */
async function accepted(statements, run) {
  const kept = [];
  for (const statement of statements) {
    try {
      await run(statement);
      kept.push(`${statement};\n`);
    } catch {
      // It changed nothing.
    }
  }
  return kept.join('');
}

test('SQLite: every way to write a table, an index and a view', () =>
  expectSameOnSqlite(`
    CREATE TABLE IF NOT EXISTS main.[odd name] ('key' unsigned big int, "a""b" DOUBLE PRECISION(4, -2) DEFAULT -1.5e3,
      \`index\` CONSTRAINT n NOT NULL ON CONFLICT FAIL CHECK (\`index\` IN (1, 2)) DEFAULT (1 + 1), b BLOB DEFAULT x'00',
      twice INT GENERATED ALWAYS AS (2 * "key") STORED UNIQUE, half AS ("key" / 2), at DEFAULT CURRENT_TIMESTAMP NULL,
      CONSTRAINT one PRIMARY KEY ("key" ASC) ON CONFLICT REPLACE UNIQUE (b, at) CHECK (b <> ';'));
    CREATE TABLE child (id INTEGER, parent REFERENCES "ODD NAME" ON DELETE SET NULL ON UPDATE NO ACTION NOT NULL
      DEFERRABLE INITIALLY DEFERRED, note TEXT COLLATE rtrim, PRIMARY KEY (id AUTOINCREMENT));
    CREATE TABLE "Été" (a); CREATE TABLE "été" (b);
    CREATE TEMP TABLE scratch (a); CREATE UNIQUE INDEX on_scratch ON scratch (a); DROP TABLE scratch;
    CREATE VIRTUAL TABLE search USING fts5(title, body UNINDEXED, tokenize = 'porter');
    CREATE VIEW notes (n, m) AS SELECT child.note, o.b FROM "odd name" o, child WHERE note <> ';';
    CREATE VIEW whole AS SELECT * FROM child;
    CREATE VIEW named AS SELECT note, id AS child FROM child;
    CREATE TRIGGER guard BEFORE DELETE ON child BEGIN SELECT RAISE(ABORT, 'DROP TABLE child'); END;
    ALTER TABLE child RENAME COLUMN note TO remark; ALTER TABLE child RENAME TO kid; ALTER TABLE kid ADD key TEXT;`));

test('SQLite: random histories', { timeout: FUZZ_TIMEOUT }, () =>
  fc.assert(
    fc.asyncProperty(sqliteHistories(), async (statements) => {
      const file = path.join(scratchFolder(), 'real.db');
      const database = new Sqlite(file).exec('PRAGMA synchronous = OFF');
      const all = ['PRAGMA foreign_keys = OFF', 'CREATE TABLE z (a)', ...statements];
      const script = await accepted(all, (statement) => database.exec(statement));
      database.close();
      await expectSameOnSqlite(script, file);
    }),
    { ...fuzzing(60, 1), endOnFailure: true },
  ),
);

function uniqueIndexesOf(text) {
  const { tables } = new Replay([{ file: 'one.sql', role: 'step', text }], 'mysql').schema;
  const isUnique = ({ kind }) => kind === 'primary' || kind === 'unique';
  return tables
    .flatMap(({ name, indexes }) => indexes.filter(isUnique).map((index) => `${name}.${index.name}`))
    .sort();
}

onEachServer('replayed DDL', (server) => {
  async function expectSame(script, spec, describeColumn) {
    const [real, own] = [await catalogOf(spec), await replayed(script, 'mysql')];
    expect([own.problems, promisesOf(own, describeColumn)], script).toEqual([
      [],
      promisesOf(real, describeColumn),
    ]);
  }

  test('every way to write a table and to alter it', async () => {
    const script = `
      ALTER DATABASE CHARACTER SET latin1;
      CREATE TABLE \`order\` (id SERIAL, flag BOOL NOT NULL DEFAULT b'0', price NUMERIC(8) UNSIGNED ZEROFILL DEFAULT -0,
        kind ENUM('a;b','c') COMMENT 'what; it is', code CHARACTER VARYING(5) BINARY, wide NATIONAL CHAR, raw CHAR(4) CHARACTER SET binary,
        at DATETIME(3) NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3), ratio DOUBLE PRECISION, big FLOAT(30),
        hidden INTEGER INVISIBLE UNIQUE KEY, twice INT AS (2 * ratio) STORED, body LONGTEXT, \`key\` VARCHAR(20) NOT NULL DEFAULT _latin1'x',
        FULLTEXT (body), UNIQUE INDEX USING BTREE (code DESC, wide) COMMENT 'x', UNIQUE (body(10)), CHECK (ratio > 0))
        ENGINE = InnoDB AUTO_INCREMENT=5 COMMENT='COLLATE x';
      CREATE TABLE line (order_id BIGINT UNSIGNED, n SMALLINT, note TEXT, CONSTRAINT PRIMARY KEY (order_id, n),
        CONSTRAINT of_order FOREIGN KEY by_order (order_id) REFERENCES \`order\` (ID) ON DELETE CASCADE) COLLATE utf8mb4_bin;
      CREATE TABLE old (order_id BIGINT UNSIGNED KEY, FOREIGN KEY (order_id) REFERENCES \`order\` (id)) ENGINE=MyISAM;
      CREATE TABLE twin (LIKE line);
      CREATE TABLE parts (a INT NOT NULL, b INT) PARTITION BY RANGE (a) (PARTITION p0 VALUES LESS THAN (5));
      ALTER TABLE parts ADD PARTITION (PARTITION p1 VALUES LESS THAN (9));
      CREATE ALGORITHM=MERGE SQL SECURITY INVOKER VIEW everything AS SELECT * FROM twin WITH CHECK OPTION;
      CREATE PROCEDURE unused() BEGIN DROP TABLE line; END;
      /*!40000 ALTER TABLE line DISABLE KEYS */;
      ALTER TABLE twin ADD (x INT, y VARCHAR(3) UNIQUE), ALTER n SET DEFAULT 1, ALGORITHM=COPY, COMMENT 'x';
      ALTER TABLE line CONVERT TO CHARACTER SET ascii;
      ALTER TABLE line CHANGE note n TEXT, CHANGE n note INT FIRST;
      ALTER TABLE \`order\` RENAME COLUMN id TO number;
      RENAME TABLE \`order\` TO spare, old TO \`order\`, spare TO old;`;
    const describeColumn = ({ type, family, collation, invisible, generated }) =>
      [
        type.replace(/(int)\(\d+\)|(?<=text)$/, '$1').replace('medium', ''),
        family,
        collation,
        invisible,
        generated,
      ].join(':');
    await expectSame(script, await server.makeDatabase(script), describeColumn);
  });

  test('random histories', { timeout: FUZZ_TIMEOUT }, () =>
    fc.assert(
      fc.asyncProperty(mysqlHistories(), async (statements) => {
        const spec = await server.makeDatabase('');
        const connection = await server.connect(spec);
        const script = await accepted(
          ['CREATE TABLE z (a INT UNIQUE, b INT, UNIQUE (a, b))', ...statements],
          (statement) => connection.query(statement),
        );
        const [indexes] = await connection.query(`SELECT DISTINCT CONCAT(TABLE_NAME, '.', INDEX_NAME)
          FROM information_schema.STATISTICS WHERE TABLE_SCHEMA = DATABASE() AND NON_UNIQUE = 0`);
        await connection.end();
        await expectSame(script, spec);
        // A later migration drops a key by its name.
        expect(uniqueIndexesOf(script), script).toEqual(indexes.flat().sort());
      }),
      { ...fuzzing(15, 1), endOnFailure: true },
    ),
  );
});
