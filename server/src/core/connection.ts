import type { Dialect } from './catalog';

export type ConnectionSpec = SqliteSpec | MysqlSpec | DdlSpec;

/** A schema with no database. Its real dialect is known only once its files are read. */
export interface DdlSpec {
  dialect: 'ddl';
  /** Absolute paths of files or folders, in the order in which they apply. */
  paths: string[];
  /** Inferred when absent. */
  writtenFor?: Dialect;
}

export interface SqliteSpec {
  dialect: 'sqlite';
  /** An absolute path. */
  path: string;
}

/** Holds the password, so it must never be logged, stored or used as a cache key. */
export interface MysqlSpec {
  dialect: 'mysql';
  host?: string;
  port?: number;
  socket?: string;
  user?: string;
  password?: string;
  database?: string;
  /** Present when TLS is required. `ca`, `cert` and `key` are file paths. */
  tls?: { ca?: string; cert?: string; key?: string; verifyIdentity?: boolean; verifyCertificate?: boolean };
}

/** Identifies a connection without its password. */
export function describeConnection(spec: ConnectionSpec): string {
  if (spec.dialect === 'sqlite') return spec.path;
  if (spec.dialect === 'ddl') return spec.paths.join(', ');
  const address = spec.socket ?? `${spec.host ?? 'localhost'}:${spec.port ?? 3306}`;
  return `mysql://${spec.user ? `${spec.user}@` : ''}${address}/${spec.database ?? ''}`;
}
