// Deciding which connection a file or a command uses.
import { CancellationError, QuickPickItemKind, Uri, window, workspace, type QuickPickItem } from 'vscode';
import { Refusal } from '../../../server/src/core/errors';
import type { ConnectionInfo } from '../../../server/src/lsp/protocol';
import { answered, confirm, notify } from '../notices';
import { plain } from '../plain-text';
import type { Session } from '../session';
import { currentSqlEditor, fileName } from '../sql-files';
import { addConnection } from './add';
import { iconOf, isServer } from './kinds';
import { makeDefault } from './manage';

type ConnectionItem = QuickPickItem & { connection: ConnectionInfo };

/** Chooses the connection of a file or, without one, the default. */
export async function switchConnection(session: Session, file?: Uri): Promise<void> {
  const { server } = session;
  const connections = await server.request('jediSql/connections', {});
  if (connections.length === 0) return addConnection(session, file);

  const uri = file?.toString();
  const status = uri === undefined ? undefined : await server.request('jediSql/fileStatus', { uri });
  const automatic = { label: '$(wand) Choose automatically' };
  const add = { label: '$(add) Add Connection…' };
  const items: (QuickPickItem & Partial<ConnectionItem>)[] = [
    ...connections.map((connection) => itemOf(connection, connection.id === status?.connection?.id)),
    { label: '', kind: QuickPickItemKind.Separator },
    ...(status?.reason === 'choice' ? [automatic] : []),
    add,
  ];
  const placeHolder = file ? `Connection for ${fileName(file)}` : 'Default connection';
  const picked = await answered(window.showQuickPick(items, { placeHolder, matchOnDescription: true }));
  if (picked === add) return addConnection(session, file);
  if (picked.connection && !file) return makeDefault(session, picked.connection);

  await server.request('jediSql/chooseConnection', { connection: picked.connection?.id ?? null, uri });
  if (status?.reason === 'directive' && picked.connection?.id !== status.connection?.id) {
    notify('warning', 'A connection directive in this file still decides for the statements below it.');
  }
}

/** Makes sure that a file has a connection that may be contacted, asking where need be. */
export async function connectFile(session: Session, file: Uri): Promise<void> {
  const { connection } = await session.server.request('jediSql/fileStatus', { uri: file.toString() });
  await (connection ? allowContact(session, connection) : switchConnection(session, file));
}

/** For a command on a whole database: the file's connection, the only one, or the one that the user picks. */
export async function connectionAtHand(session: Session, given?: ConnectionInfo): Promise<ConnectionInfo> {
  const { server } = session;
  const uri = currentSqlEditor()?.document.uri.toString();
  let connection = given;
  if (!connection && uri) connection = (await server.request('jediSql/fileStatus', { uri })).connection;
  if (!connection) {
    if ((await server.request('jediSql/connections', {})).length === 0) await addConnection(session);
    const connections = await server.request('jediSql/connections', {});
    if (connections.length === 0) throw new CancellationError();
    // A schema that was merely found has no rows, so it is no rival to a database.
    const rivals = connections.filter(({ schemaOnly, definedIn }) => !schemaOnly || definedIn !== 'found');
    const choices = rivals.length > 0 ? rivals : connections;
    connection = choices.length === 1 ? choices[0] : await pickConnection(session, 'Which database?');
  }
  await allowContact(session, connection);
  return connection;
}

export async function pickConnection(
  { server }: Session,
  placeHolder: string,
  isOffered: (connection: ConnectionInfo) => boolean = () => true,
): Promise<ConnectionInfo> {
  const offered = (await server.request('jediSql/connections', {})).filter(isOffered);
  if (offered.length === 0) throw new Refusal('There is no connection that this applies to.');
  const items = offered.map((connection) => itemOf(connection));
  return (await answered(window.showQuickPick(items, { placeHolder, matchOnDescription: true }))).connection;
}

/** A path within the workspace is shown from its folder. */
export function shortAddress(connection: ConnectionInfo): string {
  return isServer(connection) ? connection.address : workspace.asRelativePath(Uri.file(connection.address));
}

async function allowContact({ server }: Session, connection: ConnectionInfo): Promise<void> {
  if (connection.state !== 'not-chosen') return;
  await confirm(`Connect to ${connection.name}?`, `This reads tables from ${connection.address}.`, 'Connect');
  await server.request('jediSql/chooseConnection', { connection: connection.id });
}

function itemOf(connection: ConnectionInfo, isCurrent = false): ConnectionItem {
  const notes = [shortAddress(connection), connection.onRequest && 'on request', isCurrent && 'current'];
  return {
    label: `$(${iconOf(connection)}) ${plain(connection.name)}`,
    description: plain(notes.filter(Boolean).join(' · ')),
    detail: connection.problem && `$(warning) ${plain(connection.problem)}`,
    connection,
  };
}
