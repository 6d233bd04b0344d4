import { URI } from 'vscode-uri';
import { Refusal } from '../../core/errors';
import type { Peer } from '../peer';
import type { Choices, ConnectionInfo } from '../protocol';
import type { Definition } from './definition';
import { Session, type SessionHost } from './session';

export const UNTRUSTED = 'the workspace is not trusted, so no database is opened';
const MOST_FILE_CHOICES = 500;

/** Every connection that is defined, and the user's choices among them. */
export class Connections implements SessionHost {
  private sessions = new Map<string, Session>();
  private readonly fileChoices: Map<string, string>;
  private readonly chosenServers: Set<string>;

  constructor(
    readonly peer: Peer,
    readonly workerPath: string,
    readonly onChange: SessionHost['onChange'],
  ) {
    const choices = peer.options.choices?.version === 1 ? peer.options.choices : undefined;
    this.fileChoices = new Map(Object.entries(choices?.files ?? {}));
    this.chosenServers = new Set(choices?.servers);
  }

  get all(): Session[] {
    return [...this.sessions.values()];
  }

  find(id: string | undefined): Session | undefined {
    return id === undefined ? undefined : this.sessions.get(id);
  }

  require(id: string): Session {
    const session = this.find(id);
    if (!session) throw new Refusal('that connection is no longer defined');
    return session;
  }

  /** A connection whose definition is unchanged keeps its worker and all that it has measured. */
  replace(definitions: readonly Definition[]): void {
    const earlier = this.sessions;
    this.sessions = new Map();
    for (const definition of definitions) {
      if (this.sessions.has(definition.id)) continue;
      const kept = earlier.get(definition.id);
      const isSame = kept && essenceOf(kept.definition) === essenceOf(definition);
      this.sessions.set(definition.id, isSame ? kept : new Session(definition, this));
    }
    for (const [id, session] of earlier) {
      if (this.sessions.get(id) !== session) this.peer.detach(session.close());
    }
  }

  barrier({ kind, address, definedIn }: Definition): string | undefined {
    if (!this.peer.isTrusted) return UNTRUSTED;
    // VS Code's settings can come with a cloned repository; those of other editors are the user's own.
    const isUsersOwn = definedIn === 'settings' && !this.peer.isExtended;
    if (kind !== 'server' || isUsersOwn || this.chosenServers.has(address)) return undefined;
    return `${address} is not contacted until you choose to connect`;
  }

  chosenFor(uri: string): Session | undefined {
    return this.find(this.fileChoices.get(uri));
  }

  choose(id: string | null, uri: string | undefined): void {
    const definition = id === null ? undefined : this.require(id).definition;
    if (definition?.kind === 'server' && !definition.problem) this.chosenServers.add(definition.address);
    if (uri !== undefined) {
      this.fileChoices.delete(uri);
      if (id !== null) this.fileChoices.set(uri, id);
    }
    this.saveChoices();
  }

  forget(id: string): void {
    for (const [uri, chosen] of this.fileChoices) if (chosen === id) this.fileChoices.delete(uri);
    const session = this.find(id);
    if (session) {
      this.chosenServers.delete(session.definition.address);
      session.rest();
    }
    this.saveChoices();
  }

  /** The name of a closed untitled file goes to the next new one, but its choice must not. */
  onClose(uri: string): void {
    if (uri.startsWith('untitled:') && this.fileChoices.delete(uri)) this.saveChoices();
  }

  infoOf(session: Session): ConnectionInfo {
    const { id, name, kind, dialect, address, definedIn, projectFile, entry } = session.definition;
    return {
      ...{ id, name, address, definedIn },
      dialect: session.catalog?.syntax.dialect ?? dialect,
      schemaOnly: kind === 'schema' || undefined,
      projectFile: projectFile && URI.file(projectFile).toString(),
      onRequest: entry.onRequest === true,
      state: this.stateOf(session),
      problem: session.barrier ? undefined : session.problem,
      passwordRefused: session.isPasswordRefused || undefined,
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((session) => session.close()));
  }

  private stateOf(session: Session): ConnectionInfo['state'] {
    if (session.barrier) return session.barrier === UNTRUSTED ? 'untrusted' : 'not-chosen';
    if (session.problem) return 'failed';
    return session.catalog ? 'ready' : 'idle';
  }

  private saveChoices(): void {
    const files = Object.fromEntries([...this.fileChoices].slice(-MOST_FILE_CHOICES));
    const choices: Choices = { version: 1, files, servers: [...this.chosenServers] };
    this.peer.notify('jediSql/choicesChanged', choices);
  }
}

function essenceOf({ entry, definedIn }: Definition): string {
  return JSON.stringify([entry, definedIn]);
}
