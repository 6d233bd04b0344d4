import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { resolveConnection } from '../../server/src/config/connections';
import { DatabaseUnavailable } from '../../server/src/core/errors';
import { killServerSession } from '../../server/src/db/kill';
import { findProgram, suiteNeeding } from '../support/programs';
import { onEachServer, Server, urlOf } from '../support/servers';
import { scratchFolder } from '../support/sqlite';
import { numbers } from './random-tables';
import { budgetOf, cellsOf, derived, open, read, relationOf, select } from './reading';

const ONE_ROW = 'CREATE TABLE t (a INT); INSERT INTO t VALUES (1);';
const HUNDRED_ROWS = `CREATE TABLE t AS SELECT seq AS a FROM ${numbers(1, 100)} AS n;`;
const HUGE_JOIN = 't a, t b, t c, t d, t e, t f';
const SLOW_QUERY = `SELECT SUM(a.a + b.a + c.a + d.a + e.a + f.a) FROM ${HUGE_JOIN}`;
const PATIENTLY = { timeout: 30_000 };

onEachServer('connections', (server) => {
  const sessionsOf = async (spec, condition = 'TRUE') =>
    (
      await server.run(
        `SELECT ID FROM information_schema.PROCESSLIST WHERE USER = '${spec.user}' AND ${condition}`,
      )
    ).length;
  const runningQueries = (spec) => sessionsOf(spec, "INFO LIKE '%t f%'");

  test('connects by localhost to a server on IPv4 alone, and by socket', async () => {
    const spec = await server.makeDatabase(ONE_ROW);
    for (const address of [
      { host: 'localhost' },
      { host: undefined, port: undefined, socket: server.socket },
    ]) {
      expect(cellsOf(await read(await open({ ...spec, ...address }), 't'))).toEqual(['1']);
    }
  });

  test('names the cause of a failure, and never the password', async () => {
    const spec = await server.makeDatabase('');
    for (const [change, cause] of [
      [{ password: 'wrong-word' }, /Access denied/],
      [{ database: 'absent' }, /Access denied.*absent/],
      [{ socket: path.join(scratchFolder(), 'none') }, /no such socket/],
      [{ tls: {} }, server.isMariaDb ? /TLS is required/ : /TLS failed: self-signed/],
      [{ tls: { ca: path.join(scratchFolder(), 'none.pem') } }, /none\.pem cannot be read/],
    ]) {
      const error = await open({ ...spec, ...change }).catch((error) => error);
      expect(error).toBeInstanceOf(DatabaseUnavailable);
      expect(error.message).toMatch(cause);
      expect(error.message).not.toContain(change.password ?? spec.password);
    }
  });

  if (!server.isMariaDb) {
    test('a new server is reached under another name by doing what the messages say', async () => {
      const spec = { ...(await server.makeDatabase(ONE_ROW)), host: '127.1' };
      const openWith = async (options) => {
        await server.run('FLUSH PRIVILEGES');
        return open(resolveConnection({ url: `${urlOf(spec)}?${options}` }, { folder: server.dataFolder }));
      };
      const advice = new Set();
      for (const options of ['', 'ssl-mode=required', 'ssl-ca=ca.pem']) {
        const { message } = await openWith(options).catch((error) => error);
        expect(message).toMatch(/ssl-mode=verify-ca.*ssl-mode=unverified/);
        for (const [options] of message.matchAll(/ssl-mode=(verify-ca|unverified)[^ ,]*/g))
          advice.add(options);
      }
      for (const options of advice) {
        const sql =
          "SELECT VARIABLE_VALUE <> '' FROM performance_schema.session_status WHERE VARIABLE_NAME = 'Ssl_cipher'";
        expect(await select(await openWith(options), sql)).toEqual([['1']]);
      }
    });
  }

  test('cannot write, even with an account that may', async () => {
    const spec = await server.makeDatabase(
      `${ONE_ROW} CREATE FUNCTION wipe() RETURNS INT DETERMINISTIC BEGIN DELETE FROM t; RETURN 1; END`,
      { privileges: 'ALL' },
    );
    const database = await open(spec);
    await expect(select(database, 'DELETE FROM t')).rejects.toThrow(/only a SELECT/);
    await expect(select(database, 'SELECT 1; DELETE FROM t')).rejects.toThrow(/error 1064/);
    await expect(select(database, 'SELECT wipe()')).rejects.toThrow(/READ ONLY/);
    expect(await server.run('SELECT a FROM t', spec)).toEqual([[1]]);
  });

  test('a snapshot hides writes, and does not hold up ALTER TABLE', async () => {
    const spec = await server.makeDatabase(ONE_ROW);
    const database = await open(spec);
    const [relation, budget] = [await relationOf(database, 't'), budgetOf()];
    const seen = [];
    await database.snapshot(budget, async () => {
      seen.push(cellsOf(await database.read(relation, budget)));
      if (seen.length > 1) return;
      await server.run('UPDATE t SET a = 2', spec);
      seen.push(cellsOf(await database.read(relation, budget)));
      await server.run('SET lock_wait_timeout = 5; ALTER TABLE t MODIFY a BIGINT', spec);
      await database.read(relation, budget);
    });
    expect(seen).toEqual([['1'], ['1'], ['2']]);
  });

  test('the server ends a query at the statement time limit', async () => {
    const database = await open(await server.makeDatabase(HUNDRED_ROWS));
    await expect(select(database, SLOW_QUERY, { statementSeconds: 1 })).rejects.toThrow(
      /limits\.statementSeconds/,
    );
  });

  test('a read that is given up ends on the server', async () => {
    const spec = await server.makeDatabase(HUNDRED_ROWS);
    const relation = derived(`SELECT a.a FROM ${HUGE_JOIN}`, ['a']);
    await expect(read(await open(spec), relation, { memoryMegabytes: 1, rows: 1e12 })).rejects.toThrow(
      /memory/,
    );
    expect(await runningQueries(spec)).toBe(0);
  });

  test('closing ends a running query on the server', async () => {
    const spec = await server.makeDatabase(HUNDRED_ROWS);
    const database = await open(spec);
    const outcome = select(database, SLOW_QUERY).catch((error) => error);
    await expect.poll(() => runningQueries(spec), PATIENTLY).toBe(1);
    await database.close();
    expect(await outcome).toBeInstanceOf(DatabaseUnavailable);
    await expect.poll(() => sessionsOf(spec), PATIENTLY).toBe(0);
  });

  test('another process can end the session that the hook names', async () => {
    const spec = await server.makeDatabase(HUNDRED_ROWS);
    let session;
    const database = await open(spec, { onServerSession: (id) => (session = id) });
    expect(session).toBeUndefined();
    const queries = [SLOW_QUERY, 'SELECT 1'];
    const budget = budgetOf();
    const result = database.snapshot(budget, () => database.query(queries.shift(), 1, budget));
    await expect.poll(() => runningQueries(spec), PATIENTLY).toBe(1);
    await killServerSession(spec, session);
    expect((await result).rows).toEqual([['1']]);
    await killServerSession(spec, 999_999);
  });

  test('an idle connection closes, and the next call opens another', async () => {
    const spec = await server.makeDatabase(ONE_ROW);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const database = await open(spec);
    expect(await sessionsOf(spec)).toBe(1);
    vi.advanceTimersByTime(600_000).useRealTimers();
    await expect.poll(() => sessionsOf(spec), PATIENTLY).toBe(0);
    expect((await read(database, 't')).rows).toBe(1);
  });

  test('a read survives a crash and restart of the server, and is whole', async () => {
    const spec = await server.makeDatabase(
      `CREATE TABLE t AS SELECT seq, REPEAT('x', 200) AS padding FROM ${numbers(1, 100_000)} AS n; FLUSH ENGINE LOGS`,
    );
    const database = await open(spec);
    const [relation, budget] = [await relationOf(database, 't'), budgetOf()];
    let restart;
    vi.spyOn(budget, 'checkRows').mockImplementation((rows) => {
      if (rows > 0) restart ??= server.stop('SIGKILL').then(() => server.start());
    });
    let attempts = 0;
    const table = await database.snapshot(budget, () => (attempts++, database.read(relation, budget)));
    await restart;
    expect([attempts, table.rows, table.columns[0].size]).toEqual([2, 100_000, 100_001]);
  });

  test('a stopped server is reported, and used again once it is back', async () => {
    const database = await open(await server.makeDatabase(ONE_ROW));
    await server.stop();
    await expect(database.version()).rejects.toThrow(/connection was refused/);
    await server.start();
    expect((await read(database, 't')).rows).toBe(1);
  });
});

suiteNeeding(['mariadbd', 'openssl'], 'TLS to MariaDB', () => {
  let server, spec, certificate, otherCertificate;

  function makeCertificate() {
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => path.join(scratchFolder(), name));
    const request =
      'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost';
    execFileSync(findProgram('openssl'), [...request.split(' '), '-keyout', key, '-out', cert], {
      stdio: 'ignore',
    });
    return { key, cert };
  }

  beforeAll(async () => {
    [certificate, otherCertificate] = [makeCertificate(), makeCertificate()];
    const { key, cert } = certificate;
    server = new Server('MariaDB', [`--ssl-key=${key}`, `--ssl-cert=${cert}`, `--ssl-ca=${cert}`]);
    spec = await (await server.start()).makeDatabase(ONE_ROW);
    await server.run(`ALTER USER '${spec.user}'@'localhost' REQUIRE X509`);
  });
  afterAll(() => server.dispose());

  const connect = (host, tls) =>
    open({ ...spec, host, tls: { ca: certificate.cert, ...certificate, ...tls } });

  test('connects with a trusted certificate for that host, and a client certificate', async () => {
    expect((await read(await connect('localhost'), 't')).rows).toBe(1);
    await expect(open(spec)).rejects.toThrow(/Access denied/);
  });

  test('refuses a certificate from another authority', async () => {
    await expect(connect('localhost', { ca: otherCertificate.cert })).rejects.toThrow(
      /TLS failed.*certificate/,
    );
  });

  test('refuses a certificate for another host, unless told not to check', async () => {
    await expect(connect('127.0.0.1')).rejects.toThrow(/TLS failed.*127\.0\.0\.1/);
    expect((await read(await connect('127.0.0.1', { verifyIdentity: false }), 't')).rows).toBe(1);
  });
});
