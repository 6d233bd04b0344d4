import type { ConnectionSpec } from '../core/connection';
import type { Database, DatabaseOptions } from './database';
import { openSqlite } from './sqlite/sqlite-database';

/** Connects, and loads only the driver that is needed. Throws DatabaseUnavailable with the cause. */
export async function openDatabase(spec: ConnectionSpec, options: DatabaseOptions = {}): Promise<Database> {
  if (spec.dialect === 'sqlite') return openSqlite(spec, options);
  if (spec.dialect === 'ddl') return (await import('./ddl/ddl-database')).openDdl(spec);
  const { openMysql } = await import('./mysql/mysql-database');
  return openMysql(spec, options);
}
