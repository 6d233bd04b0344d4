// A connection is a SQLite file, a server, or a schema with no database.
import type { ConnectionEntry } from '../../../server/src/config/entries';
import type { ConnectionInfo } from '../../../server/src/lsp/protocol';

export function isServer({ dialect, schemaOnly }: ConnectionInfo): boolean {
  return dialect === 'mysql' && !schemaOnly;
}

export function iconOf(connection: ConnectionInfo): string {
  if (connection.schemaOnly) return 'file-code';
  return isServer(connection) ? 'server' : 'database';
}

/** How one that was found is written down. An address never holds a password. */
export function entryOf(connection: ConnectionInfo): ConnectionEntry {
  if (connection.schemaOnly) return { schema: connection.address };
  return isServer(connection) ? { url: connection.address } : { path: connection.address };
}
