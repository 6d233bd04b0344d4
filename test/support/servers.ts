// Private database servers, each with a temporary data folder, on a free loopback port:
//
//   onEachServer('equality', (server) => {
//     test('…', async () => {
//       const spec = await server.makeDatabase('CREATE TABLE t (a INT); INSERT INTO t VALUES (1)');
//       await server.run('UPDATE t SET a = 2', spec);
//     });
//   });
//
// `spec` is a MysqlSpec whose account may only SELECT, and `urlOf(spec)` is its mysql:// URL.
// Outside a suite, `await new Server('MySQL 8.0').start()` gives the same, and `dispose()` removes it.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import mysql from 'mysql2/promise';
import { afterAll, beforeAll } from 'vitest';
import { CACHE } from '../../scripts/test-programs.mjs';
import { findProgram, suiteNeeding } from './programs';

const HOST = '127.0.0.1';
const QUICK = ['--innodb-flush-log-at-trx-commit=0', '--innodb-flush-method=nosync'];

const MARIADB = {
  program: 'mariadbd',
  client: 'mariadb',
  storage: ['--innodb-log-file-size=16M', '--debug-no-sync'],
  serving: [],
};
const mysqlKind = (program) => ({
  program,
  storage: ['--innodb-redo-log-capacity=16M', '--innodb-doublewrite=OFF', '--skip-log-bin'],
  // These builds do not default to the collation that stock servers have.
  serving: ['--mysqlx=OFF', '--collation-server=utf8mb4_0900_ai_ci'],
});
const KINDS = { MariaDB: MARIADB, 'MySQL 8.0': mysqlKind('MySQL 8.0'), 'MySQL 9.6': mysqlKind('MySQL 9.6') };

export const MYSQL_SERVERS = ['MySQL 8.0', 'MySQL 9.6'];

/**
 * The suite once for each server, or for those in `only`. `options` are more arguments for the server, or a
 * function of its name that gives them. JEDI_SQL_SERVER=8.0 picks one by hand, for a quick run.
 */
export function onEachServer(title, body, { only = Object.keys(KINDS), options = [] } = {}) {
  const picked = only.filter((name) => name.includes(process.env.JEDI_SQL_SERVER ?? ''));
  for (const name of picked.length > 0 ? picked : only.slice(0, 1)) {
    suiteNeeding(KINDS[name].program, `${title} on ${name}`, () =>
      body(useServer(name, typeof options === 'function' ? options(name) : options)),
    );
  }
}

/** A server that lasts as long as the enclosing suite. */
export function useServer(name, options = []) {
  const server = new Server(name, options);
  beforeAll(() => server.start());
  afterAll(() => server.dispose());
  return server;
}

export function urlOf({ user, password, host, port, database }) {
  const account = [user, password].filter(Boolean).map(encodeURIComponent).join(':');
  return `mysql://${account}@${host}:${port}/${encodeURIComponent(database ?? '')}`;
}

export class Server {
  name;
  port;
  socket;
  #folder;
  #process;
  #options;
  #databases = 0;
  #killAtExit = () => this.#process?.kill('SIGKILL');

  constructor(name, options = []) {
    this.name = name;
    this.#options = options;
  }

  get isMariaDb() {
    return this.name === 'MariaDB';
  }

  /** Holds the certificates that MySQL makes for itself. */
  get dataFolder() {
    return path.join(this.#folder, 'data');
  }

  /** The server's own command-line client, with the arguments that connect it as root. */
  client({ database } = {}) {
    const { program, client } = KINDS[this.name];
    const file = client ? findProgram(client) : path.join(path.dirname(findProgram(program)), 'mysql');
    const login = [
      '--no-defaults',
      '--user=root',
      `--socket=${this.socket}`,
      '--default-character-set=utf8mb4',
    ];
    return [file, ...login, ...(database ? [`--database=${database}`] : [])];
  }

  /** Starts it, or starts it again with the same data and port. */
  async start() {
    if (!this.#folder) await this.#install();
    this.port ??= await freePort();
    const log = path.join(this.#folder, 'server.log');
    const server = spawn(
      findProgram(KINDS[this.name].program),
      [
        ...this.#storageArguments(this.dataFolder),
        ...KINDS[this.name].serving,
        `--bind-address=${HOST}`,
        `--port=${this.port}`,
        `--socket=${this.socket}`,
        `--log-error=${log}`,
        '--character-set-server=utf8mb4',
        '--max-allowed-packet=256M',
        ...this.#options,
      ],
      { stdio: 'ignore' },
    );
    this.#process = server;
    process.once('exit', this.#killAtExit);
    while (server.exitCode === null && server.signalCode === null) {
      if (await this.run('SELECT 1').catch(() => false)) return this;
      await sleep(50);
    }
    throw new Error(`${this.name} did not start:\n${fs.readFileSync(log, 'utf8')}`);
  }

  async stop(signal = 'SIGTERM') {
    const server = this.#process;
    this.#process = undefined;
    process.off('exit', this.#killAtExit);
    if (server?.kill(signal)) await once(server, 'exit');
  }

  async dispose() {
    await this.stop('SIGKILL');
    if (this.#folder) fs.rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Runs the script in a new database. The spec's account has the given privileges on that one alone. */
  async makeDatabase(script, { name = `db${++this.#databases}`, privileges = 'SELECT' } = {}) {
    const spec = {
      dialect: 'mysql',
      host: HOST,
      port: this.port,
      user: `${name}_user`,
      password: `p@ss:${name}/word`,
      database: name,
    };
    const account = `'${spec.user}'@'localhost'`;
    await this.run(`CREATE DATABASE \`${name}\`; CREATE USER ${account} IDENTIFIED BY '${spec.password}';
      ${privileges ? `GRANT ${privileges} ON \`${name}\`.* TO ${account}` : ''}`);
    if (script.trim()) await this.run(`SET foreign_key_checks = 0; ${script}`, spec);
    return spec;
  }

  /** Runs statements as root, in the spec's database. A single SELECT gives its rows as arrays. */
  async run(script, spec = {}) {
    const connection = await this.connect(spec);
    try {
      return (await connection.query(script))[0];
    } finally {
      await connection.end();
    }
  }

  /** A mysql2 connection as root, for the caller to end. */
  connect({ database } = {}) {
    return mysql.createConnection({
      socketPath: this.socket,
      user: 'root',
      database,
      multipleStatements: true,
      rowsAsArray: true,
      dateStrings: true,
      supportBigNumbers: true,
    });
  }

  async #install() {
    this.#folder = fs.mkdtempSync(path.join(os.tmpdir(), 'jedi-sql-server-'));
    this.socket = path.join(this.#folder, 'socket');
    if (!this.isMariaDb) return fs.cpSync(await this.#mysqlTemplate(), this.dataFolder, { recursive: true });
    await promisify(execFile)(findProgram('mariadb-install-db'), [
      ...this.#storageArguments(this.dataFolder),
      '--auth-root-authentication-method=normal',
      '--skip-test-db',
    ]);
  }

  /** MySQL takes seconds to make an empty data folder, so one is kept to be copied. */
  async #mysqlTemplate() {
    const fixed = this.#options.filter((option) => option.startsWith('--lower-case-table-names'));
    const program = findProgram(KINDS[this.name].program);
    const template = path.join(
      CACHE,
      path.relative(CACHE, program).split(path.sep)[0],
      `empty${fixed.join('')}`,
    );
    if (fs.existsSync(template)) return template;
    const draft = fs.mkdtempSync(`${template}-`);
    await promisify(execFile)(program, [...this.#storageArguments(draft), '--initialize-insecure', ...fixed]);
    // Another test file may have been quicker.
    await fs.promises.rename(draft, template).catch(() => fs.rmSync(draft, { recursive: true }));
    return template;
  }

  #storageArguments(data) {
    return [
      '--no-defaults',
      `--datadir=${data}`,
      `--tmpdir=${this.#folder}`,
      ...(process.getuid?.() === 0 ? ['--user=root'] : []),
      ...QUICK,
      ...KINDS[this.name].storage,
    ];
  }
}

async function freePort() {
  const listener = net.createServer().listen(0, HOST);
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return port;
}
