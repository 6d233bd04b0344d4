import path from 'node:path';
import { fieldsOf } from '../core/collections';
import { messageOf, Refusal } from '../core/errors';
import type { ConnectionEntry, MysqlEntry } from './entries';
import { isEnvReference } from './environment';
import { parseMysqlUrl, parsePort } from './url';

export interface ImportedConnection {
  name: string;
  /** Safe to store: it holds no password. */
  entry: ConnectionEntry;
  /** The password that SQLTools' settings held, for secret storage. */
  password?: string;
}

export interface SqltoolsImport {
  connections: ImportedConnection[];
  skipped: { name: string; reason: string }[];
}

/** The first one, or the one whose settings are being read, is where relative paths count from. */
export interface WorkspaceFolder {
  name: string;
  path: string;
}

type Fields = Record<string, unknown>;

/** Converts the value of the `sqltools.connections` setting, whatever its shape. Only known fields carry over. */
export function importSqltools(setting: unknown, folders: WorkspaceFolder[]): SqltoolsImport {
  const result: SqltoolsImport = { connections: [], skipped: [] };
  for (const [index, fields] of (Array.isArray(setting) ? setting : []).map(fieldsOf).entries()) {
    const name = textOf(fields.name) ?? `connection ${index + 1}`;
    try {
      result.connections.push({ name, ...convert(fields, folders) });
    } catch (error) {
      result.skipped.push({ name, reason: messageOf(error) });
    }
  }
  return result;
}

function convert(fields: Fields, folders: WorkspaceFolder[]): Omit<ImportedConnection, 'name'> {
  const driver = textOf(fields.driver) ?? textOf(fields.dialect);
  if (!driver) throw new Refusal('it names no driver');
  if (/^sqlite$/i.test(driver)) {
    const file = textOf(fields.database);
    if (!file || file === ':memory:') throw new Refusal('it names no database file');
    return { entry: { path: locate(file, folders) } };
  }
  if (!/^(mysql|mariadb|tidb)$/i.test(driver))
    throw new Refusal(`its driver, ${driver}, is not SQLite or MySQL`);
  if (fields.ssh === 'Enabled') throw new Refusal('it needs an SSH tunnel');

  const url = textOf(fields.connectString);
  if (url && isEnvReference(url)) return { entry: { url } };
  const { password, ...entry } = url ? parseMysqlUrl(url) : serverEntry(fields, folders);
  if (password === undefined || fields.askForPassword === true) return { entry };
  if (password === '' || isEnvReference(password)) return { entry: { ...entry, password } };
  return { entry, password };
}

function serverEntry(fields: Fields, folders: WorkspaceFolder[]): MysqlEntry {
  const options = fieldsOf(fields.mysqlOptions);
  if (options.authProtocol === 'xprotocol') throw new Refusal("it uses MySQL's X Protocol");
  const entry: MysqlEntry = {};
  const socket = textOf(fields.socketPath);
  if (socket) entry.socket = socket;
  else entry.host = textOf(fields.server) ?? 'localhost';
  const port = socket || !fields.port ? undefined : String(fields.port);
  if (port) entry.port = isEnvReference(port) ? port : parsePort(port);
  if (textOf(fields.username)) entry.user = textOf(fields.username);
  if (textOf(fields.database)) entry.database = textOf(fields.database);
  if (typeof fields.password === 'string') entry.password = fields.password;
  if (usesTls(options))
    entry.tls = tlsOf({ ...fieldsOf(options.sslOptions), ...fieldsOf(options.ssl) }, folders);
  return entry;
}

/** `ssl` stays behind when TLS is switched off, so it decides only in entries older than the switch. */
function usesTls(options: Fields): boolean {
  if (options.enableSsl !== undefined) return options.enableSsl === 'Enabled' || options.enableSsl === true;
  return Boolean(options.ssl);
}

function tlsOf(ssl: Fields, folders: WorkspaceFolder[]): MysqlEntry['tls'] {
  const files = (['ca', 'cert', 'key'] as const).flatMap((key) => {
    const file = textOf(ssl[key]);
    return file ? [[key, locate(file, folders)] as const] : [];
  });
  if (ssl.rejectUnauthorized === false) return { ...Object.fromEntries(files), verifyCertificate: false };
  return files.length > 0 ? Object.fromEntries(files) : true;
}

function locate(file: string, folders: WorkspaceFolder[]): string {
  const placeholder = /^\$\{workspaceFolder(?::([^}]+))?\}/.exec(file);
  if (!placeholder && (path.isAbsolute(file) || /^(~[\\/]|\$\{env:)/.test(file))) return file;
  const name = placeholder?.[1];
  const folder = name === undefined ? folders[0] : folders.find((candidate) => candidate.name === name);
  if (!folder)
    throw new Refusal(`its path needs ${name ? `the workspace folder ${name}` : 'an open folder'}`);
  return path.join(folder.path, file.slice(placeholder?.[0].length));
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' && value !== '' ? value : undefined;
}
