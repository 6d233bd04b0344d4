import type { Location } from 'vscode-languageserver';
import type { ConnectionSpec } from '../../core/connection';
import { Refusal } from '../../core/errors';
import { DEFAULT_SETTINGS } from '../../core/settings';
import { WorkerService } from '../../service/worker-service';
import { UNTRUSTED } from '../connections/connections';
import { ddlOf } from '../features/definition';
import type { ConnectionInfo, Page, PageParams, TableRef, TableSummary } from '../protocol';
import type { Call } from './call';

export async function connections(
  { reload }: { reload?: boolean },
  { context }: Call,
): Promise<ConnectionInfo[]> {
  if (reload) context.workspace.reloadSettings();
  await context.workspace.searched;
  return context.connections.all.map((session) => context.connections.infoOf(session));
}

export function chooseConnection(
  { connection, uri }: { connection: string | null; uri?: string },
  { context }: Call,
): null {
  context.connections.choose(connection, uri);
  context.relink();
  return null;
}

export function forgetConnection({ connection }: { connection: string }, { context }: Call): null {
  context.connections.forget(connection);
  context.relink();
  return null;
}

export async function testConnection(
  { spec }: { spec: ConnectionSpec },
  { context, signal }: Call,
): Promise<{ tables: number }> {
  if (!context.peer.isTrusted) throw new Refusal(UNTRUSTED);
  const service = new WorkerService(spec, { workerPath: context.workerPath });
  try {
    const catalog = await service.request('catalog', { schemas: [] }, { settings: DEFAULT_SETTINGS, signal });
    return { tables: catalog.tables.length };
  } finally {
    await service.close();
  }
}

export async function refresh(
  { connection, uri }: { connection?: string; uri?: string },
  { context }: Call,
): Promise<null> {
  let sessions = context.connections.all;
  if (connection !== undefined) sessions = [context.connections.require(connection)];
  else if (uri !== undefined) sessions = context.files.find(uri)?.sessions ?? [];
  if (connection === undefined) {
    context.workspace.reloadSettings();
    context.workspace.searchAgain();
  }
  await Promise.all(sessions.map((session) => session.refresh()));
  return null;
}

export async function tables(
  { connection, offset, limit }: { connection: string } & PageParams,
  { context }: Call,
): Promise<Page<TableSummary>> {
  const catalog = await context.connections.require(connection).reach();
  const own = catalog.tables.filter(({ schema }) => schema === catalog.defaultSchema);
  const items = own
    .sort((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1))
    .slice(offset, offset + limit)
    .map(({ name, kind, columns, problem }) => ({
      target: { connection, table: name },
      kind,
      columns: columns.length,
      problem,
    }));
  return { items, total: own.length };
}

export async function tableLocation(
  { connection, table }: TableRef,
  { context }: Call,
): Promise<Location | null> {
  const session = context.connections.find(connection);
  return session ? ddlOf(context, session, undefined, table) : null;
}
