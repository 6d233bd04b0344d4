import { resolveConnection } from '../../config/connections';
import { isSchemaEntry, isSqliteEntry, type ConnectionEntry } from '../../config/entries';
import type { Dialect } from '../../core/catalog';
import { describeConnection } from '../../core/connection';
import { messageOf } from '../../core/errors';
import type { ConnectionInfo } from '../protocol';

/** A connection as it is written down, or as it was found. */
export interface Definition extends Pick<ConnectionInfo, 'id' | 'name' | 'address' | 'definedIn'> {
  kind: 'file' | 'server' | 'schema';
  /** For a schema it is only a guess, unless it is set, until there is a catalog. */
  dialect: Dialect;
  entry: ConnectionEntry;
  /** Where its relative paths count from. */
  folder: string;
  projectFile?: string;
  /** The .env file that led to it. The entry of a server from there holds the password. */
  namedIn?: string;
  /** Why it cannot be used, such as an environment variable that is not set. */
  problem?: string;
}

export function define(
  name: string,
  entry: ConnectionEntry,
  origin: Pick<Definition, 'definedIn' | 'folder' | 'projectFile' | 'namedIn' | 'problem'>,
): Definition {
  const common = { name, entry, ...origin };
  try {
    // The password is looked up only when the time comes to connect.
    const spec = resolveConnection(entry, { folder: origin.folder, password: '' });
    const address = describeConnection(spec);
    return { ...common, ...natureOf(entry, spec.dialect === 'sqlite'), id: `${name} ${address}`, address };
  } catch (error) {
    const nature = natureOf(entry, isSqliteEntry(entry));
    return { ...common, ...nature, id: `${name} ${origin.folder}`, address: '', problem: messageOf(error) };
  }
}

function natureOf(entry: ConnectionEntry, isFile: boolean): Pick<Definition, 'kind' | 'dialect'> {
  if (isSchemaEntry(entry)) return { kind: 'schema', dialect: entry.dialect ?? 'sqlite' };
  return isFile ? { kind: 'file', dialect: 'sqlite' } : { kind: 'server', dialect: 'mysql' };
}
