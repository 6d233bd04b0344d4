import { sumOf } from '../../core/collections';
import { covers } from '../../core/range';
import { offsetInStatement } from '../../sql/placement';
import { stepAt, type JoinSite } from '../files/join-sites';
import { countsIn, knownProfile, refOf } from '../files/known';
import { entryAt, entryBefore, isOnRequest, obstacleOf, type Entry } from '../files/layout';
import type { SqlFile } from '../files/sql-file';
import { uncheckedQueries } from '../files/unchecked';
import type { FileStatus, JoinInfo, JoinRef, Page, ServerRequests } from '../protocol';
import { inSlices } from '../work/timing';
import type { Call } from './call';

type Params<M extends keyof ServerRequests> = ServerRequests[M]['params'];

export async function joins(
  { uri, offset, limit }: Params<'jediSql/joins'>,
  { context }: Call,
): Promise<Page<JoinInfo>> {
  const file = context.files.find(uri);
  if (!file) return { items: [], total: 0 };
  const all = await joinsOf(file);
  const items = all.slice(offset, offset + limit).map(({ entry, join }) => infoOf(file, entry, join));
  return { items, total: all.length };
}

export async function joinsOf(file: SqlFile): Promise<{ entry: Entry; join: JoinSite }[]> {
  const found = [];
  for await (const entry of inSlices((await file.current()).entries)) {
    for (const join of entry.analysis?.joins ?? []) found.push({ entry, join });
  }
  return found;
}

export async function joinAt(
  { uri, position }: Params<'jediSql/joinAt'>,
  { context }: Call,
): Promise<JoinRef | null> {
  await context.workspace.searched;
  const file = context.files.require(uri);
  const layout = await file.current();
  const fileOffset = file.document.offsetAt(position);
  // The cursor is often just past the semicolon.
  const entry = entryAt(layout, fileOffset) ?? entryAt(layout, fileOffset - 1);
  const sites = entry?.analysis?.joins ?? [];
  if (!entry || sites.length === 0) return null;
  const offset = offsetInStatement(entry.statement, fileOffset) ?? entry.statement.text.length;
  const around = sites
    .filter(({ range }) => covers(range, offset))
    .sort((a, b) => b.range.start - a.range.start);
  return refOf(uri, entry, stepAt(sites, offset)?.step ?? around[0] ?? sites[0]);
}

export async function fileStatus(
  { uri, position }: Params<'jediSql/fileStatus'>,
  { context }: Call,
): Promise<FileStatus> {
  const file = context.files.find(uri);
  if (!file) return { problem: 'this file is not open as SQL', pending: 0, hasNoSql: true };
  const layout = await file.current();
  const { entries, links, problem } = layout;
  const offset = position ? file.document.offsetAt(position) : 0;
  const link = entryBefore(layout, offset)?.link ?? [...links.values()].at(0);
  return {
    connection: link?.session && context.connections.infoOf(link.session),
    reason: link?.reason,
    problem: problem ?? link?.problem,
    pending: sumOf(entries, ({ analysis }) => analysis?.pending ?? 0),
    unchecked: uncheckedQueries(layout, file.typing.unfinishedIn(layout)?.entry),
    hasNoSql: file.isProgram && entries.length === 0 && !problem,
  };
}

function infoOf(file: SqlFile, entry: Entry, join: JoinSite): JoinInfo {
  const known = knownProfile(entry, join);
  const profile = known?.isOutdated === false ? known.profile : undefined;
  return {
    target: refOf(file.uri, entry, join),
    title: join.title,
    range: file.rangeOf(entry, join.range),
    connection: entry.link.session?.definition.id,
    profile,
    problem: profile ? undefined : problemOf(entry, join),
    steps: join.steps.map((step) => ({
      target: refOf(file.uri, entry, step),
      title: step.title,
      range: file.rangeOf(entry, step.keyword),
      counts: profile && countsIn(profile, step),
    })),
  };
}

function problemOf({ link, analysis }: Entry, join: JoinSite): string | undefined {
  if (!link.session?.catalog || obstacleOf(link)) return obstacleOf(link);
  const measurement = analysis?.profileOf(join);
  const isIdle = isOnRequest(link) && !measurement?.isPending;
  return join.problem ?? measurement?.problem ?? (isIdle ? 'profiled only on request' : undefined);
}
