import { URI } from 'vscode-uri';
import { DEFAULT_SETTINGS } from '../../core/settings';
import type { Statement } from '../../core/statement';
import type { ConnectionReason } from '../protocol';
import { PRIORITY } from '../work/job-queue';
import { bestFit, fitOf, type Candidate } from './best-fit';
import { UNTRUSTED, type Connections } from './connections';
import type { Session } from './session';
import type { Scope } from './workspace';

/** The connection of some statements, or why they have none. */
export interface Link {
  session?: Session;
  reason?: ConnectionReason;
  problem?: string;
}

export interface LinkContext {
  uri: string;
  scope: Scope;
  connections: Connections;
  /** The database that fitted the file before. It stays while it can, so that typing does not switch. */
  fitted?: Session;
}

export const SEARCHING = 'looking for a database that fits this file';

/** For statements under a `connection` directive. */
export function linkByName(name: string, { scope, connections }: LinkContext): Link {
  const session = connections.find(scope.definitions.find((definition) => definition.name === name)?.id);
  if (session) return { session, reason: 'directive' };
  if (scope.mistake) return { problem: scope.mistake };
  if (scope.isSearching) return { problem: SEARCHING };
  const known = scope.definitions.map((definition) => definition.name).join(', ');
  return { problem: `there is no connection named ${name}${known && `; known: ${known}`}` };
}

/** For statements that name no connection. */
export async function linkOfFile(statements: readonly Statement[], context: LinkContext): Promise<Link> {
  const { uri, scope, connections } = context;
  if (scope.mistake) return { problem: scope.mistake };
  const chosen = connections.chosenFor(uri);
  if (chosen) return { session: chosen, reason: 'choice' };
  if (scope.defaultConnection) {
    const link = linkByName(scope.defaultConnection, context);
    return link.session ? { ...link, reason: 'default' } : link;
  }

  const sessions = scope.definitions.flatMap(({ id }) => connections.find(id) ?? []);
  const written = sessions.filter(({ definition }) => definition.definedIn !== 'found');
  const only: Link | undefined = written.length === 1 ? { session: written[0], reason: 'only' } : undefined;
  if (!connections.peer.isTrusted) return only ?? { problem: UNTRUSTED };
  if (scope.isSearching) return { problem: SEARCHING };
  if (only?.session && isUnrivalled(only.session, sessions)) return only;

  const local = sessions.filter(({ definition }) => definition.kind !== 'server');
  const fit = await linkByFit(statements, local, context);
  const inEnv = sessions.filter(({ definition }) => definition.kind === 'server' && definition.namedIn);
  // A server from .env beats a mere schema once it is chosen. Until then it is offered where nothing can be read.
  const allowed = fit.session?.definition.kind === 'file' ? undefined : inEnv.find(({ barrier }) => !barrier);
  const server = allowed ?? (local.some(({ catalog }) => catalog) ? undefined : inEnv[0]);
  if (!fit.session && only) return only;
  return server ? { session: server, reason: 'only' } : fit;
}

/** One connection in the user's settings serves every workspace, so what is found in this one may fit better. */
function isUnrivalled(session: Session, all: readonly Session[]): boolean {
  const { kind, definedIn } = session.definition;
  if (kind === 'server' && !session.barrier) return true;
  const others = all.filter((other) => other !== session);
  return definedIn === 'project'
    ? others.every(({ definition }) => definition.kind !== 'file')
    : others.length === 0;
}

async function linkByFit(
  statements: readonly Statement[],
  sessions: readonly Session[],
  { fitted, uri }: LinkContext,
): Promise<Link> {
  const earlier: Link | undefined =
    fitted && sessions.includes(fitted) ? { session: fitted, reason: 'fits' } : undefined;
  // A schema gives way as soon as there is a database.
  const mayGiveWay =
    fitted?.definition.kind === 'schema' && sessions.some(({ definition }) => definition.kind === 'file');
  if (
    earlier &&
    !mayGiveWay &&
    (!fitted?.catalog || (await fitOf(statements, fitted.catalog, 1)).score > 0)
  ) {
    return earlier;
  }
  const none = { problem: 'this file has no connection' };
  if (statements.length === 0) return earlier ?? none;

  const unused = sessions.filter((session) => !session.catalog);
  // Each database has a worker of its own, and there may be many to look at.
  const spare = (session: Session): void =>
    void (sessions.length > 2 && unused.includes(session) && session.rest());
  const candidates = sessions.map((session) => candidateOf(session, spare));
  const { best, fits } = await bestFit(statements, candidates, URI.parse(uri).fsPath);
  if (fits && best.length === 1) return { session: best[0].session, reason: 'fits' };
  if (earlier) return earlier;
  if (fits) return { problem: `several databases fit this file: ${best.map(({ name }) => name).join(', ')}` };
  const unread = sessions.find((session) => session.problem);
  if (unread) return { problem: `${none.problem}; ${unread.problem}` };
  return sessions.length > 0 ? { problem: "no database in the workspace has this file's tables" } : none;
}

function candidateOf(
  session: Session,
  afterUse: (session: Session) => void,
): Candidate & { session: Session } {
  const { name, address, namedIn, kind, entry } = session.definition;
  const options = {
    settings: DEFAULT_SETTINGS,
    priority: () => PRIORITY.hovered,
    signal: new AbortController().signal,
  };
  return {
    ...{ session, name, address, namedIn, isSchema: kind === 'schema' },
    async catalog() {
      const opened = session.open().catch(() => undefined);
      const catalog = session.catalog ?? (await opened);
      afterUse(session);
      return catalog;
    },
    async finds(sql) {
      // It may not be read unasked, and is hardly set so for being empty.
      if (entry.onRequest) return true;
      const answer = await session.request('rows', { sql, maxRows: 1 }, options).catch(() => undefined);
      afterUse(session);
      return Boolean(answer?.rows.length);
    },
  };
}
