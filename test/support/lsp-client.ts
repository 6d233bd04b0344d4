// An editor for tests and the benchmark. It drives the built server over standard input and output:
//
//   const editor = await LspClient.start({ folders: [folder] });
//   const file = editor.open(path.join(folder, 'q.sql'), 'SELECT * FROM a JOIN b ON …');
//   await file.hoverUntil('JOIN', /many-to-one/);
//   await editor.stop();
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { TextDocument } from 'vscode-languageserver-textdocument';
import * as lsp from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import type { InitializationOptions, ServerRequests } from '../../server/src/lsp/protocol';

export interface ClientOptions {
  folders?: string[];
  /** Default: an extended client, as the VS Code extension is. */
  options?: InitializationOptions;
  /** The `jediSql` section, or a function from a folder's URI to it. */
  settings?: object | ((scopeUri?: string) => object);
  /** Replaces the capabilities of a full-featured editor. */
  capabilities?: lsp.ClientCapabilities;
  /** By address. */
  passwords?: Record<string, string>;
  /** Arguments for Node. Default: `jedi-sql lsp --stdio` from dist/ in the working folder. */
  command?: string[];
}

const CAPABILITIES: lsp.ClientCapabilities = {
  textDocument: { hover: { contentFormat: ['markdown'] } },
  workspace: { configuration: true, workspaceFolders: true, inlayHint: { refreshSupport: true } },
  window: { showDocument: { support: true } },
};
const PATIENCE_MILLISECONDS = 60_000;

export class LspClient {
  /** Every request and notification from the server, in order. */
  readonly received: { method: string; params: unknown }[] = [];
  readonly process: ChildProcessWithoutNullStreams;
  readonly connection: lsp.MessageConnection;
  readonly exited: Promise<unknown>;

  static async start(options: ClientOptions = {}): Promise<LspClient> {
    const client = new LspClient(options);
    await client.initialize();
    return client;
  }

  /** `fields` replace those of the request. */
  async initialize(fields: Partial<lsp.InitializeParams> = {}): Promise<lsp.InitializeResult> {
    const { options } = this;
    const result = await this.connection.sendRequest<lsp.InitializeResult>('initialize', {
      processId: null,
      rootUri: null,
      workspaceFolders: options.folders?.map((folder) => ({
        uri: uriOf(folder),
        name: path.basename(folder),
      })),
      capabilities: options.capabilities ?? CAPABILITIES,
      initializationOptions: options.options ?? { extended: true },
      ...fields,
    });
    this.notify('initialized', {});
    return result;
  }

  constructor(readonly options: ClientOptions) {
    this.process = spawn(
      process.execPath,
      options.command ?? [path.resolve('dist/cli.js'), 'lsp', '--stdio'],
    );
    this.process.stderr.pipe(process.stderr);
    this.exited = once(this.process, 'exit');
    this.connection = lsp.createMessageConnection(this.process.stdout, this.process.stdin);
    void this.exited.then(() => this.connection.dispose());
    this.connection.onNotification((method, params) => void this.received.push({ method, params }));
    this.connection.onUnhandledProgress((params) => this.received.push({ method: '$/progress', params }));
    this.connection.onRequest((method, params) => {
      this.received.push({ method, params });
      return this.answer(method, params);
    });
    this.connection.listen();
  }

  get log(): string {
    return this.messages<lsp.LogMessageParams>('window/logMessage')
      .map(({ message }) => message)
      .join('\n');
  }

  messages<T>(method: string): T[] {
    return this.received.filter((message) => message.method === method).map(({ params }) => params as T);
  }

  /** Each list of diagnostics that has been published for a path or URI. */
  published(file: string): lsp.Diagnostic[][] {
    return this.messages<lsp.PublishDiagnosticsParams>('textDocument/publishDiagnostics')
      .filter(({ uri }) => uri === uriOf(file))
      .map(({ diagnostics }) => diagnostics);
  }

  open(file: string, text: string, languageId = 'sql'): OpenFile {
    const uri = uriOf(file);
    this.notify('textDocument/didOpen', { textDocument: { uri, languageId, version: 1, text } });
    return new OpenFile(this, TextDocument.create(uri, languageId, 1, text));
  }

  request<M extends keyof ServerRequests>(
    method: M,
    params: ServerRequests[M]['params'],
    token = lsp.CancellationToken.None,
  ): Promise<ServerRequests[M]['result']> {
    return this.connection.sendRequest(method, params, token);
  }

  execute({ command, arguments: values }: Omit<lsp.Command, 'title'>): Promise<unknown> {
    return this.connection.sendRequest('workspace/executeCommand', { command, arguments: values });
  }

  configure(settings: ClientOptions['settings']): void {
    this.options.settings = settings;
    this.notify('workspace/didChangeConfiguration', { settings: null });
  }

  notify(method: string, params?: object): void {
    void (params
      ? this.connection.sendNotification(method, params)
      : this.connection.sendNotification(method));
  }

  async stop(): Promise<void> {
    if (this.process.exitCode !== null || this.process.signalCode !== null) return;
    await this.connection.sendRequest('shutdown');
    this.notify('exit');
    await this.exited;
  }

  private answer(method: string, params: unknown): unknown {
    const { settings, passwords } = this.options;
    if (method === 'jediSql/password') return passwords?.[(params as { address: string }).address] ?? null;
    if (method === 'workspace/applyEdit') return { applied: true };
    if (method === 'window/showDocument') return { success: true };
    if (method !== 'workspace/configuration') return null;
    return (params as lsp.ConfigurationParams).items.map(({ scopeUri }) =>
      typeof settings === 'function' ? settings(scopeUri) : (settings ?? null),
    );
  }
}

/** Places are named by their text: the first occurrence, or with `$0` in it, that point of it. */
export class OpenFile {
  constructor(
    private readonly client: LspClient,
    readonly document: TextDocument,
  ) {}

  get uri(): string {
    return this.document.uri;
  }

  get text(): string {
    return this.document.getText();
  }

  get diagnostics(): lsp.Diagnostic[] {
    return this.client.published(this.uri).at(-1) ?? [];
  }

  positionOf(place: string): lsp.Position {
    return this.document.positionAt(
      this.offsetOf(place.replace('$0', '')) + Math.max(0, place.indexOf('$0')),
    );
  }

  replace(old: string, newText: string): void {
    const start = this.offsetOf(old);
    const range = {
      start: this.document.positionAt(start),
      end: this.document.positionAt(start + old.length),
    };
    this.apply([{ range, newText }]);
  }

  apply(edits: lsp.TextEdit[]): void {
    const contentChanges = edits
      .toSorted((a, b) => this.document.offsetAt(b.range.start) - this.document.offsetAt(a.range.start))
      .map(({ range, newText }) => ({ range, text: newText }));
    const version = this.document.version + 1;
    TextDocument.update(this.document, contentChanges, version);
    this.client.notify('textDocument/didChange', {
      textDocument: { uri: this.uri, version },
      contentChanges,
    });
  }

  /** The hover's text; empty when there is none. */
  async hover(place: string): Promise<string> {
    const hover = await this.ask<lsp.Hover | null>('hover', { position: this.positionOf(place) });
    return (hover?.contents as lsp.MarkupContent | undefined)?.value ?? '';
  }

  hoverUntil(place: string, pattern: RegExp): Promise<string> {
    return until(
      () => this.hover(place),
      (text) => pattern.test(text),
    );
  }

  /** Waits until the diagnostics include one with this code, and gives it. */
  async diagnostic(code: string): Promise<lsp.Diagnostic> {
    const isIt = (diagnostic: lsp.Diagnostic): boolean => diagnostic.code === code;
    const all = await until(
      () => this.diagnostics,
      (diagnostics) => diagnostics.some(isIt),
    );
    return all.find(isIt) as lsp.Diagnostic;
  }

  codeActions(place: string): Promise<lsp.CodeAction[]> {
    const start = this.positionOf(place);
    return this.ask('codeAction', {
      range: { start, end: start },
      context: { diagnostics: this.diagnostics },
    });
  }

  /** With `triggerCharacter`, as an editor asks by itself after that key. */
  async completions(place: string, triggerCharacter?: string): Promise<lsp.CompletionItem[]> {
    const answer = await this.ask<lsp.CompletionItem[] | lsp.CompletionList>('completion', {
      position: this.positionOf(place),
      context: triggerCharacter && {
        triggerKind: lsp.CompletionTriggerKind.TriggerCharacter,
        triggerCharacter,
      },
    });
    return Array.isArray(answer) ? answer : answer.items;
  }

  definition(place: string): Promise<lsp.Location | null> {
    return this.ask('definition', { position: this.positionOf(place) });
  }

  inlayHints(lines = this.document.lineCount): Promise<lsp.InlayHint[]> {
    return this.ask('inlayHint', { range: lsp.Range.create(0, 0, lines, 0) });
  }

  close(): void {
    this.client.notify('textDocument/didClose', { textDocument: { uri: this.uri } });
  }

  private offsetOf(text: string): number {
    const offset = this.text.indexOf(text);
    if (offset < 0) throw new Error(`the file does not hold ${text}`);
    return offset;
  }

  private ask<T>(feature: string, params: object): Promise<T> {
    const textDocument = { uri: this.uri };
    return this.client.connection.sendRequest(`textDocument/${feature}`, { textDocument, ...params });
  }
}

/** Asks until the answer passes. If it never does, the error shows the last one. */
export async function until<T>(
  ask: () => T | Promise<T>,
  passes: (answer: T) => unknown = Boolean,
): Promise<T> {
  const deadline = performance.now() + PATIENCE_MILLISECONDS;
  for (;;) {
    const answer = await ask();
    if (passes(answer)) return answer;
    if (performance.now() > deadline) throw new Error(`gave up waiting; last saw ${JSON.stringify(answer)}`);
    await sleep(25);
  }
}

export function uriOf(file: string): string {
  return path.isAbsolute(file) ? URI.file(file).toString() : file;
}
