import { workspace, type ExtensionContext } from 'vscode';
import { registerCommands } from './commands';
import { watchForRefusedPasswords } from './connections/manage';
import { Passwords } from './connections/passwords';
import { gathered } from './gathered';
import { serveRules } from './manual';
import { Server } from './server';
import { isSql } from './sql-files';
import { showStatusBar } from './status-bar';
import { showViews } from './tree/views';

let running: Server | undefined;

export function activate(context: ExtensionContext): void {
  const passwords = new Passwords(context.secrets);
  const server = (running = new Server(context, passwords));
  const session = { context, server, passwords };
  // Any source file activates the extension, and one without SQL must not cost a process.
  const startForSql = gathered(50, async () => {
    if (!server.isStarted && workspace.textDocuments.some(isSql)) await server.start();
  });
  context.subscriptions.push(
    registerCommands(session),
    serveRules(context),
    showViews(server),
    showStatusBar(server),
    watchForRefusedPasswords(session),
    workspace.onDidGrantWorkspaceTrust(startForSql),
    workspace.onDidOpenTextDocument(startForSql),
    workspace.onDidChangeTextDocument(startForSql),
    workspace.onDidChangeConfiguration(startForSql),
  );
  startForSql();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
