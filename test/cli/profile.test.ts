import { expect, test } from 'vitest';
import { folderWith, runCli } from '../support/cli';
import { makeSqlite } from '../support/sqlite';
import { ADDRESSES, JOIN, SHOP } from './shop';

const db = makeSqlite(SHOP + ADDRESSES);

async function profile(input, ...flags) {
  const { status, stdout, stderr } = await runCli(['profile', '--db', db, '--format', 'json', ...flags], {
    input,
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const texts = ({ fds }) => fds.map(({ lhs, rhs }) => `${lhs} -> ${rhs}`).sort();

test('JSON has one entry for each block that joins, at the line of its FROM', async () => {
  const sql = `SELECT * FROM orders;
${JOIN}SELECT * FROM customers c
  WHERE NOT EXISTS (SELECT 1
    FROM orders o JOIN items i ON i.order_id = o.id WHERE o.customer_id = c.id);
SELECT * FROM orders JOIN nowhere USING (id)`;
  const cwd = folderWith({ 'q.sql': sql });
  const { status, stdout } = await runCli(['profile', 'q.sql', '--db', db, '--all', '--format', 'json'], {
    cwd,
  });
  const { version, joins, semiJoins } = JSON.parse(stdout);
  expect([status, version]).toEqual([0, 1]);
  expect(joins).toMatchObject([
    { file: 'q.sql', line: 3, status: 'complete', rows: 4, steps: [{ kind: 'inner', cardinality: 'N:1' }] },
    { line: 6 },
    { line: 7, status: 'skipped', reason: expect.stringContaining('nowhere') },
  ]);
  expect(joins[0].fds).toContainEqual({ lhs: ['c.name'], rhs: 'c.id', origin: 'preserved' });
  expect(joins[0].fds).toContainEqual({ lhs: [], rhs: 'c.café', origin: 'upstaged' });
  expect(semiJoins).toMatchObject([{ line: 5, rows: 1, steps: [{ kind: 'anti' }] }]);
});

test('every strategy gives the same dependencies, and an unverified answer is marked', async () => {
  const runs = ['auto', 'selective', 'sampling', 'pushdown'].map((name) =>
    profile(JOIN, '--all', '--strategy', name),
  );
  const [first, ...others] = (await Promise.all(runs)).map(({ joins }) => texts(joins[0]));
  expect(first).toContain('o.id -> c.name');
  for (const other of others) expect(other).toEqual(first);
  expect((await runCli(['profile', '--db', db, '--no-verify'], { input: JOIN })).stdout).toContain(
    'Unverified',
  );
});

test('text leads with the ranked few, and --all adds the rest', async () => {
  const few = await runCli(['profile', '--db', db, '--table', 'addresses']);
  expect(few.stdout).toMatch(/^addresses {2}600 rows · 3 columns\n\n {2}• .*zip.*city/);
  expect(few.stdout).not.toMatch(/id → .*city/);
  const all = await runCli(['profile', '--db', db, '--table', 'addresses', '--all']);
  expect(all.stdout).toMatch(/Preserved \(3\)[^]*id → .*city/);
});

test('the steps of a chain line up', async () => {
  const input =
    'SELECT * FROM customers c JOIN orders o ON o.customer_id = c.id JOIN items ON order_id = o.id';
  const { stdout } = await runCli(['profile', '--db', db], { input });
  expect(stdout).toMatch(/^<stdin>:1 {2}customers ⋈ orders ⋈ items\n/);
  expect(stdout.split('\n').filter((line) => /^ {2}(?:Step|\S+ ⋈)/.test(line))).toEqual([
    '  Step                Shape  Rows  Coverage  Matches',
    expect.stringMatching(/^ {2}customers ⋈ orders {2}1:N {7}4 {6}\d\.\d\d {2}1 of 3 /),
    expect.stringMatching(/^ {2}… ⋈ items {11}1:N {7}6 {6}\d\.\d\d {2}every row/),
  ]);
});

test('flags reach the search', async () => {
  const small = makeSqlite(`CREATE TABLE t (a, b);
    INSERT INTO t VALUES (NULL, 1), (NULL, 2), (1, 3), (1, 3), (2, 3), (2, 3), (3, 1), (3, 1), (4, 2), (4, 2)`);
  const run = async (...flags) =>
    (await profile('', '--db', small, '--table', 't', '--all', ...flags)).tables[0];
  const [plain, distinct, approximate, limited] = await Promise.all([
    run(),
    run('--nulls', 'distinct'),
    run('--approximate', '0.15'),
    run('--limit', 'rows=9', '--strategy', 'selective'),
  ]);
  expect(plain).toMatchObject({ name: 't', status: 'complete', fds: [] });
  expect(texts(distinct)).toEqual([expect.stringMatching(/a -> .*b/)]);
  expect(approximate.approximateFds).toMatchObject([{ violatingRows: 1, error: 0.1 }]);
  expect(limited.reason).toContain('limits.rows');
});

test('control characters in names never reach the terminal', async () => {
  const name = 'a\x1b[2J\x9b\nb';
  const odd = makeSqlite(
    `CREATE TABLE "${name}" ("${name}", z); INSERT INTO "${name}" VALUES (1, 1), (2, 1)`,
  );
  const input = `SELECT * FROM "${name}" JOIN "${name}" x USING (z); SELECT * FROM "${name}x", y`;
  const outputs = await Promise.all([
    runCli(['profile', '--db', odd, '--all'], { input }),
    runCli(['profile', '--db', odd, '--all', '--format', 'json'], { input }),
    runCli(['lint', '--db', odd], { input }),
    runCli(['review', '--db', odd]),
    runCli(['profile', '--db', odd, '--table', `${name}x`]),
  ]);
  for (const { stdout, stderr } of outputs) {
    expect(stdout + stderr).toContain('a\\u001b[2J\\u009b\\nb');
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  }
});

test('writes Markdown, and a page that holds its own script', async () => {
  const [markdown, html] = await Promise.all(
    ['markdown', 'html'].map((format) =>
      runCli(['profile', '--db', db, '--format', format], { input: JOIN }),
    ),
  );
  expect(markdown.stdout).toContain('orders ⋈ customers');
  expect(html.stdout).toMatch(/^<!doctype html>[^]*customer_id/i);
  expect(html.stdout).not.toMatch(/<script[^>]* src=/);
});

test('a skipped join is titled by the tables that it names', async () => {
  const { joins } = await profile('SELECT * FROM "no such" n JOIN orders o ON o.id = n.id');
  expect(joins).toMatchObject([{ status: 'skipped', title: 'no such ⋈ orders' }]);
});

test('the title of a long chain keeps its ends, and each step names its own table', async () => {
  const joins = Array.from({ length: 30 }, (_, n) => `JOIN customers c${n + 1} USING (id)`);
  const input = `SELECT 1 FROM customers c0 ${joins.join(' ')}`;
  const run = (...flags) => runCli(['profile', '--db', db, '--limit', 'leftSide=1', ...flags], { input });
  const [profiled, skipped, markdown] = await Promise.all([
    run(),
    run('--limit', 'tables=9'),
    run('--format', 'markdown'),
  ]);
  expect(profiled.stdout).toMatch(/^<stdin>:1 {2}customers c0 ⋈ .{0,40} … .{0,60} ⋈ customers c30\n/);
  expect(profiled.stdout).toMatch(/^ {2}… ⋈ customers c29 +1:1/m);
  expect(skipped.stdout).toMatch(/^<stdin>:1 {2}customers ⋈ .{0,40} … .{0,60}\n {2}Skipped/);
  expect(markdown.stdout).not.toMatch(/(⋈.*){12}/);
});
