import { setTimeout as sleep } from 'node:timers/promises';
import type * as lsp from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import type { Syntax } from '../../core/catalog';
import { obtain } from '../../core/collections';
import { LimitReached, Refusal } from '../../core/errors';
import { isProgram, type Language } from '../../core/languages';
import type { Range, TextEdit } from '../../core/range';
import type { Statement } from '../../core/statement';
import { count } from '../../core/words';
import { findSql, type SqlText } from '../../sql/file';
import { editsInFile, rangeInFile } from '../../sql/placement';
import type { Connections } from '../connections/connections';
import type { Session } from '../connections/session';
import type { Scope, Workspace } from '../connections/workspace';
import { untilAborted } from '../work/timing';
import type { Analyses } from './analyses';
import type { Analysis } from './analysis';
import { layOut, syntaxOf, type Entry, type Layout } from './layout';
import { LARGE_TEXT, readQueries, readQueriesInThread } from './read-queries';
import { Typing } from './typing';

export interface FileHost {
  workspace: Workspace;
  connections: Connections;
  analyses: Analyses;
  readerPath: string;
  grammarFolder: string;
}

const LARGE_TEXT_PAUSE_MILLISECONDS = 500;
const PROGRAM_TOO_LARGE = `the editor looks for no SQL in source of more than ${count(LARGE_TEXT, 'character')}; the command line does`;

/** An open script, or a program that seems to hold SQL. */
export class SqlFile {
  /** The latest finished layout, which an edit may have overtaken. */
  layout?: Layout;
  readonly typing = new Typing();

  private building?: Promise<void>;
  private isOutdated = true;
  private texts?: Promise<SqlText[]>;
  private readings = new Map<string, Promise<Statement[]>>();
  /** Aborts when the text changes. */
  private lifetime = new AbortController();
  private held = new Set<Analysis>();
  private syntax: Syntax;
  private fitted?: Session;
  private readonly closing = new AbortController();

  constructor(
    readonly document: TextDocument,
    private readonly language: Language,
    private readonly host: FileHost,
    /** Called when a measurement of one of its statements has news. */
    private readonly onNews: () => void,
  ) {
    this.syntax = { dialect: document.languageId === 'mysql' ? 'mysql' : 'sqlite' };
  }

  get uri(): string {
    return this.document.uri;
  }

  get isProgram(): boolean {
    return isProgram(this.language);
  }

  get whileOpen(): AbortSignal {
    return this.closing.signal;
  }

  get sessions(): Session[] {
    return [...(this.layout?.links.values() ?? [])].flatMap((link) => link.session ?? []);
  }

  edit(change: lsp.TextDocumentContentChangeEvent, version: number): void {
    TextDocument.update(this.document, [change], version);
    this.forgetText();
  }

  /** After a change to settings, choices or connections. */
  relink(): void {
    this.isOutdated = true;
  }

  /** The layout of the text as it is when the promise resolves. */
  async current(): Promise<Layout> {
    await this.host.workspace.settled;
    for (;;) {
      if (this.whileOpen.aborted) throw new Refusal('the file was closed');
      if (this.layout && !this.isOutdated && !this.building) return this.layout;
      const { signal } = this.lifetime;
      try {
        await (this.building ??= this.build().finally(() => (this.building = undefined)));
      } catch (error) {
        if (!signal.aborted) throw error;
      }
    }
  }

  /** Converts a range within a statement. */
  rangeOf({ statement }: Pick<Entry, 'statement'>, range: Range): lsp.Range {
    return this.positionsOf(rangeInFile(statement, range));
  }

  /** Converts edits of a statement. Undefined if the program's string cannot hold them. */
  editsOf({ statement }: Pick<Entry, 'statement'>, edits: readonly TextEdit[]): lsp.TextEdit[] | undefined {
    return editsInFile(statement, edits)?.map(({ range, text }) => ({
      range: this.positionsOf(range),
      newText: text,
    }));
  }

  positionsOf({ start, end }: Range): lsp.Range {
    return { start: this.document.positionAt(start), end: this.document.positionAt(end) };
  }

  offsetsOf({ start, end }: lsp.Range): Range {
    return { start: this.document.offsetAt(start), end: this.document.offsetAt(end) };
  }

  close(): void {
    this.closing.abort();
    this.forgetText();
    this.holdOnly([]);
  }

  private forgetText(): void {
    this.lifetime.abort();
    this.lifetime = new AbortController();
    this.texts = undefined;
    this.readings = new Map();
    this.isOutdated = true;
  }

  private async build(): Promise<void> {
    const { workspace, connections, analyses } = this.host;
    await workspace.settled;
    const scope = workspace.scopeOf(this.uri);
    if (!scope || this.whileOpen.aborted) throw new Refusal('the file was closed');
    const { signal } = this.lifetime;
    const { uri, syntax, fitted } = this;
    const { version } = this.document;
    this.isOutdated = false;
    let layout: Layout = { version, scope, entries: [], links: new Map() };
    try {
      // A program without SQL gets no link, and so starts no worker.
      if (await this.holdsSql(scope))
        layout = await layOut({
          ...{ uri, scope, connections, fitted, version, syntax },
          read: (wanted) => untilAborted(signal, this.read(wanted)),
          hold: (subject) => {
            signal.throwIfAborted();
            const analysis = analyses.hold(subject, scope.settingsKey, this.onNews);
            this.held.add(analysis);
            return analysis;
          },
        });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      layout = { ...layout, problem: error.message };
    }
    signal.throwIfAborted();

    const [first] = layout.links.values();
    const unnamed = layout.links.get(undefined);
    this.syntax = (first && syntaxOf(first)) ?? syntax;
    if (unnamed?.reason === 'fits') this.fitted = unnamed.session;
    this.holdOnly(layout.entries.flatMap((entry) => entry.analysis ?? []));
    this.layout = layout;
  }

  private async holdsSql({ settings }: Scope): Promise<boolean> {
    if (this.isProgram && !settings.sourceFiles) return false;
    const { length } = this.document.getText();
    const { fileMegabytes } = settings.limits;
    if (length > fileMegabytes * 2 ** 20)
      throw new LimitReached(`this file is larger than ${count(fileMegabytes)} MB`, 'fileMegabytes');
    if (!this.isProgram) return true;
    if (length > LARGE_TEXT) throw new Refusal(PROGRAM_TOO_LARGE);
    return (await this.sqlTexts()).length > 0;
  }

  private sqlTexts(): Promise<SqlText[]> {
    return (this.texts ??= findSql(this.document.getText(), this.language, this.host.grammarFolder));
  }

  private read(syntax: Syntax): Promise<Statement[]> {
    const key = [syntax.dialect, !syntax.ansiQuotes, !syntax.noBackslashEscapes].join();
    const { signal } = this.lifetime;
    const isLarge = this.document.getText().length > LARGE_TEXT;
    const start = async (): Promise<Statement[]> => {
      const reading = { texts: await this.sqlTexts(), syntax };
      if (!isLarge) return readQueries(reading);
      // Copying the text to a thread is too dear to do for each keystroke.
      if (this.layout) await sleep(LARGE_TEXT_PAUSE_MILLISECONDS, undefined, { signal });
      return readQueriesInThread(reading, this.host.readerPath, signal);
    };
    return obtain(this.readings, key, start);
  }

  private holdOnly(analyses: readonly Analysis[]): void {
    const earlier = this.held;
    this.held = new Set(analyses);
    for (const analysis of earlier)
      if (!this.held.has(analysis)) this.host.analyses.release(analysis, this.onNews);
  }
}
