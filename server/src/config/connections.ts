import os from 'node:os';
import path from 'node:path';
import { withoutUndefined } from '../core/collections';
import type { ConnectionSpec, MysqlSpec } from '../core/connection';
import { isSchemaEntry, isSqliteEntry, type ConnectionEntry } from './entries';
import { expandEnvironment, isEnvReference, type Environment } from './environment';
import { parseMysqlUrl, parsePort, sqlitePathOfUrl } from './url';

export interface EntryContext {
  /** Where relative paths count from. */
  folder: string;
  /** From the editor's secret storage. It wins over the entry's, which wins over MYSQL_PWD. */
  password?: string;
  environment?: Environment;
}

/** Makes an entry ready for use. Throws a Refusal for a bad URL or a variable that is not set. */
export function resolveConnection(entry: ConnectionEntry, context: EntryContext): ConnectionSpec {
  const environment = context.environment ?? process.env;
  const expand = (text: string): string => expandEnvironment(text, environment);
  const locate = (file: string): string => resolvePath(expand(file), context.folder);
  if (isSchemaEntry(entry)) {
    return { dialect: 'ddl', paths: [entry.schema].flat().map(locate), writtenFor: entry.dialect };
  }
  if (isSqliteEntry(entry)) {
    const file = expand(entry.path);
    return sqliteSpec(sqlitePathOfUrl(file, context.folder) ?? file, context.folder);
  }
  const url = entry.url !== undefined && isEnvReference(entry.url) ? expand(entry.url) : entry.url;
  const file = url && sqlitePathOfUrl(url, context.folder);
  if (file) return sqliteSpec(expand(file), context.folder);

  const fields = { ...(url !== undefined && parseMysqlUrl(url)), ...withoutUndefined(entry) };
  const tls: MysqlSpec['tls'] = fields.tls === true ? {} : fields.tls || undefined;
  return withoutUndefined<MysqlSpec>({
    dialect: 'mysql',
    host: fields.host && expand(fields.host),
    port: typeof fields.port === 'string' ? parsePort(expand(fields.port)) : fields.port,
    socket: fields.socket && locate(fields.socket),
    user: fields.user && expand(fields.user),
    password: context.password ?? (fields.password && expand(fields.password)) ?? environment.MYSQL_PWD,
    database: fields.database && expand(fields.database),
    tls:
      tls &&
      withoutUndefined({
        ca: tls.ca && locate(tls.ca),
        cert: tls.cert && locate(tls.cert),
        key: tls.key && locate(tls.key),
        verifyIdentity: tls.verifyIdentity ?? true,
        verifyCertificate: tls.verifyCertificate === false ? false : undefined,
      }),
  });
}

function sqliteSpec(file: string, folder: string): ConnectionSpec {
  return { dialect: 'sqlite', path: resolvePath(file, folder) };
}

function resolvePath(file: string, folder: string): string {
  if (/^~[\\/]/.test(file)) return path.join(os.homedir(), file.slice(2));
  return path.resolve(folder, file);
}
