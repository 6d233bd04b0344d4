import type { Dialect } from '../core/catalog';

/** A SQLite file. A relative path counts from the folder of the file that holds the entry. */
export interface SqliteEntry {
  path: string;
  /** The editor profiles only when asked to. */
  onRequest?: boolean;
}

/** A MySQL or MariaDB server. Fields given beside `url` replace those parts of it. */
export interface MysqlEntry {
  url?: string;
  host?: string;
  port?: number | string;
  socket?: string;
  user?: string;
  /** A stored entry may hold only `${env:NAME}` here, or '' for an account without a password. */
  password?: string;
  database?: string;
  tls?:
    | boolean
    | { ca?: string; cert?: string; key?: string; verifyIdentity?: boolean; verifyCertificate?: boolean };
  onRequest?: boolean;
}

/** Files or folders of DDL or migrations, in place of a database. */
export interface SchemaEntry {
  schema: string | string[];
  dialect?: Dialect;
  onRequest?: boolean;
}

/** A connection as people write it down. Any text in it may hold `${env:NAME}`. */
export type ConnectionEntry = SqliteEntry | MysqlEntry | SchemaEntry;

export function isSqliteEntry(entry: ConnectionEntry): entry is SqliteEntry {
  return 'path' in entry && entry.path !== undefined;
}

export function isSchemaEntry(entry: ConnectionEntry): entry is SchemaEntry {
  return 'schema' in entry && entry.schema !== undefined;
}
