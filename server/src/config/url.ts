// No message here quotes any part of a URL: in a mistyped one, any part may be the password.
import fs from 'node:fs';
import path from 'node:path';
import { withoutUndefined } from '../core/collections';
import { Refusal } from '../core/errors';
import type { MysqlEntry } from './entries';
import { ENV_REFERENCE, isEnvReference } from './environment';

const SCHEME = /^(?:mysql|mariadb):\/\//i;
const FORM = 'mysql://USER@HOST:PORT/DATABASE';
const OPTIONS = ['socket', 'ssl-mode', 'ssl-ca', 'ssl-cert', 'ssl-key'] as const;
type Options = Partial<Record<(typeof OPTIONS)[number], string>>;

/** Spellings that other clients use, in lower case and without punctuation. */
const OPTION_ALIASES = new Map<string, keyof Options>([
  ...OPTIONS.map((option) => [option.replace('-', ''), option] as const),
  ['socketpath', 'socket'],
  ['unixsocket', 'socket'],
  ['ssl', 'ssl-mode'],
  ['tls', 'ssl-mode'],
]);

/**
 * Reads `mysql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE`. Each `${env:NAME}` is left in its field, so
 * that its value needs no percent-encoding. That, and a `#` in a password, rule out the standard URL class.
 */
export function parseMysqlUrl(url: string): MysqlEntry {
  if (!isMysqlUrl(url)) throw new Refusal(`a connection URL has the form ${FORM}`);
  const rest = url.trim().replace(SCHEME, '');
  const at = rest.lastIndexOf('@');
  const account = rest.slice(0, Math.max(at, 0));
  if (/[/?]/.test(account)) {
    throw new Refusal(
      'the connection URL is ambiguous: inside its parts, write / as %2F, ? as %3F and @ as %40',
    );
  }
  const [user, password] = splitOnce(account, ':');
  const [location, query = ''] = splitOnce(rest.slice(at + 1), '?');
  const [address, database = ''] = splitOnce(location, '/');
  const options = parseOptions(query);

  const entry: MysqlEntry = {
    ...parseAddress(address),
    user: decode(user) || undefined,
    password: password === undefined ? undefined : decode(password),
    database: decode(database.replace(/\/$/, '')) || undefined,
    tls: parseTls(options),
  };
  if (options.socket) entry.socket = options.socket;
  return withoutUndefined(entry);
}

export function isMysqlUrl(text: string): boolean {
  return SCHEME.test(text.trim());
}

const SQLITE_URL = /^(?:jdbc:)?(file|sqlite3?(?:\+\w+)?):(.*)$/is;

/**
 * The paths that a `file:` or `sqlite:` URL may mean, the likeliest first; none for any other text. Frameworks
 * disagree on `sqlite:///a/b`: it is absolute to most, and relative to SQLAlchemy and Django.
 */
function sqlitePathsOfUrl(text: string): string[] {
  const match = SQLITE_URL.exec(text.trim());
  if (!match) return [];
  const [, scheme, rest] = match;
  const [location, query = ''] = splitOnce(rest, '?');
  if (/^\/*file:/i.test(location)) return sqlitePathsOfUrl(rest.replace(/^\/+/, ''));
  if (/^\/*(:memory:)?$/.test(location) || /(^|&)mode=memory(&|$)/.test(query)) {
    throw new Refusal('the URL names a database in memory, which only its own program can read');
  }
  const written = location.replace(/^\/\/(localhost(?=\/))?/, '').replace(/^\/(?=\/|[a-z]:[\\/])/i, '');
  const mayBeRelative = scheme.toLowerCase() !== 'file' && /^\/\/\/[^/]/.test(location);
  const paths = mayBeRelative ? [written, written.replace(/^\//, '')] : [written];
  return [...new Set(paths.map(decodeLeniently))];
}

/** The path that a `file:` or `sqlite:` URL names. Of two readings it takes the one that exists. */
export function sqlitePathOfUrl(text: string, folder = process.cwd()): string | undefined {
  const paths = sqlitePathsOfUrl(text);
  return paths.find((file) => fs.existsSync(path.resolve(folder, file))) ?? paths[0];
}

export function parsePort(text: string): number {
  const port = Number(text);
  if (/^\d+$/.test(text) && port >= 1 && port <= 65535) return port;
  throw new Refusal("the connection's port must be a number from 1 to 65535");
}

function parseAddress(address: string): MysqlEntry {
  const ipv6 = /^\[([^\]]+)\](?::(.*))?$/.exec(address);
  const [encodedHost, port] = ipv6 ? [ipv6[1], ipv6[2]] : splitOnce(address, ':');
  const host = decode(encodedHost);
  if (host.startsWith('/')) return { socket: host };
  if (/[\s[\]#]/.test(host)) throw new Refusal(`the connection URL has no valid host; its form is ${FORM}`);
  if (!port) return { host: host || undefined };
  return { host: host || undefined, port: isEnvReference(port) ? port : parsePort(port) };
}

function parseOptions(query: string): Options {
  const options: Options = {};
  for (const pair of query.split('&').filter(Boolean)) {
    const [name, value] = splitOnce(pair, '=');
    const option = OPTION_ALIASES.get(name.toLowerCase().replace(/[-_]/g, ''));
    // Passing over a misspelt TLS option would send the password in the clear.
    if (!option) throw new Refusal(`the connection URL has an unknown option; known: ${OPTIONS.join(', ')}`);
    if (!value) throw new Refusal(`the connection URL's option ${option} needs a value`);
    options[option] = decode(value);
  }
  return options;
}

function parseTls(options: Options): MysqlEntry['tls'] {
  const files = {
    ...(options['ssl-ca'] && { ca: options['ssl-ca'] }),
    ...(options['ssl-cert'] && { cert: options['ssl-cert'] }),
    ...(options['ssl-key'] && { key: options['ssl-key'] }),
  };
  switch (options['ssl-mode']?.toLowerCase().replace('_', '-')) {
    case undefined:
      return Object.keys(files).length > 0 ? files : undefined;
    case 'disabled':
    case 'false':
      return false;
    case 'unverified':
    case 'skip-verify':
      return { ...files, verifyCertificate: false };
    case 'verify-ca':
      return { ...files, verifyIdentity: false };
    case 'verify-identity':
    case 'required':
    case 'true':
      return files;
    default:
      throw new Refusal(
        "the connection URL's ssl-mode must be verify-identity, verify-ca, disabled, or unverified, " +
          "which encrypts without checking who the server is, as the mysql client's default does",
      );
  }
}

/** Splits at the first separator that is not inside `${env:NAME}`. */
function splitOnce(text: string, separator: string): [string, string | undefined] {
  const masked = text.replace(new RegExp(ENV_REFERENCE, 'g'), (reference) => ' '.repeat(reference.length));
  const at = masked.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

/** Most frameworks put a path into a URL as it is, a stray % included. */
function decodeLeniently(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new Refusal('the connection URL has a stray %; write it as %25');
  }
}
