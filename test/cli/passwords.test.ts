import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { FAN_OUT, project, SHOP, startEditor, workersOf } from '../lsp/fixtures';
import { folderWith, runCli } from '../support/cli';
import { suiteNeeding } from '../support/programs';
import { urlOf, useServer } from '../support/servers';

const MARK = 'Zebra';
const RIGHT = `${MARK}@right:${MARK}/1`;
const WRONG = `${MARK}@wrong:${MARK}/2`;

suiteNeeding('mariadbd', 'a password is never shown', () => {
  const server = useServer('MariaDB');
  let spec, bare;
  beforeAll(async () => {
    spec = await server.makeDatabase(SHOP);
    bare = urlOf({ ...spec, password: undefined });
    await server.run(`ALTER USER '${spec.user}'@'localhost' IDENTIFIED BY '${RIGHT}'`);
  });

  describe.each([
    ['right', RIGHT],
    ['wrong', WRONG],
  ])('the %s one', (_, password) => {
    const url = () => urlOf({ ...spec, password });

    test.each([
      ['a URL', 'profile --format html', () => ({ db: url() })],
      [
        'MYSQL_PWD',
        'lint --format sarif --fail-on never',
        () => ({ db: bare, env: { MYSQL_PWD: password } }),
      ],
      [
        'a variable',
        'review --format markdown',
        () => ({ entry: { url: bare, password: '${env:SECRET}' }, env: { SECRET: password } }),
      ],
      [
        'a URL in a variable',
        'profile --format json',
        () => ({ entry: { url: '${env:DB}' }, env: { DB: url() } }),
      ],
    ])('in %s, by %s', async (_, command, source) => {
      const { db, entry, env } = source();
      const cwd = folderWith(entry ? { 'jedi-sql.json': project({ connections: { entry } }) } : {});
      const options = { cwd, input: FAN_OUT, env: { JEDI_SQL_DEBUG: '1', ...env } };
      const { status, stdout, stderr } = await runCli(
        [...command.split(' '), ...(db ? ['--db', db] : [])],
        options,
      );
      expect(status).toBe(password === RIGHT ? 0 : 2);
      expect(stdout + stderr).not.toContain(MARK);
    });

    test("by the language server, or in its worker's arguments", async ({ onTestFinished }) => {
      process.env.JEDI_SQL_TEST_URL = url();
      onTestFinished(() => void delete process.env.JEDI_SQL_TEST_URL);
      const folder = folderWith({});
      const settings = { connections: { live: { url: '${env:JEDI_SQL_TEST_URL}' } } };
      const editor = await startEditor({ folders: [folder], options: {}, settings });
      const file = editor.open(path.join(folder, 'q.sql'), FAN_OUT);
      const shown = [
        await file.hoverUntil('JOIN', password === RIGHT ? /360 rows/ : /password/),
        await file.codeActions('JOIN'),
        await editor.request('jediSql/connections', {}),
        editor.received,
      ];
      const commandLine = `/proc/${workersOf(editor).at(-1)}/cmdline`;
      if (fs.existsSync(commandLine)) shown.push(fs.readFileSync(commandLine, 'utf8'));
      expect(JSON.stringify(shown)).not.toContain(MARK);
    });
  });

  test.each([
    ['of another database', (url) => ['profile', '--db', url.replace('mysql', 'postgres')]],
    ['with one slash', (url) => ['profile', '--db', url.replace('//', '/')]],
    ['for JDBC', (url) => ['profile', '--db', `jdbc:${url}`]],
    ['without its scheme', (url) => ['profile', '--db', url.replace('mysql://', '')]],
    ['in place of a file', (url) => ['profile', url]],
    ['in place of the command', (url) => [url]],
    ['after a misspelt flag', (url) => ['profile', `--database=${url}`]],
    ['where no argument is taken', (url) => ['review', url]],
  ])('from a URL %s', async (_, argumentsFor) => {
    const url = urlOf({ ...spec, password: RIGHT });
    const { status, stdout, stderr } = await runCli(argumentsFor(url), { input: FAN_OUT });
    expect(status).toBe(2);
    expect(stdout + stderr).not.toContain(MARK);
  });
});

test.each([
  ['review', `-p${MARK}'s`],
  ['review', `--password=${MARK} ${MARK}`],
  ['review', '--db', `Server=localhost;Pwd=${MARK};Uid=reader`],
  ['lint', `mysql:/reader:${MARK}@localhost/shop`],
  ['lint', `mysql://reader:${MARK} ${MARK}@/shop`],
  ['lint', `mysql://localhost/shop.sql?password=${MARK}&ssl=true`],
])("another client's way to give a password is not echoed: %s %s", async (...args) => {
  const { status, stderr } = await runCli(args);
  expect(status).toBe(2);
  expect(stderr).toMatch(/^jedi-sql: (unknown option '(-p|--password)'|.*\*\*\*.*)\n$/);
  expect(stderr).not.toContain(MARK);
});
