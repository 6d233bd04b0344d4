import { randomUUID } from 'node:crypto';
import { EventEmitter, LogLevel, window, workspace } from 'vscode';
import type { CancellationToken, ExtensionContext, LogOutputChannel } from 'vscode';
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  MessageType,
  RevealOutputChannelOn,
  ShowMessageNotification,
  State,
  TransportKind,
  WorkDoneProgress,
  type LanguageClientOptions,
} from 'vscode-languageclient/node';
import { Refusal } from '../../server/src/core/errors';
import {
  CLIENT_COMMANDS,
  SERVER_COMMANDS,
  SETTINGS_SECTION,
  type Choices,
  type ClientRequests,
  type InitializationOptions,
  type ServerNotifications,
  type ServerRequests,
} from '../../server/src/lsp/protocol';
import type { Passwords } from './connections/passwords';
import { notify, reportingFailure } from './notices';
import { withProgress } from './progress';
import { DOCUMENT_SELECTOR } from './sql-files';
import { steadyHints } from './steady-hints';

export type Change = ServerNotifications['jediSql/changed'];
type Method = keyof ServerRequests;
type Params<M extends Method> = ServerRequests[M]['params'];
type Result<M extends Method> = ServerRequests[M]['result'];

/** The server checks the version that the stored choices carry. */
const CHOICES_KEY = 'choices';

/** Protocol traces hold passwords, so the library gets a channel that never asks for them. */
const NO_TRACE = {
  logLevel: LogLevel.Off,
  onDidChangeLogLevel: new EventEmitter<LogLevel>().event,
  trace: () => undefined,
} as unknown as LogOutputChannel;

/** The language server's process, with typed requests. It starts when it is first needed. */
export class Server {
  readonly output = window.createOutputChannel('JEDI SQL', { log: true });
  readonly client: LanguageClient;
  private readonly changes = new EventEmitter<Change>();
  readonly onDidChange = this.changes.event;
  private readonly remeasured = new EventEmitter<void>();
  /** Fires after the user has asked for something that may bring newer results. */
  readonly onDidRemeasure = this.remeasured.event;
  private starting?: Promise<void>;

  constructor(context: ExtensionContext, passwords: Passwords) {
    const program = { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.ipc };
    this.client = new LanguageClient(SETTINGS_SECTION, 'JEDI SQL', program, this.clientOptions(context));
    this.listen(context, passwords);
  }

  get isStarted(): boolean {
    return this.starting !== undefined;
  }

  /** In an untrusted workspace the process does not exist, so nothing can connect. */
  async start(): Promise<void> {
    if (workspace.isTrusted) await (this.starting ??= this.client.start());
  }

  /** It also revives a server that crashed too often to be restarted unasked. */
  async restart(): Promise<void> {
    await this.stop();
    this.starting = undefined;
    await this.start();
  }

  async stop(): Promise<void> {
    if (this.client.isRunning()) await this.client.stop();
  }

  async request<M extends Method>(
    method: M,
    params: Params<M>,
    token?: CancellationToken,
  ): Promise<Result<M>> {
    if (!workspace.isTrusted) throw new Refusal('No database is opened until you trust this workspace.');
    await this.start();
    if (this.client.state === State.Stopped)
      throw new Refusal('The language server has stopped. Run "JEDI: Restart Language Server".');
    // An undefined token would be sent as a second parameter.
    const answer = await (token
      ? this.client.sendRequest<Result<M>>(method, params, token)
      : this.client.sendRequest<Result<M>>(method, params));
    if (method === 'jediSql/refresh' || method === 'jediSql/report') this.remeasured.fire();
    return answer;
  }

  /** A request that may read a database: it shows its stage, and the user can cancel it. */
  work<M extends Method>(title: string, method: M, params: Params<M>): Promise<Result<M>> {
    return withProgress(title, async (report, token) => {
      const workDoneToken = randomUUID();
      const listener = this.client.onProgress(WorkDoneProgress.type, workDoneToken, report);
      try {
        return await this.request(method, { ...params, workDoneToken }, token);
      } finally {
        listener.dispose();
      }
    });
  }

  private clientOptions(context: ExtensionContext): LanguageClientOptions {
    return {
      documentSelector: DOCUMENT_SELECTOR,
      initializationOptions: (): InitializationOptions => ({
        extended: true,
        choices: context.workspaceState.get<Choices>(CHOICES_KEY),
      }),
      markdown: {
        isTrusted: {
          enabledCommands: [...Object.values(CLIENT_COMMANDS), ...Object.values(SERVER_COMMANDS)],
        },
      },
      middleware: {
        provideInlayHints: steadyHints(context.subscriptions),
        executeCommand: async (command, args, next) => {
          await reportingFailure(() => next(command, args));
          this.remeasured.fire();
        },
      },
      outputChannel: this.output,
      traceOutputChannel: NO_TRACE,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
    };
  }

  private listen(context: ExtensionContext, passwords: Passwords): void {
    const { client, changes } = this;
    context.subscriptions.push(
      client.onRequest('jediSql/password', ({ address }: ClientRequests['jediSql/password']['params']) =>
        passwords.find(address),
      ),
      client.onNotification('jediSql/changed', (change: Change) => changes.fire(change)),
      client.onNotification('jediSql/choicesChanged', (choices: Choices) => {
        void context.workspaceState.update(CHOICES_KEY, choices);
      }),
      client.onNotification(ShowMessageNotification.type, ({ type, message }) => {
        const isWarning = type === MessageType.Warning;
        notify(type === MessageType.Error ? 'error' : isWarning ? 'warning' : 'information', message);
      }),
      client.onDidChangeState(({ newState }) => {
        if (newState === State.Running) changes.fire({ connections: true, data: [], documents: [] });
      }),
      workspace.onDidChangeConfiguration((event) => {
        if (!event.affectsConfiguration(SETTINGS_SECTION) || !client.isRunning()) return;
        void client.sendNotification(DidChangeConfigurationNotification.type, { settings: null });
      }),
    );
  }
}
