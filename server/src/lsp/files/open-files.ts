import { TextDocumentContentChangeEvent } from 'vscode-languageserver';
import type {
  DidChangeTextDocumentParams,
  InlayHint,
  InlayHintParams,
  TextDocumentItem,
} from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Refusal } from '../../core/errors';
import { mayHoldSql } from '../../core/languages';
import type { Session } from '../connections/session';
import type { Peer } from '../peer';
import { languageOfDocument } from '../protocol';
import { Delayed } from '../work/timing';
import { BackgroundWork } from './background';
import { Diagnostics } from './diagnostics';
import { InlayHints } from './inlay-hints';
import { SqlFile, type FileHost } from './sql-file';
import { UncheckedLog } from './unchecked';

export interface OpenFilesHost extends FileHost {
  peer: Peer;
  rulesPage?: string;
  onFileChange(uri: string): void;
}

interface OpenFile {
  file: SqlFile;
  background: BackgroundWork;
  diagnostics: Diagnostics;
  hints: InlayHints;
  unchecked: UncheckedLog;
  publishing: Delayed;
  /** Publishes what typing has held back. */
  afterTyping: Delayed;
}

const TYPING_PAUSE_MILLISECONDS = 300;
const PUBLISH_MILLISECONDS = 100;

/** Keeps the open files in step with the editor, and their diagnostics in step with what is measured. */
export class OpenFiles {
  private readonly byUri = new Map<string, OpenFile>();
  /** Programs that have shown no sign of SQL. Only their text is kept. */
  private readonly dormant = new Map<string, TextDocument>();

  constructor(private readonly host: OpenFilesHost) {}

  get all(): SqlFile[] {
    return [...this.byUri.values()].map(({ file }) => file);
  }

  find(uri: string): SqlFile | undefined {
    return this.byUri.get(uri)?.file;
  }

  require(uri: string): SqlFile {
    const file = this.find(uri);
    if (!file) throw new Refusal('that file is not open as SQL');
    return file;
  }

  inlayHints({ textDocument, range }: InlayHintParams): Promise<InlayHint[]> | InlayHint[] {
    return this.byUri.get(textDocument.uri)?.hints.within(range) ?? [];
  }

  open({ uri, languageId, version, text }: TextDocumentItem): void {
    this.close(uri);
    this.admit(TextDocument.create(uri, languageId, version, text));
  }

  edit({ textDocument: { uri, version }, contentChanges }: DidChangeTextDocumentParams): void {
    const dormant = this.dormant.get(uri);
    if (dormant) return this.admit(TextDocument.update(dormant, contentChanges, version));
    const open = this.byUri.get(uri);
    if (!open) return;
    const { file, diagnostics, hints, background } = open;
    for (const change of contentChanges) {
      // A whole new text says nothing of what moved, so what is shown stays where it is.
      if (TextDocumentContentChangeEvent.isIncremental(change)) {
        const edit = { range: file.offsetsOf(change.range), text: change.text };
        for (const follower of [diagnostics, hints, file.typing]) follower.follow(edit);
      }
      file.edit(change, version);
    }
    background.planning.after(TYPING_PAUSE_MILLISECONDS);
  }

  save(uri: string): void {
    const open = this.byUri.get(uri);
    open?.file.typing.finish();
    open?.publishing.within(0);
  }

  close(uri: string): void {
    this.dormant.delete(uri);
    const open = this.byUri.get(uri);
    if (!open) return;
    this.byUri.delete(uri);
    open.file.close();
    open.background.planning.cancel();
    open.publishing.cancel();
    open.afterTyping.cancel();
    open.diagnostics.clear();
    this.host.workspace.close(uri);
    this.host.connections.onClose(uri);
    this.host.onFileChange(uri);
  }

  /** After a change to settings, choices or a connection's schema or state. */
  relink(): void {
    for (const { file, background } of this.byUri.values()) {
      file.relink();
      background.planning.within(0);
    }
  }

  /** After a change to the data alone. A file without a connection may fit the database now. */
  measureAgain(session: Session): void {
    for (const { file, background } of this.byUri.values()) {
      if (file.sessions.length === 0) file.relink();
      if (file.sessions.length === 0 || file.sessions.includes(session)) background.planning.within(0);
    }
  }

  private admit(document: TextDocument): void {
    const { host } = this;
    const { uri } = document;
    const language = languageOfDocument(uri, document.languageId) ?? 'sql';
    if (!mayHoldSql(document.getText(), language)) return void this.dormant.set(uri, document);
    this.dormant.delete(uri);

    const publishSoon = (): void => open.publishing.within(PUBLISH_MILLISECONDS);
    const file = new SqlFile(document, language, host, publishSoon);
    const open: OpenFile = {
      file,
      diagnostics: new Diagnostics(file, host.peer, host.rulesPage),
      hints: new InlayHints(file),
      unchecked: new UncheckedLog(file, host.peer),
      background: new BackgroundWork(file, host.peer, publishSoon),
      publishing: new Delayed(() => this.publish(open)),
      afterTyping: new Delayed(() => this.publish(open)),
    };
    this.byUri.set(uri, open);
    host.workspace.open(uri);
    open.background.planning.after(0);
  }

  private publish({ file, unchecked, diagnostics, afterTyping }: OpenFile): void {
    const { uri, layout, typing } = file;
    // After an edit, the next round of planning comes back here.
    if (this.find(uri) !== file || layout?.version !== file.document.version) return;
    if (typing.pause > 0) return afterTyping.after(typing.pause);
    const unfinished = typing.unfinishedIn(layout);
    if (unfinished) afterTyping.after(unfinished.pause);
    // The log comes first, so that whoever has seen a diagnostic can rely on it.
    unchecked.update(layout);
    diagnostics.publish(layout);
    this.host.onFileChange(uri);
  }
}
