import path from 'node:path';
import { expect, test } from 'vitest';
import { importSqltools } from '../../server/src/config/sqltools';
import { validateConnection } from '../../server/src/config/validate';

const folders = ['app', 'data'].map((name) => ({ name, path: path.resolve(name) }));

function imported(fields) {
  const { connections, skipped } = importSqltools([{ name: 'c', ...fields }], folders);
  expect(skipped).toEqual([]);
  // Whatever is imported must be fit to store.
  validateConnection('c', connections[0].entry);
  return connections[0];
}

test.each([
  ['${workspaceFolder:data}/db/a.db', path.resolve('data', 'db', 'a.db')],
  ['./a.db', path.resolve('app', 'a.db')],
  [path.resolve('a.db'), path.resolve('a.db')],
])('finds the SQLite file %s', (database, file) => {
  expect(imported({ driver: 'SQLite', database }).entry).toEqual({ path: file });
});

test('a password is handed over apart from the entry, and unknown options stay behind', () => {
  const server = { server: 'h', port: 3307, username: 'u', database: 'd', password: 'p', previewLimit: 50 };
  expect(imported({ dialect: 'MariaDB', ...server, mysqlOptions: { multipleStatements: true } })).toEqual({
    name: 'c',
    entry: { host: 'h', port: 3307, user: 'u', database: 'd' },
    password: 'p',
  });
  expect(imported({ driver: 'TiDB', server: 'stale', connectString: 'mysql://u:p@h/d' })).toMatchObject({
    entry: { host: 'h', user: 'u', database: 'd' },
    password: 'p',
  });
});

test.each([{ askForPassword: true }, {}, { password: '' }, { password: '${env:P}' }])(
  'with %j, nothing goes to secret storage',
  (fields) => {
    const connection = imported({ driver: 'MySQL', socketPath: '/s', port: 3306, ...fields });
    expect(connection.password).toBeUndefined();
    expect(connection.entry).toEqual({ socket: '/s', password: fields.password });
  },
);

test.each([
  [{ enableSsl: 'Disabled', ssl: {} }, undefined],
  [{ enableSsl: 'Enabled' }, true],
  [{ enableSsl: 'Enabled', ssl: { rejectUnauthorized: false } }, { verifyCertificate: false }],
  [{ enableSsl: 'Enabled', ssl: { ca: 'ca.pem', key: '' } }, { ca: path.resolve('app', 'ca.pem') }],
  [{ ssl: true, sslOptions: { ca: 'ca.pem' } }, { ca: path.resolve('app', 'ca.pem') }],
])('the options %j decide on TLS', (mysqlOptions, tls) => {
  expect(imported({ driver: 'MySQL', server: 'h', mysqlOptions }).entry.tls).toEqual(tls);
});

test('what cannot be imported is listed with its reason, and hides nothing else', () => {
  const { connections, skipped } = importSqltools(
    [
      null,
      { name: 'pg', driver: 'PostgreSQL' },
      { name: 'memory', driver: 'SQLite', database: ':memory:' },
      { name: 'elsewhere', driver: 'SQLite', database: '${workspaceFolder:gone}/a.db' },
      { name: 'x', driver: 'MySQL', mysqlOptions: { authProtocol: 'xprotocol' } },
      { name: 'good', driver: 'SQLite', database: 'a.db' },
    ],
    folders,
  );
  expect(connections.map(({ name }) => name)).toEqual(['good']);
  expect(skipped.map(({ name, reason }) => `${name}: ${reason}`)).toEqual([
    'connection 1: it names no driver',
    'pg: its driver, PostgreSQL, is not SQLite or MySQL',
    'memory: it names no database file',
    'elsewhere: its path needs the workspace folder gone',
    "x: it uses MySQL's X Protocol",
  ]);
  expect(importSqltools('nonsense', folders)).toEqual({ connections: [], skipped: [] });
});
