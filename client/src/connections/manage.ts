// Changes to a connection that exists.
import { Uri, window, type Disposable } from 'vscode';
import type { ConnectionInfo } from '../../../server/src/lsp/protocol';
import { answered, confirm, notify } from '../notices';
import { plain } from '../plain-text';
import type { Session } from '../session';
import { entryOf, isServer } from './kinds';
import { SettingsFile } from './settings';

export async function removeConnection(session: Session, connection: ConnectionInfo): Promise<void> {
  const { server, passwords } = session;
  const settings = connection.definedIn === 'settings' ? SettingsFile.defining(connection) : undefined;
  if (!settings) return editInProjectFile(connection, 'remove it there');

  const forgotten = isServer(connection) ? 'Its settings and saved password are' : 'Its settings are';
  await confirm(`Remove ${connection.name}?`, `${forgotten} deleted. The database is untouched.`, 'Remove');
  await server.request('jediSql/forgetConnection', { connection: connection.id });
  await settings.removeConnection(connection.name);
  const others = await server.request('jediSql/connections', { reload: true });
  if (!others.some(({ address }) => address === connection.address))
    await passwords.forget(connection.address);
}

export async function makeDefault({ server }: Session, connection: ConnectionInfo): Promise<void> {
  await SettingsFile.for().write('defaultConnection', connection.name);
  await server.request('jediSql/chooseConnection', { connection: connection.id });
}

export async function setOnRequest(connection: ConnectionInfo, onRequest: boolean): Promise<void> {
  if (connection.definedIn === 'project') {
    return editInProjectFile(connection, `set "onRequest": ${onRequest} there`);
  }
  const defining = SettingsFile.defining(connection);
  const entry = defining?.connections[connection.name] ?? entryOf(connection);
  const settings =
    defining ?? SettingsFile.for(isServer(connection) ? undefined : Uri.file(connection.address));
  await settings.saveConnection(connection.name, { ...entry, onRequest: onRequest || undefined });
}

export async function enterPassword(
  { server, passwords }: Session,
  connection: ConnectionInfo,
): Promise<void> {
  const password = await answered(
    window.showInputBox({
      title: plain(`Password for ${connection.name}`),
      prompt: plain(`For ${connection.address}. It is kept in VS Code's secret storage.`),
      password: true,
      ignoreFocusOut: true,
    }),
  );
  await passwords.store(connection.address, password);
  await server.request('jediSql/refresh', { connection: connection.id });
}

/** Offers to enter the password when a server starts to refuse it, or when none was ever given. */
export function watchForRefusedPasswords(session: Session): Disposable {
  let refused: string[] = [];
  return session.server.onDidChange(async (change) => {
    if (!change.connections) return;
    const connections = await session.server.request('jediSql/connections', {}).catch(() => []);
    const refusing = connections.filter((connection) => connection.passwordRefused);
    for (const connection of refusing.filter(({ id }) => !refused.includes(id))) {
      notify('warning', `${connection.name}: ${connection.problem}`, {
        'Enter Password': () => enterPassword(session, connection),
      });
    }
    refused = refusing.map(({ id }) => id);
  });
}

async function editInProjectFile({ name, projectFile }: ConnectionInfo, advice: string): Promise<void> {
  if (projectFile) await window.showTextDocument(Uri.parse(projectFile));
  notify('information', `${name} is defined in jedi-sql.json: ${advice}.`);
}
