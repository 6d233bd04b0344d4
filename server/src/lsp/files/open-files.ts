import { TextDocumentContentChangeEvent } from 'vscode-languageserver';
import type { DidChangeTextDocumentParams, TextDocumentItem } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Refusal } from '../../core/errors';
import type { Session } from '../connections/session';
import type { Peer } from '../peer';
import { Delayed } from '../work/timing';
import { BackgroundWork } from './background';
import { Diagnostics } from './diagnostics';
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
  publishing: Delayed;
}

const TYPING_PAUSE_MILLISECONDS = 300;
const PUBLISH_MILLISECONDS = 100;

/** Keeps the open files in step with the editor, and their diagnostics in step with what is measured. */
export class OpenFiles {
  private readonly byUri = new Map<string, OpenFile>();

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

  open({ uri, languageId, version, text }: TextDocumentItem): void {
    const { host } = this;
    this.close(uri);
    const publishSoon = (): void => publishing.within(PUBLISH_MILLISECONDS);
    const file = new SqlFile(TextDocument.create(uri, languageId, version, text), host, publishSoon);
    const diagnostics = new Diagnostics(file, host.peer, host.rulesPage);
    const unchecked = new UncheckedLog(file, host.peer);
    const background = new BackgroundWork(file, host.peer, publishSoon);
    const publishing = new Delayed(() => {
      // After an edit, the next round of planning comes back here.
      if (this.find(uri) !== file || file.layout?.version !== file.document.version) return;
      // The log comes first, so that whoever has seen a diagnostic can rely on it.
      unchecked.update(file.layout);
      diagnostics.publish(file.layout);
      host.onFileChange(uri);
    });
    this.byUri.set(uri, { file, background, diagnostics, publishing });
    host.workspace.open(uri);
    background.planning.after(0);
  }

  edit({ textDocument: { uri, version }, contentChanges }: DidChangeTextDocumentParams): void {
    const open = this.byUri.get(uri);
    if (!open) return;
    const { file, diagnostics, background } = open;
    for (const change of contentChanges) {
      // A whole new text says nothing of what moved, so what is shown stays where it is.
      if (TextDocumentContentChangeEvent.isIncremental(change)) {
        diagnostics.follow({ range: file.offsetsOf(change.range), text: change.text });
      }
      file.edit(change, version);
    }
    background.planning.after(TYPING_PAUSE_MILLISECONDS);
  }

  close(uri: string): void {
    const open = this.byUri.get(uri);
    if (!open) return;
    this.byUri.delete(uri);
    open.file.close();
    open.background.planning.cancel();
    open.publishing.cancel();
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
}
