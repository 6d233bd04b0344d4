import os from 'node:os';
import path from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { resolveConnection } from '../../server/src/config/connections';
import { parseMysqlUrl, sqlitePathOfUrl } from '../../server/src/config/url';
import { makeSqlite } from '../support/sqlite';
import { Refusal } from '../../server/src/core/errors';
import { fuzzing } from '../support/fuzzing';

const folder = path.resolve('project');
const resolve = (entry, environment = {}, password = undefined) =>
  resolveConnection(entry, { folder, environment, password });

test.each([
  ['mysql://', {}],
  ['MariaDB://db.test/shop/', { host: 'db.test', database: 'shop' }],
  ['mysql://reader@[::1]:3307/shop', { user: 'reader', host: '::1', port: 3307, database: 'shop' }],
  ['mysql://reader:@localhost', { user: 'reader', password: '', host: 'localhost' }],
  ['mysql://a:p@s:s#w@localhost', { user: 'a', password: 'p@s:s#w', host: 'localhost' }],
  ['mysql://a:%2F%3F%25+@h/my%20shop', { user: 'a', password: '/?%+', host: 'h', database: 'my shop' }],
  ['mysql:///shop?socket=/run/mysqld.sock', { database: 'shop', socket: '/run/mysqld.sock' }],
  ['mysql://h?socketPath=/s', { host: 'h', socket: '/s' }],
  ['mysql://%2Frun%2Fs/shop', { socket: '/run/s', database: 'shop' }],
  ['mysql://h?ssl=true', { host: 'h', tls: {} }],
  ['mysql://h?ssl-mode=unverified', { host: 'h', tls: { verifyCertificate: false } }],
  ['mysql://h?ssl-ca=ca.pem', { host: 'h', tls: { ca: 'ca.pem' } }],
  ['mysql://h?ssl-mode=VERIFY_CA&sslca=c', { host: 'h', tls: { ca: 'c', verifyIdentity: false } }],
  ['mysql://h?ssl-mode=DISABLED&ssl-ca=c', { host: 'h', tls: false }],
])('reads %s', (url, entry) => {
  expect(parseMysqlUrl(url)).toEqual(entry);
});

test.each([
  ['postgres://a:secret@h/d', 'has the form mysql://'],
  ['mysql://a:secret/d', 'port must be a number'],
  ['mysql://a:secret@h:65536', 'port must be a number'],
  ['mysql://a:secret/x@h/d', 'write / as %2F'],
  ['mysql://a@h:1/d?socket=/secret@b/s', '@ as %40'],
  ['mysql://a:secret%@h', 'write it as %25'],
  ['mysql://h?sll=secret', 'unknown option'],
  ['mysql://h?ssl-mode=secret', 'ssl-mode must be'],
  ['mysql://h?socket', 'needs a value'],
])('refuses %s without repeating it', (url, problem) => {
  expect(() => parseMysqlUrl(url)).toThrow(problem);
  expect(() => parseMysqlUrl(url)).not.toThrow('secret');
});

test('any encoded parts come back as they were', async () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 });
  const parts = { user: text, password: text, host: fc.domain(), port: fc.integer({ min: 1, max: 65535 }) };
  await fc.assert(
    fc.property(fc.record({ ...parts, database: text, socket: text }), (entry) => {
      const part = (name) => encodeURIComponent(entry[name]);
      const account = `${part('user')}:${part('password')}`;
      const url = `mysql://${account}@${entry.host}:${entry.port}/${part('database')}?socket=${part('socket')}`;
      expect(parseMysqlUrl(url)).toEqual({ ...entry });
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('any text is read or refused, and a refusal never holds a part of it', async () => {
  const pieces = [...':/@?&=%[]# ', '%41', '${env:A}', '${env:', 'ssl', 'socket', '3306', 'hunter2'];
  const tail = fc.array(fc.oneof(fc.constantFrom(...pieces), fc.string({ maxLength: 2 })), { maxLength: 14 });
  await fc.assert(
    fc.property(tail, (chosen) => {
      try {
        expect(resolve({ url: `mysql://${chosen.join('')}` }, { A: '1' }).dialect).toBe('mysql');
      } catch (error) {
        expect(error).toBeInstanceOf(Refusal);
        if (!error.message.includes('is not set')) expect(error.message).not.toContain('hunter2');
      }
    }),
    fuzzing(5000, 2),
  );
});

test('a variable in a URL needs no encoding, and may be the whole URL', () => {
  const environment = { USER: 'a', PASSWORD: 'p/?@%', PORT: '3307', URL: 'mysql://b:c@h/d' };
  expect(resolve({ url: 'mysql://${env:USER}:${env:PASSWORD}@h:${env:PORT}' }, environment)).toEqual({
    dialect: 'mysql',
    user: 'a',
    password: 'p/?@%',
    host: 'h',
    port: 3307,
  });
  expect(resolve({ url: '${env:URL}' }, environment)).toMatchObject({ user: 'b', password: 'c' });
  expect(() => resolve({ host: '${env:constructor}' })).toThrow('variable constructor is not set');
});

test("a stored secret beats the entry's password, which beats MYSQL_PWD", () => {
  const environment = { MYSQL_PWD: 'third', OWN: 'second' };
  const entry = { host: 'h', password: '${env:OWN}' };
  expect(resolve(entry, environment, 'first').password).toBe('first');
  expect(resolve(entry, environment).password).toBe('second');
  expect(resolve({ host: 'h' }, environment).password).toBe('third');
  expect(resolve({ host: 'h', password: '' }, environment).password).toBe('');
});

test('fields replace parts of the URL, paths count from the folder, and TLS checks identity', () => {
  expect(resolve({ url: 'mysql://a@h/d?ssl-ca=ca.pem', database: 'other' })).toEqual({
    dialect: 'mysql',
    user: 'a',
    host: 'h',
    database: 'other',
    tls: { ca: path.join(folder, 'ca.pem'), verifyIdentity: true },
  });
  expect(resolve({ path: 'data/a.db' })).toEqual({
    dialect: 'sqlite',
    path: path.join(folder, 'data', 'a.db'),
  });
  expect(resolve({ path: '~/a.db' }).path).toBe(path.join(os.homedir(), 'a.db'));
});

test.each([
  ['file:./dev.db', './dev.db'],
  ['file:/srv/my%20app.db?connection_limit=1', '/srv/my app.db'],
  ['file:///srv/app.db', '/srv/app.db'],
  ['file://localhost/srv/app.db', '/srv/app.db'],
  ['file:///C:/data/app.db', 'C:/data/app.db'],
  ['sqlite:db/100%.sqlite3', 'db/100%.sqlite3'],
  ['sqlite://data/app.db?mode=rwc', 'data/app.db'],
  ['sqlite3:storage/development.sqlite3', 'storage/development.sqlite3'],
  ['sqlite:////srv/app.db', '/srv/app.db'],
  ['sqlite:///file:app.db?uri=true', 'app.db'],
  ['jdbc:sqlite:/srv/app.db', '/srv/app.db'],
  ['app.db', undefined],
])('the SQLite URL %s', (url, file) => {
  expect(sqlitePathOfUrl(url)).toBe(file);
});

test('after three slashes comes an absolute path or a relative one, whichever exists', () => {
  const file = makeSqlite('CREATE TABLE t (a)');
  expect(sqlitePathOfUrl(`sqlite://${file}`, '/')).toBe(file);
  expect(sqlitePathOfUrl('sqlite+aiosqlite:///test.db', path.dirname(file))).toBe('test.db');
});

test.each(['sqlite::memory:', 'sqlite://', 'file:a?mode=memory'])('%s has no file', (url) => {
  expect(() => sqlitePathOfUrl(url)).toThrow(/in memory/);
});
