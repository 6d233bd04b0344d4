// The command line in an application's checkout: migrations, source code, and no database named.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, runCli } from '../support/cli';
import { makeSqlite } from '../support/sqlite';

const SCHEMA = `CREATE TABLE orders (id INTEGER PRIMARY KEY, total INT);
  CREATE TABLE items (id INTEGER PRIMARY KEY, order_id INT NOT NULL REFERENCES orders);`;
const FAN_OUT = 'SELECT SUM(o.total) FROM orders o JOIN items i ON i.order_id = o.id';
const PROGRAM = `// Revenue\nexport const revenue = db.prepare(\n  "${FAN_OUT}");\n`;
const withItems = (items) =>
  fs.readFileSync(
    makeSqlite(
      SCHEMA +
        `INSERT OR IGNORE INTO orders VALUES (1, 5); INSERT INTO items VALUES (NULL, 1);`.repeat(items),
    ),
  );
const run = (files, ...args) => runCli(args, { cwd: folderWith(files) });

describe('a schema', () => {
  const files = { 'm/1.sql': SCHEMA, 'm/2.sql': 'CREATE TABLE broken (a INT;', 'q.sql': FAN_OUT };

  test('gives possible findings, and says what was not replayed', async () => {
    const { status, stdout, stderr } = await run(files, 'lint', '--schema', 'm', 'q.sql', '--format', 'json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      checked: 1,
      diagnostics: [{ code: 'fan-out', certainty: 'possible' }],
    });
    expect(stderr).toMatch(/2\.sql:1: not replayed/);
  });

  test('may be a connection, and a migration may name what is gone', async () => {
    const project = { version: 1, connections: { app: { schema: ['m/1.sql', 'more'], dialect: 'sqlite' } } };
    const change = `UPDATE orders SET total = total + 1; ${FAN_OUT.replace('SUM', 'MAX')}; ALTER TABLE orders RENAME total TO totals;`;
    const { stdout } = await run(
      { ...files, 'more/3.sql': change, 'jedi-sql.json': project },
      'lint',
      'more',
      'q.sql',
    );
    expect(stdout.match(/\S+(?=:\d+:\d+: warning: unknown-name)/g)).toEqual(['q.sql']);
  });
});

describe('program source', () => {
  const files = {
    'schema.sql': SCHEMA,
    'src/a.ts': PROGRAM,
    'src/b.sql': 'SELECT 1',
    'src/vendor/c.ts': PROGRAM,
  };
  const placesOf = async (more, ...args) => {
    const { stdout } = await run({ ...files, ...more }, 'lint', '--format', 'json', ...args);
    return JSON.parse(stdout).diagnostics.map(
      ({ file, line, column }) => `${path.basename(file)}:${line}:${column}`,
    );
  };

  test('is read when it is named or asked for, and a folder otherwise means its .sql files', async () => {
    const asked = { 'jedi-sql.json': { version: 1, codeInFolders: true } };
    const off = { 'jedi-sql.json': { version: 1, codeInFolders: true, sourceFiles: false } };
    expect(
      await Promise.all([
        placesOf({}, 'src/a.ts'),
        placesOf({}, 'src', '--code'),
        placesOf(asked, 'src'),
        placesOf({}, 'src'),
        placesOf(off, 'src', 'src/a.ts'),
      ]),
    ).toEqual([['a.ts:3:11'], ['a.ts:3:11'], ['a.ts:3:11'], [], []]);
  });

  test('with no SQL needs no database', async () => {
    const done = await run(
      { 'a.py': 'print("select a file from the list")' },
      'lint',
      'a.py',
      '--db',
      'lost.db',
    );
    expect(done).toEqual({ status: 0, stdout: 'No queries to check in 1 file.\n', stderr: '' });
  });
});

describe('with no database named', () => {
  test.for([
    ['test.db', { 'test.db': withItems(1), 'dev.db': withItems(0), 'schema.sql': SCHEMA }],
    ['development.db', { 'test.db': withItems(2), 'development.db': withItems(1) }],
    ['b.db', { 'dev.db': withItems(1), 'b.db': withItems(1), '.env': 'DATABASE_URL=file:b.db' }],
    [
      'migrations',
      { 'other.db': fs.readFileSync(makeSqlite('CREATE TABLE other (a)')), 'migrations/1.sql': SCHEMA },
    ],
  ])('%s is found', async ([name, files]) => {
    const { stderr } = await run({ ...files, 'q.sql': FAN_OUT }, 'profile', 'q.sql');
    expect(stderr).toMatch(new RegExp(`^jedi-sql: no database is named, so --\\w+ ${name} is used\n$`));
  });

  test.for([
    [/a\.db, b\.db; choose one/, { 'a.db': withItems(1), 'b.db': withItems(2) }],
    [/is code.*structure\.sql/, { 'db/migrate/20240101_a.rb': '' }],
  ])('it says %s', async ([cause, files]) => {
    const done = await run({ ...files, 'q.sql': FAN_OUT }, 'lint', 'q.sql');
    expect(done).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  });
});

test('against the wrong database nothing is checked, which is no success', async () => {
  const files = { 'q.sql': FAN_OUT, 'other.db': fs.readFileSync(makeSqlite('CREATE TABLE other (a)')) };
  const lint = (format) => run(files, 'lint', '--db', 'other.db', 'q.sql', '--format', format);
  const [text, sarif] = await Promise.all([lint('text'), lint('sarif')]);
  expect(text).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/^q\.sql.*not checked[^]*Nothing was checked/),
  });
  expect([sarif.status, JSON.parse(sarif.stdout).runs[0].invocations[0].executionSuccessful]).toEqual([
    2,
    false,
  ]);
});

test('a dump that is larger than the heap is read, and other text of that size is refused', async () => {
  const lines = (line) => `${line} ('${'é€'.repeat(200)}');\n`.repeat(90_000);
  const cwd = folderWith({
    'dump.sql': `${SCHEMA}\n${lines('INSERT INTO orders VALUES')}${FAN_OUT}`,
    'calls.sql': lines('CALL note'),
  });
  const lint = (file) =>
    runCli(['lint', '--schema', 'dump.sql', file], { cwd, env: { NODE_OPTIONS: '--max-old-space-size=64' } });
  expect(await lint('dump.sql')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('dump.sql:90003:8'),
  });
  expect(await lint('calls.sql')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('does not fit'),
  });
});
