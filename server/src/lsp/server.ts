import {
  CodeActionKind,
  DidChangeConfigurationNotification,
  DidChangeWatchedFilesNotification,
  TextDocumentSyncKind,
  WatchKind,
  type CancellationToken,
  type InitializeParams,
  type ServerCapabilities,
} from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { Refusal } from '../core/errors';
import { DATABASE_FILES } from './connections/find-databases';
import { Context } from './context';
import { codeActions } from './features/code-actions';
import { completion, COMPLETION_TRIGGERS } from './features/completion';
import { definition } from './features/definition';
import { hover } from './features/hover';
import { connectInTurn } from './lifecycle';
import { Peer } from './peer';
import { SERVER_COMMANDS, SETTINGS_SECTION, type WithProgress } from './protocol';
import { REQUESTS } from './requests';
import { answer } from './requests/call';
import { executeCommand } from './requests/commands';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, save: true, change: TextDocumentSyncKind.Incremental },
  hoverProvider: true,
  definitionProvider: true,
  inlayHintProvider: true,
  completionProvider: { triggerCharacters: COMPLETION_TRIGGERS },
  executeCommandProvider: { commands: Object.values(SERVER_COMMANDS) },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};
const ACTION_KINDS = { codeActionKinds: [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite] };
const DDL_FILES = '**/*.{sql,sq,sqm}';

/** Serves one editor, on standard input and output unless the process was started with `--node-ipc`. */
export function startServer({ workerPath }: { workerPath: string }): void {
  // With this flag the library also sends stray console output to the log, where it cannot break the stream.
  if (!process.argv.includes('--node-ipc') && !process.argv.includes('--stdio')) process.argv.push('--stdio');
  const connection = connectInTurn();
  connection.onInitialize((params) => {
    const context = new Context(new Peer(connection, params), workerPath);
    followDocuments(context);
    answerRequests(context);
    connection.onInitialized(() => followWorkspace(context, params));
    connection.onShutdown(() => context.close());
    const codeActionProvider = context.peer.takesActionLiterals ? ACTION_KINDS : true;
    return { capabilities: { ...CAPABILITIES, codeActionProvider }, serverInfo: { name: 'jedi-sql' } };
  });
  connection.listen();
}

function followDocuments({ peer: { connection }, files, workspace }: Context): void {
  connection.onDidOpenTextDocument(({ textDocument }) => files.open(textDocument));
  connection.onDidChangeTextDocument((params) => files.edit(params));
  connection.onDidSaveTextDocument(({ textDocument }) => {
    files.save(textDocument.uri);
    workspace.onFileEvent(textDocument.uri);
  });
  connection.onDidCloseTextDocument(({ textDocument }) => files.close(textDocument.uri));
}

function followWorkspace(
  { peer, workspace }: Context,
  { workspaceFolders, rootUri, rootPath }: InitializeParams,
): void {
  const { connection } = peer;
  const supported = peer.capabilities.workspace;
  const uris = (folders: { uri: string }[]): string[] => folders.map(({ uri }) => uri);
  const root = rootUri || (rootPath && URI.file(rootPath).toString());
  workspace.changeRoots(workspaceFolders?.length ? uris(workspaceFolders) : root ? [root] : []);
  if (supported?.workspaceFolders) {
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) =>
      workspace.changeRoots(uris(added), uris(removed)),
    );
  }

  connection.onDidChangeConfiguration(({ settings }) =>
    workspace.reloadSettings(settings?.[SETTINGS_SECTION]),
  );
  if (supported?.didChangeConfiguration?.dynamicRegistration) {
    peer.detach(
      connection.client.register(DidChangeConfigurationNotification.type, { section: SETTINGS_SECTION }),
    );
  }

  connection.onDidChangeWatchedFiles(({ changes }) =>
    changes.forEach(({ uri }) => workspace.onFileEvent(uri)),
  );
  if (supported?.didChangeWatchedFiles?.dynamicRegistration) {
    const watchers = [
      { globPattern: DATABASE_FILES, kind: WatchKind.Create | WatchKind.Delete },
      { globPattern: DDL_FILES },
    ];
    peer.detach(connection.client.register(DidChangeWatchedFilesNotification.type, { watchers }));
  }
}

function answerRequests(context: Context): void {
  const { connection } = context.peer;
  /** A file that closes during a request leaves nothing to say, which is no error. */
  const quietly =
    <P, R>(feature: (params: P, context: Context) => Promise<R>) =>
    (params: P): Promise<R | null> =>
      feature(params, context).catch((error: unknown) => {
        if (error instanceof Refusal) return null;
        throw error;
      });
  connection.onHover(quietly(hover));
  connection.onDefinition(quietly(definition));
  connection.onCodeAction(quietly(codeActions));
  connection.onCompletion(quietly(completion));
  connection.languages.inlayHint.on(quietly(async (params) => context.files.inlayHints(params)));
  connection.onExecuteCommand((params, token) =>
    answer(context, params, token, (call) => executeCommand(params, call)),
  );
  for (const [method, handle] of Object.entries(REQUESTS)) {
    connection.onRequest(method, (params: WithProgress | undefined, token: CancellationToken) =>
      answer<unknown>(context, params ?? {}, token, (call) => handle((params ?? {}) as never, call)),
    );
  }
}
