import { describe, expect, test } from 'vitest';
import { folderWith, runCli } from '../support/cli';
import { makeSqlite } from '../support/sqlite';
import { ADDRESSES, FAN_OUT, JOIN, SHOP } from './shop';

const db = makeSqlite(SHOP);
const cwd = folderWith({ 'my sql/a,b.sql': `-- Revenue\n${FAN_OUT}`, 'clean.sql': JOIN });
const lint = (...args) => runCli(['lint', '--db', db, ...args], { cwd });

describe('lint', () => {
  test('text marks what is to blame', async () => {
    const { status, stdout } = await lint('.');
    expect(status).toBe(1);
    expect(stdout).toContain(`a,b.sql:2:8: warning: fan-out\n    ${FAN_OUT}           ~~~~~~~~~~~~\n`);
    expect(stdout).toMatch(/\n1 warning in 2 files\.\n$/);
  });

  test('JSON, GitHub annotations and SARIF give the same place', async () => {
    const [json, github, sarif] = await Promise.all(
      ['json', 'github', 'sarif'].map((name) => lint('.', '--format', name)),
    );
    const { version, diagnostics } = JSON.parse(json.stdout);
    expect([version, diagnostics]).toMatchObject([
      1,
      [
        {
          line: 2,
          column: 8,
          endColumn: 20,
          code: 'fan-out',
          severity: 'warning',
          subject: expect.any(String),
        },
      ],
    ]);
    expect(github.stdout).toMatch(
      /^::warning file=my sql\/a%2Cb\.sql,line=2,endLine=2,col=8,endColumn=20,title=fan-out::.+\n$/,
    );
    const [{ tool, results }] = JSON.parse(sarif.stdout).runs;
    expect(tool.driver.rules[results[0].ruleIndex].id).toBe('fan-out');
    expect(results).toMatchObject([{ level: 'warning', message: { text: diagnostics[0].message } }]);
    expect(results[0].locations[0].physicalLocation).toEqual({
      artifactLocation: { uri: 'my%20sql/a%2Cb.sql' },
      region: { startLine: 2, startColumn: 8, endLine: 2, endColumn: 20 },
    });
  });

  test.for([
    [0, 'clean.sql'],
    [0, '.', '--fail-on', 'error'],
    [0, '.', '--fail-on', 'never', '--rule', 'fan-out=error'],
    [0, '.', '--rule', 'fan-out=hint'],
    [1, '.', '--rule', 'fan-out=hint', '--fail-on', 'hint'],
  ])('exits with %i for %s %s %s', async ([status, ...args]) => {
    expect((await lint(...args)).status).toBe(status);
  });

  test('what is not checked is listed, and fails only with --strict', async () => {
    const input = JOIN + 'SELECT * FROM elsewhere JOIN nowhere USING (id);\n-- jedi-sql ignore-file fanout';
    const [lenient, strict] = await Promise.all(
      [[], ['--strict']].map((flags) => runCli(['lint', '--db', db, ...flags], { input })),
    );
    expect(lenient).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/not checked: .*where[^]*not checked: .*fanout[^]*1 statement checked/),
    });
    expect(strict).toMatchObject({ status: 2, stdout: lenient.stdout });
  });

  test('a subject from the output dismisses its finding in the project file', async () => {
    const [{ code, subject }] = JSON.parse((await lint('.', '--format', 'json')).stdout).diagnostics;
    const project = { version: 1, connections: { shop: { path: db } }, ignore: [{ code, subject }] };
    const folder = folderWith({ 'jedi-sql.json': JSON.stringify(project), 'sql/q.sql': FAN_OUT });
    expect(await runCli(['lint', folder])).toMatchObject({ status: 0, stdout: 'No findings in 1 file.\n' });
    expect((await runCli(['lint', folder, '--no-config', '--db', db])).status).toBe(1);
  });
});

describe('review', () => {
  const addresses = makeSqlite(ADDRESSES + SHOP);
  const review = (...args) => runCli(['review', '--db', addresses, ...args]);

  test('reports in every format', async () => {
    const [text, json, markdown, html] = await Promise.all(
      ['text', 'json', 'markdown', 'html'].map((format) => review('--format', format)),
    );
    expect(text).toMatchObject({ status: 0, stderr: '' });
    expect(text.stdout).toMatch(/addresses +600 +2NF [^]*transitive-dependency/);
    expect(JSON.parse(json.stdout).findings).toMatchObject([
      { code: 'transitive-dependency', lhs: ['addresses.zip'], rhs: ['addresses.city'] },
    ]);
    // The rows behind the finding are fetched into both documents.
    for (const { stdout } of [markdown, html]) expect(stdout).toMatch(/City \d/);
  });

  test('fails on request, and takes some tables only', async () => {
    expect((await review('--fail-on', 'information')).status).toBe(1);
    expect((await review('--fail-on', 'information', '--table', 'orders')).status).toBe(0);
  });

  test('prints a migration that runs, and removes the finding', async () => {
    const { stdout } = await review('--format', 'sql');
    const migrated = makeSqlite(stdout, makeSqlite(ADDRESSES + SHOP));
    expect(JSON.parse((await review('--db', migrated, '--format', 'json')).stdout).findings).toEqual([]);
  });
});
