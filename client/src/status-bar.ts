import { commands, Disposable, StatusBarAlignment, ThemeColor, window, workspace } from 'vscode';
import type { StatusBarItem, TextEditor } from 'vscode';
import { count } from '../../server/src/core/words';
import type { ConnectionReason, FileStatus } from '../../server/src/lsp/protocol';
import { gathered } from './gathered';
import { capitalized, plain } from './plain-text';
import type { Server } from './server';
import { currentSqlEditor } from './sql-files';

const LONGEST_NAME = 32;

const REASONS: Record<ConnectionReason, string> = {
  directive: 'Named by a directive in this file.',
  choice: 'Chosen for this file.',
  default: 'The default connection.',
  only: 'The only connection.',
  fits: 'Its tables fit this file.',
};

/** Shows the connection of the SQL file at hand, and switches it on a click. */
export function showStatusBar(server: Server): Disposable {
  const item = window.createStatusBarItem('jediSql.connection', StatusBarAlignment.Left);
  item.name = 'JEDI SQL Connection';

  const update = gathered(100, async () => {
    const editor = currentSqlEditor();
    const status = editor && (await statusAt(server, editor).catch(() => undefined));
    const hasSql = status !== undefined && !status.hasNoSql;
    void commands.executeCommand(
      'setContext',
      'jediSql.editorHasSql',
      hasSql && editor === window.activeTextEditor,
    );
    if (!hasSql) return item.hide();
    describe(item, status);
    item.show();
  });

  update();
  return Disposable.from(
    item,
    server.onDidChange(update),
    window.onDidChangeActiveTextEditor(update),
    window.onDidChangeVisibleTextEditors(update),
    window.onDidChangeTextEditorSelection(({ textEditor }) => textEditor === currentSqlEditor() && update()),
    workspace.onDidOpenTextDocument(update),
  );
}

async function statusAt(server: Server, { document, selection }: TextEditor): Promise<FileStatus> {
  if (!workspace.isTrusted) return { pending: 0 };
  const position = server.client.code2ProtocolConverter.asPosition(selection.active);
  return server.request('jediSql/fileStatus', { uri: document.uri.toString(), position });
}

function describe(
  item: StatusBarItem,
  { connection, reason, problem, pending, unchecked }: FileStatus,
): void {
  const hasFailed = connection?.state === 'failed';
  item.backgroundColor = hasFailed ? new ThemeColor('statusBarItem.warningBackground') : undefined;
  item.command = workspace.isTrusted ? 'jediSql.switchConnection' : 'workbench.trust.manage';

  const show = (icon: string, text: string, details: (string | false | undefined)[]): void => {
    item.text = `$(${icon}) ${plain(text)}`;
    item.tooltip = details.flatMap((line) => (line ? [plain(capitalized(line))] : [])).join('\n');
  };
  if (!workspace.isTrusted) {
    return show('shield', 'JEDI: restricted', ['No database is opened until you trust this workspace.']);
  }
  if (!connection)
    return show('database', 'JEDI: no connection', [
      problem,
      'Nothing is checked. Click to choose or add one.',
    ]);

  const { name, state, onRequest } = connection;
  const note = state === 'not-chosen' ? ' (not connected)' : onRequest ? ' (on request)' : '';
  const gap = unchecked && !note && !hasFailed ? ` · ${count(unchecked.queries)} not checked` : '';
  const shortName = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
  show(hasFailed ? 'warning' : pending > 0 ? 'sync~spin' : 'database', `JEDI: ${shortName}${note}${gap}`, [
    connection.address,
    connection.problem,
    reason && REASONS[reason],
    connection.schemaOnly && 'A schema without rows: only what its constraints prove is known.',
    unchecked &&
      `${count(unchecked.queries)} of ${count(unchecked.of, 'query', 'queries')} not fully checked: ${unchecked.reason}`,
    pending > 0 && 'Profiling…',
    'Click to switch the connection.',
  ]);
}
