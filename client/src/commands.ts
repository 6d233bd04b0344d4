import { commands, ConfigurationTarget, Disposable, env, Uri, workspace } from 'vscode';
import type { Location } from 'vscode-languageclient';
import { Refusal } from '../../server/src/core/errors';
import { CLIENT_COMMANDS, SETTINGS_SECTION } from '../../server/src/lsp/protocol';
import type { ConnectionInfo, Evidence, Target } from '../../server/src/lsp/protocol';
import { addConnection } from './connections/add';
import { pickConnection, switchConnection } from './connections/choose';
import { importFromSqltools } from './connections/import-sqltools';
import { isServer } from './connections/kinds';
import { enterPassword, makeDefault, removeConnection, setOnRequest } from './connections/manage';
import { openExample } from './example';
import { showManual } from './manual';
import { reportingFailure } from './notices';
import { ReportPanel } from './panels/report-panel';
import { RowsPanel } from './panels/rows-panel';
import { exportOpenReport, profileFile, profileJoin, profileTable, reviewSchema } from './profiling';
import type { Session } from './session';
import { currentSqlEditor, openSql, reveal } from './sql-files';
import { goToTable, ignoreForGood, pin } from './tree/actions';
import type { Subjects } from './tree/node';

/** The palette passes no argument, a tree's menu passes the row, and a link passes what the protocol says. */
type Handlers = Record<string, (argument: never) => unknown>;

export function registerCommands(session: Session): Disposable {
  const handlers = { ...reportCommands(session), ...connectionCommands(session), ...otherCommands(session) };
  return Disposable.from(
    ...Object.entries(handlers).map(([id, run]) =>
      commands.registerCommand(id, (argument) => reportingFailure(() => run(argument as never))),
    ),
  );
}

/** VS Code passes nothing for a row that it is redrawing. */
function needingArgument<T>(run: (argument: T) => unknown): (argument?: T) => unknown {
  return (argument) => {
    if (!argument) throw new Refusal('That row has just changed. Please try again.');
    return run(argument);
  };
}

function reportCommands(session: Session): Handlers {
  const reports = new ReportPanel(session);
  const rows = new RowsPanel(session);
  return {
    'jediSql.profileJoin': () => profileJoin(session, reports),
    'jediSql.profileFile': (from?: Subjects | Uri) =>
      profileFile(session, reports, from instanceof Uri ? from : from?.file),
    'jediSql.profileTable': () => profileTable(session, reports),
    'jediSql.reviewSchema': (row?: Subjects) => reviewSchema(session, reports, row?.connection),
    'jediSql.exportReport': () => exportOpenReport(session, reports),
    [CLIENT_COMMANDS.showProfile]: needingArgument((from: Target | { target: Target }) =>
      reports.show('Profiling', { kind: 'target', target: 'target' in from ? from.target : from }),
    ),
    [CLIENT_COMMANDS.showRows]: needingArgument((from: Evidence | { evidence: Evidence }) =>
      rows.show('evidence' in from ? from.evidence : from),
    ),
  };
}

function connectionCommands(session: Session): Handlers {
  const fileOf = (from?: { uri?: string; file?: Uri }): Uri | undefined =>
    from?.uri ? Uri.parse(from.uri) : (from?.file ?? currentSqlEditor()?.document.uri);

  /** Acts on the connection of a row or a link, or else on one that the user picks. */
  const onConnection =
    (
      question: string,
      isOffered: (connection: ConnectionInfo) => boolean,
      act: (connection: ConnectionInfo) => Promise<void>,
    ) =>
    async (from?: { connection?: ConnectionInfo | string }): Promise<void> => {
      const given = from?.connection ?? (await pickConnection(session, question, isOffered));
      await act(typeof given === 'string' ? await connectionById(session, given) : given);
    };

  return {
    [CLIENT_COMMANDS.addConnection]: (from?: { uri?: string }) => addConnection(session, fileOf(from)),
    [CLIENT_COMMANDS.switchConnection]: (from?: { uri?: string }) => switchConnection(session, fileOf(from)),
    'jediSql.importConnections': () => importFromSqltools(session),
    [CLIENT_COMMANDS.enterPassword]: onConnection('Enter the password of', isServer, (connection) =>
      enterPassword(session, connection),
    ),
    'jediSql.removeConnection': onConnection(
      'Remove',
      ({ definedIn }) => definedIn !== 'found',
      (connection) => removeConnection(session, connection),
    ),
    'jediSql.makeDefault': onConnection(
      'Use by default',
      () => true,
      (connection) => makeDefault(session, connection),
    ),
    'jediSql.profileOnRequest': onConnection(
      'Profile only on request',
      ({ onRequest }) => !onRequest,
      (connection) => setOnRequest(connection, true),
    ),
    'jediSql.profileAutomatically': onConnection(
      'Profile automatically',
      ({ onRequest }) => onRequest,
      (connection) => setOnRequest(connection, false),
    ),
  };
}

function otherCommands({ context, server }: Session): Handlers {
  return {
    'jediSql.refresh': () => server.request('jediSql/refresh', {}),
    'jediSql.refreshItem': needingArgument(({ stale = {} }: Subjects) =>
      server.request('jediSql/refresh', stale),
    ),
    'jediSql.reveal': (location: Location) => reveal(location, { preserveFocus: true }),
    'jediSql.goToTable': needingArgument(({ table }: Subjects) => table && goToTable(server, table)),
    'jediSql.copy': needingArgument(({ text }: Subjects) => text && env.clipboard.writeText(text)),
    'jediSql.pin': needingArgument(({ dependency }: Subjects) => dependency && pin(server, dependency)),
    'jediSql.ignore': needingArgument(({ finding }: Subjects) => finding && ignoreForGood(finding)),
    'jediSql.openMigration': openSql,
    'jediSql.toggleInlayHints': toggleInlayHints,
    'jediSql.openExample': () => openExample(context),
    'jediSql.getStarted': () =>
      commands.executeCommand('workbench.action.openWalkthrough', `${context.extension.id}#start`),
    'jediSql.openManual': () => showManual(context, 'editor.md'),
    'jediSql.showRules': () => showManual(context, 'rules.md'),
    'jediSql.showOutput': () => server.output.show(),
    'jediSql.restartServer': () => server.restart(),
  };
}

async function connectionById({ server }: Session, id: string): Promise<ConnectionInfo> {
  const connection = (await server.request('jediSql/connections', {})).find((other) => other.id === id);
  if (!connection) throw new Refusal('That connection no longer exists.');
  return connection;
}

/** Changes the setting where it is in force, since a workspace's value would hide a change of the user's. */
async function toggleInlayHints(): Promise<void> {
  const settings = workspace.getConfiguration(SETTINGS_SECTION);
  const inWorkspace = settings.inspect('inlayHints')?.workspaceValue !== undefined;
  const target = inWorkspace ? ConfigurationTarget.Workspace : ConfigurationTarget.Global;
  await settings.update('inlayHints', !settings.get('inlayHints'), target);
}
