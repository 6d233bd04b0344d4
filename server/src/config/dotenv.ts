// The database that a .env file names. No message here quotes a value, which may hold a password.
import fs from 'node:fs';
import path from 'node:path';
import { parseEnv } from 'node:util';
import { Refusal } from '../core/errors';
import type { ConnectionEntry } from './entries';
import { readSmallFile } from './text-file';
import { parseMysqlUrl, sqlitePathOfUrl } from './url';

/** Examples and production settings are not among those that are looked for. */
export const ENV_FILE = /^\.env(?:\.(?:dev|development|test|testing))?(?:\.local)?$/;

/** Frameworks name their driver in the scheme, as in mysql2:// or mysql+pymysql://. */
const MYSQL_SCHEME = /^(?:jdbc:)?(?:mysql|mariadb|trilogy)[\w+]*:\/\//i;

export function isEnvFile(file: string): boolean {
  return /^\.env(?:\.|$)/.test(path.basename(file));
}

/** A server's entry holds its password, so it must never be logged or stored. Throws a Refusal. */
export function entryOfEnvFile(file: string): ConnectionEntry {
  const variables = parseEnv(readSmallFile(file));
  const url = variables.DATABASE_URL?.trim().replace(
    /\$\{(\w+)(?::?-([^}]*))?\}|\$([A-Z_][A-Z\d_]*)/g,
    (written, braced?: string, fallback?: string, bare?: string) =>
      variables[braced ?? bare ?? ''] || (fallback ?? written),
  );
  if (!url) throw new Refusal(`${file} sets no DATABASE_URL`);
  if (MYSQL_SCHEME.test(url)) {
    // MYSQL_PWD is the user's own, and not for whatever server a cloned repository names.
    return { password: '', ...parseMysqlUrl(withoutDriverOptions(url.replace(MYSQL_SCHEME, 'mysql://'))) };
  }
  const folder = path.dirname(path.resolve(file));
  // Symfony has a placeholder for the project's folder, and Diesel takes a bare path.
  const own = url.replace(/\/*%kernel\.project_dir%\//, '');
  const written = sqlitePathOfUrl(own, folder) ?? (/^\w\w+:|@|=/.test(own) ? undefined : own);
  if (written === undefined) throw new Refusal(`DATABASE_URL in ${file} is neither for SQLite nor for MySQL`);
  // Prisma counts from the folder of its schema.
  const places = [folder, path.join(folder, 'prisma')].map((base) => path.resolve(base, written));
  return { path: places.find((place) => fs.existsSync(place)) ?? places[0] };
}

/** Pool sizes and character sets are the application's business. Whatever bears on TLS must be understood. */
function withoutDriverOptions(url: string): string {
  return url.replace(/\?([^@]*)$/, (_, query: string) => {
    const options = query.split('&').filter((option) => /^[^=]*(?:ssl|tls|socket)/i.test(option));
    return `?${options.join('&')}`;
  });
}
