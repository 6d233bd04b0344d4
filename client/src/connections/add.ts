import path from 'node:path';
import { CancellationError, window, workspace, type OpenDialogOptions, type Uri } from 'vscode';
import type { ConnectionEntry } from '../../../server/src/config/entries';
import { messageOf } from '../../../server/src/core/errors';
import { count } from '../../../server/src/core/words';
import { answered, notify } from '../notices';
import type { Session } from '../session';
import { Form, Revisit, type Step } from './form';
import { importFromSqltools, sqltoolsConnections } from './import-sqltools';
import { saveConnection, type NewConnection } from './save';
import { ServerForm } from './server-form';
import { SettingsFile, unusedName } from './settings';

type Tested = NewConnection & { tables: number };

/** Asks for a database, tests it and saves it. It becomes the connection of `file`. */
export async function addConnection(session: Session, file?: Uri): Promise<void> {
  const importable = sqltoolsConnections().connections.length;
  const kinds = [
    { label: '$(file) SQLite file', ask: askForSqlite },
    { label: '$(server) MySQL or MariaDB server', ask: askForServer },
    { label: '$(folder) Folder of migrations', description: 'no database needed', ask: askForMigrations },
    { label: '$(file-code) Schema file or dump', description: 'no database needed', ask: askForDump },
    { label: '$(cloud-download) Import from SQLTools', description: count(importable, 'connection') },
  ];
  const { ask } = await answered(
    window.showQuickPick(importable > 0 ? kinds : kinds.slice(0, -1), {
      title: 'Add Connection',
      placeHolder: 'Where is your data? It is only ever read.',
    }),
  );
  if (!ask) return importFromSqltools(session);

  const settings = SettingsFile.for(file);
  const tested = await ask(session, settings);
  const connection = await saveConnection(session, settings, tested);
  await session.server.request('jediSql/chooseConnection', {
    connection: connection.id,
    uri: file?.toString(),
  });
  notify('information', `Connected to ${tested.name}: ${count(tested.tables, 'table')}.`);
}

function askForSqlite(session: Session, settings: SettingsFile): Promise<Tested> {
  const filters = { 'SQLite databases': ['db', 'sqlite', 'sqlite3', 'db3'], 'All files': ['*'] };
  return askForPath(session, settings, 'path', { title: 'Choose a SQLite file', filters });
}

function askForMigrations(session: Session, settings: SettingsFile): Promise<Tested> {
  const dialog = { title: 'Choose the folder of migrations', canSelectFolders: true, canSelectFiles: false };
  return askForPath(session, settings, 'schema', dialog);
}

function askForDump(session: Session, settings: SettingsFile): Promise<Tested> {
  const filters = { SQL: ['sql', 'ddl'], 'All files': ['*'] };
  return askForPath(session, settings, 'schema', { title: 'Choose a schema file or dump', filters });
}

async function askForPath(
  session: Session,
  settings: SettingsFile,
  key: 'path' | 'schema',
  dialog: OpenDialogOptions,
): Promise<Tested> {
  const defaultUri = workspace.workspaceFolders?.[0]?.uri;
  const [file] = await answered(window.showOpenDialog({ ...dialog, openLabel: 'Connect', defaultUri }));
  const entry = { [key]: file.fsPath };
  const tables = await test(session, settings, entry);
  return { name: unusedName(path.parse(file.fsPath).name, await namesInUse(session)), entry, tables };
}

async function askForServer(session: Session, settings: SettingsFile): Promise<Tested> {
  const server = new ServerForm();
  const taken = await namesInUse(session);
  let tables = 0;
  let name = '';
  let onRequest: true | undefined;

  const connect: Step = async () => {
    try {
      tables = await test(session, settings, server.entry, server.password);
    } catch (error) {
      if (error instanceof CancellationError) throw new Revisit(server.steps[0]);
      throw new Revisit(server.stepToBlame(messageOf(error)), messageOf(error));
    }
  };
  const askName: Step = async (form) => {
    const { database, host } = server.entry;
    const typed = await form.text({
      name: 'Name',
      prompt: `Connected: ${count(tables, 'table')}. Name this connection.`,
      value: name || unusedName(database ?? host ?? 'mysql', taken),
      problemOf: (text) => {
        if (taken.includes(text.trim())) return 'Another connection has this name.';
        return text.trim() ? undefined : 'Type a name.';
      },
    });
    name = typed.trim();
  };
  const askWhen: Step = async (form) => {
    const when = await form.choice('Profiling reads whole tables. When may it do so?', [
      { label: 'Automatically', detail: 'When a SQL file is open. Suits a development database.' },
      { label: 'Only on request', detail: 'When you ask for it. Suits a large or busy server.', asked: true },
    ]);
    onRequest = when.asked || undefined;
  };

  await new Form('Add Connection').run([...server.steps, connect, askName, askWhen]);
  return { name, entry: { ...server.entry, onRequest }, password: server.password, tables };
}

async function test(
  { server }: Session,
  settings: SettingsFile,
  entry: ConnectionEntry,
  password?: string,
): Promise<number> {
  const spec = settings.resolve(entry, password);
  return (await server.work('Testing the connection', 'jediSql/testConnection', { spec })).tables;
}

async function namesInUse({ server }: Session): Promise<string[]> {
  return (await server.request('jediSql/connections', {})).map(({ name }) => name);
}
