import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { catalogOf, promisesOf, replayed } from './support';

const MAKE = 'CREATE TABLE t (a INT);';
/** Each works only after the one before. */
const [SECOND, THIRD] = ['ALTER TABLE t RENAME COLUMN a TO b;', 'ALTER TABLE t RENAME COLUMN b TO c;'];
const UNDO = 'DROP TABLE t;';
const journal = (dialect, ...tags) => ({ dialect, entries: tags.map((tag) => ({ tag })) });

test.for(
  Object.entries({
    goose: {
      '9_a.sql': `-- +goose Up\n-- +goose StatementBegin\n${MAKE.slice(0, -1)}\n-- +goose StatementEnd\n${SECOND}\n-- +goose Down\n${UNDO}`,
      '10_b.sql': `--+goose down\r\n${UNDO}\r\n-- +goose up\r\n${THIRD}`,
    },
    'golang-migrate': {
      '1_a.up.sql': MAKE,
      '1_a.down.sql': UNDO,
      '2_count_down.up.sql': SECOND,
      '10_c.up.sql': THIRD,
    },
    Diesel: {
      '2024-01-02-100000_a/up.sql': MAKE,
      '2024-01-02-100000_a/down.sql': UNDO,
      '20240103000000_b/up.sql': SECOND,
      '2024-02-01-090000-0000_c/up.sql': THIRD,
    },
    'dbmate, with its snapshot': {
      'schema.sql': 'CREATE TABLE t (c INT);',
      'migrations/20240101_a.sql': `-- migrate:up transaction:false\n${MAKE}${SECOND}\n-- migrate:down\n${UNDO}`,
      'migrations/20240101120000_count_down.sql': `-- migrate:up\n${THIRD}\n-- migrate:down\n`,
    },
    Flyway: {
      'V1__a.sql': 'CREATE TABLE gone (a INT);',
      'B1.2__a.sql': MAKE,
      'z/V1_10__b.sql': SECOND,
      'U1_10__b.sql': UNDO,
      'R__last.sql': THIRD,
      'afterClean.sql': UNDO,
    },
    Prisma: {
      '0_init/migration.sql': MAKE,
      '20240101000000_b/migration.sql':
        'CREATE TABLE new_t (c INT); DROP TABLE t; ALTER TABLE new_t RENAME TO t;',
    },
    Drizzle: {
      'meta/_journal.json': journal('mysql', '0001_z', '0001_a'),
      '0001_z.sql': `-- Current sql file was generated after introspecting the database\n/*\n${MAKE}\n*/`,
      '0001_a.sql': `${SECOND}--> statement-breakpoint\n${THIRD}`,
      '0002_abandoned.sql': UNDO,
    },
    sqlc: {
      'schema.sql': MAKE + SECOND + THIRD,
      'query.sql': '-- name: All :many\nSELECT sqlc.embed(t) FROM t;',
    },
    SQLDelight: {
      'T.sq': `import a.B;\nCREATE TABLE t (c INT AS kotlin.Map<String, List<B>>);\nforget:\n${UNDO}`,
      'A.sq': 'CREATE INDEX early ON t (c);',
      'migrations/1.sqm': THIRD,
    },
    'SQLDelight, from migrations': {
      '1.sqm': MAKE,
      '2.sqm': SECOND,
      '10.sqm': THIRD,
      'T.sq': 'all:\nSELECT * FROM t;',
    },
    'a base and its changes': {
      'schema.sql': MAKE,
      'patch-2-up.sql': SECOND,
      'v3/x.sql': THIRD,
      'patch-2-down.sql': UNDO,
    },
  }),
)('%s', async ([, files]) => {
  const catalog = await replayed(files);
  expect([promisesOf(catalog), catalog.problems]).toEqual([['t(c)'], []]);
});

test('a snapshot stands for migrations that start later than the first', async () => {
  const catalog = await replayed({ 'LATEST.sql': 'CREATE TABLE t (a, b)', '7.sql': 'ALTER TABLE t ADD b' });
  expect(promisesOf(catalog)).toEqual(['t(a b)']);
  expect(catalog.problems).toMatchObject([
    { reason: expect.stringContaining('LATEST.sql stands for them all') },
  ]);
});

test('a schema file may lack what the code migrations beside it make', async () => {
  const lacksNames = async (files) => {
    const paths = [path.join(folderWith({ 'schema.sql': MAKE, ...files }), 'schema.sql')];
    return (await catalogOf({ dialect: 'ddl', paths })).mayLackNames;
  };
  expect([await lacksNames({}), await lacksNames({ 'migrations/v1.go': '' })]).toEqual([false, true]);
});

describe('the dialect', () => {
  const dialectOf = async (...given) => (await replayed(...given)).syntax.dialect;

  test('is inferred, taken from a manifest, or set', async () => {
    const quoted = 'CREATE TABLE `t` (`a` int);';
    expect(await dialectOf('-- ENGINE=InnoDB\nCREATE TABLE t (key VARCHAR(9), a INTEGER PRIMARY KEY)')).toBe(
      'sqlite',
    );
    expect(await dialectOf('CREATE TABLE t (a INT, KEY (a))')).toBe('mysql');
    expect(await dialectOf(quoted)).toBe('mysql');
    expect(await dialectOf(`${MAKE} ALTER TABLE t ADD b INT, ADD c INT FIRST`)).toBe('mysql');
    expect(await dialectOf(`${MAKE} CREATE EXTENSION stray`)).toBe('sqlite');
    expect(await dialectOf({ '0.sql': quoted, 'meta/_journal.json': journal('turso', '0') })).toBe('sqlite');
    expect(await dialectOf({ '1/migration.sql': MAKE, 'migration_lock.toml': 'provider = "mysql"' })).toBe(
      'mysql',
    );
    expect(await dialectOf(quoted, 'sqlite')).toBe('sqlite');
  });

  test('picks among a folder for each', async () => {
    const files = { 'mysql/1.sql': MAKE, 'sqlite/1.sql': MAKE + SECOND, 'postgres/1.sql': MAKE };
    await expect(replayed(files)).rejects.toThrow('both SQLite and MySQL');
    expect(promisesOf(await replayed(files, 'sqlite'))).toEqual(['t(b)']);
  });
});

test.for([
  [{ '1.sql': 'CREATE TABLE t (id BIGSERIAL PRIMARY KEY, at TIMESTAMPTZ)' }, /written for PostgreSQL/],
  [{ '20240101000000_create.rb': '' }, /is code.*a database.*a dump.*structure\.sql/],
  [{ '0001_initial.py': '', '__init__.py': '' }, /is code.*sqlmigrate/],
  [{ '20240101_users.js': '' }, /is code/],
  [{ 'notes.txt': '' }, /holds no \.sql file/],
  [{ 'q.sql': 'SELECT 1' }, /makes no table/],
  [{ '0.sql': MAKE, 'meta/_journal.json': '<<<<<<< ours' }, /not a valid Drizzle journal/],
])('%j is refused', ([files, cause]) => expect(replayed(files)).rejects.toThrow(cause));
