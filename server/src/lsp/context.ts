import fs from 'node:fs';
import path from 'node:path';
import { URI } from 'vscode-uri';
import { Changes } from './changes';
import { Connections } from './connections/connections';
import type { Session } from './connections/session';
import { Workspace } from './connections/workspace';
import { Analyses } from './files/analyses';
import { OpenFiles } from './files/open-files';
import type { Peer } from './peer';
import { Questions } from './work/questions';

const TICK_MILLISECONDS = 1000;

/** The server's state, wired together. */
export class Context {
  readonly connections: Connections;
  readonly workspace: Workspace;
  readonly files: OpenFiles;
  readonly questions: Questions;
  /** The URI of the rules' manual page, which is installed with the server. */
  readonly rulesPage?: string;

  private readonly changes: Changes;
  private readonly clock = setInterval(() => this.tick(), TICK_MILLISECONDS).unref();
  private hovering = new AbortController();

  constructor(
    readonly peer: Peer,
    readonly workerPath: string,
  ) {
    const bundles = path.dirname(workerPath);
    const rulesFile = path.join(bundles, '..', 'docs', 'rules.md');
    this.rulesPage = fs.existsSync(rulesFile) ? URI.file(rulesFile).toString() : undefined;
    this.changes = new Changes(peer);
    this.connections = new Connections(peer, workerPath, (session, what) =>
      this.onSessionChange(session, what),
    );
    this.workspace = new Workspace(peer, this.connections, () => this.relink());
    this.questions = new Questions(this.workspace);
    this.files = new OpenFiles({
      ...{ peer, workspace: this.workspace, connections: this.connections, rulesPage: this.rulesPage },
      analyses: new Analyses(),
      readerPath: path.join(bundles, 'reader.js'),
      grammarFolder: path.join(bundles, 'grammars'),
      onFileChange: (uri) => this.changes.add({ documents: [uri] }),
    });
  }

  /** After anything that can change which connection a file has. */
  relink(): void {
    this.files.relink();
    this.changes.add({ connections: true });
  }

  /** Only the latest hover keeps its place at the head of the queue: the signal aborts at the next. */
  nextHover(): AbortSignal {
    const earlier = this.hovering;
    this.hovering = new AbortController();
    // Later, so that a job that both hovers want is never left unwanted in between.
    setImmediate(() => earlier.abort());
    return this.hovering.signal;
  }

  async close(): Promise<void> {
    clearInterval(this.clock);
    for (const file of this.files.all) file.close();
    await this.connections.close();
  }

  private onSessionChange(session: Session, what: 'data' | 'catalog'): void {
    this.changes.add({ data: [session.definition.id] });
    if (what === 'catalog') this.relink();
    else this.files.measureAgain(session);
  }

  private tick(): void {
    const inUse = new Set(this.files.all.flatMap((file) => file.sessions));
    for (const session of this.connections.all) session.tick(inUse.has(session));
    this.workspace.checkProjects();
  }
}
