import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../server/src/core/settings';
import { WorkerService, WorkerStopped } from '../../server/src/service/worker-service';
import { folderWith, runCli, startCli } from '../support/cli';
import { onEachServer, urlOf } from '../support/servers';
import { numbers } from '../db/random-tables';
import { eventually } from '../support/slow-query';

const SCHEMA = `CREATE TABLE n (id INT PRIMARY KEY, parity INT);
  INSERT INTO n SELECT seq, seq % 2 FROM ${numbers(1, 2000)} AS numbers`;
const JOIN = 'SELECT * FROM n a JOIN n b ON b.id = a.parity;';
/** It gives no row for hours, so the server has no occasion to notice that its client has gone. */
const HUGE_CROSS_JOIN = 'SELECT sum(a.id + b.id + c.id + d.id) AS total FROM n a, n b, n c, n d';

onEachServer('processes', (server) => {
  const queriesOf = async ({ user }) =>
    (
      await server.run(
        `SELECT id FROM information_schema.processlist WHERE user = '${user}' AND info LIKE '%sum(%' AND ${server.isMariaDb ? 'time_ms > 200' : "state = 'executing'"}`,
      )
    ).length;

  test('connects by URL, socket, MYSQL_PWD and project file, and never prints the password', async () => {
    const spec = await server.makeDatabase(SCHEMA);
    const { user, password, port, database } = spec;
    const entry = { host: 'localhost', port, user, database, password: '${env:SECRET}' };
    const cwd = folderWith({ 'jedi-sql.json': JSON.stringify({ version: 1, connections: { entry } }) });
    const run = (flags, options = {}) =>
      runCli(['profile', '--format', 'markdown', ...flags], { input: JOIN, ...options });
    const [refused, ...results] = await Promise.all([
      run(['--db', urlOf({ ...spec, password: 'hunter2' })]),
      run(['--db', urlOf(spec)]),
      run(['--db', `mysql://${user}@/${database}?socket=${server.socket}`], { env: { MYSQL_PWD: password } }),
      run([], { cwd, env: { SECRET: password } }),
    ]);
    for (const { status, stdout, stderr } of results) {
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      expect(stdout).toContain('1,000 rows');
      expect(stdout).not.toMatch(/ss(:|%3A)db/);
    }
    expect(refused).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^jedi-sql: .*password.*\n$/i),
    });
    expect(refused.stderr).not.toContain('hunter2');
  });

  test.each(['SIGINT', 'SIGKILL'])(
    '%s during a huge cross join ends it on the server too',
    async (signal) => {
      const spec = await server.makeDatabase(SCHEMA);
      const input = `SELECT * FROM (${HUGE_CROSS_JOIN}) huge JOIN n ON n.id = huge.total`;
      const { child, finished } = startCli(['profile', '--db', urlOf(spec), '--all'], { input });
      onTestFinished(() => void child.kill('SIGKILL'));
      await eventually(() => queriesOf(spec)).toBe(1);
      child.kill(signal);
      await finished;
      await eventually(() => queriesOf(spec)).toBe(0);
    },
  );

  test.each(['aborted', 'killed'])(
    'a worker that is %s takes its query with it, and is replaced',
    async (fate) => {
      const spec = await server.makeDatabase(SCHEMA);
      const log = [];
      const service = new WorkerService(spec, {
        workerPath: path.resolve('dist', 'worker.js'),
        log: (line) => log.push(line),
      });
      onTestFinished(() => service.close());
      const select = (sql, signal) =>
        service.request('rows', { sql, maxRows: 1 }, { settings: DEFAULT_SETTINGS, signal });
      const controller = new AbortController();
      const outcome = select(HUGE_CROSS_JOIN, controller.signal).catch((error) => error);
      await eventually(() => queriesOf(spec)).toBe(1);

      if (fate === 'aborted') controller.abort();
      else process.kill(service.pid, 'SIGKILL');
      expect(await outcome).toBeInstanceOf(fate === 'aborted' ? DOMException : WorkerStopped);
      await eventually(() => queriesOf(spec)).toBe(0);
      expect((await select('SELECT count(*) FROM n')).rows).toEqual([['2000']]);
      expect(log).toHaveLength(fate === 'aborted' ? 0 : 1);
    },
  );
});
