import type { Catalog } from '../../core/catalog';
import type { Statement } from '../../core/statement';
import { resolveStatement } from '../../sql/resolve';
import type { ConnectionReason } from '../protocol';
import { inSlices } from '../work/timing';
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
const STATEMENTS_TO_FIT = 40;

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
  // One connection in the user's settings serves every workspace, so a database in this one may fit better.
  const isChosenServer = only?.session?.definition.kind === 'server' && !only.session.barrier;
  if (only && (isChosenServer || sessions.length === 1)) return only;

  const files = sessions.filter(({ definition }) => definition.kind !== 'server');
  const fit = await linkByFit(statements.slice(0, STATEMENTS_TO_FIT), files, context);
  return fit.session || !only ? fit : only;
}

async function linkByFit(
  statements: readonly Statement[],
  candidates: readonly Session[],
  { fitted }: LinkContext,
): Promise<Link> {
  const earlier: Link | undefined =
    fitted && candidates.includes(fitted) ? { session: fitted, reason: 'fits' } : undefined;
  if (earlier && (!fitted?.catalog || (await fitOf(statements, fitted.catalog, 1)) > 0)) return earlier;
  const none = { problem: 'this file has no connection' };
  if (statements.length === 0) return earlier ?? none;

  const scores: number[] = [];
  for (const session of candidates) {
    const wasUnused = !session.catalog;
    const opened = session.open().catch(() => undefined);
    const catalog = session.catalog ?? (await opened);
    // Each database has a worker of its own, and there may be many to look at.
    if (wasUnused && candidates.length > 2) session.rest();
    scores.push(catalog ? await fitOf(statements, catalog, Infinity) : 0);
  }
  const bestScore = Math.max(0, ...scores);
  const best = candidates.filter((_, position) => bestScore > 0 && scores[position] === bestScore);
  if (best.length === 1) return { session: best[0], reason: 'fits' };
  if (earlier) return earlier;
  const names = best.map(({ definition }) => definition.name).join(', ');
  if (best.length > 1) return { problem: `several databases fit this file: ${names}` };
  const unread = candidates.find((session) => session.problem);
  if (unread) return { problem: `${none.problem}; ${unread.problem}` };
  return candidates.length > 0 ? { problem: "no database in the workspace has this file's tables" } : none;
}

/** How many query blocks the catalog knows all the names of, counting up to `enough`. */
async function fitOf(statements: readonly Statement[], catalog: Catalog, enough: number): Promise<number> {
  let score = 0;
  for await (const statement of inSlices(statements)) {
    const { blocks, createdTables } = resolveStatement(statement, catalog);
    score += createdTables.filter((created) => created.table).length;
    for (const { sources, problem } of blocks) {
      const known = sources.filter((source) => source.table).length;
      const unknown = sources.filter((source) => !source.table && !source.query).length;
      // A misspelt name still leaves a partial fit, so that the hover can say what is wrong.
      if (known > 0 && known >= unknown) score += problem ? 0.5 : 1;
    }
    if (score >= enough) break;
  }
  return score;
}
