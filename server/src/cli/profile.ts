import type { Catalog } from '../core/catalog';
import { obtain } from '../core/collections';
import { LimitReached } from '../core/errors';
import { blankProfile, type Profile } from '../core/profile';
import { profilesJson } from '../report/json';
import type { ReportedProfile } from '../report/model';
import { profileTitle, statusSentence, titleOfTables } from '../report/wording';
import type { ProfileTarget } from '../service/requests';
import type { ResolvedStatement } from '../sql/blocks';
import { titleOfSource } from '../sql/names';
import { rangeInFile } from '../sql/placement';
import { resolveStatement, schemasNamedIn } from '../sql/resolve';
import { printDocument } from './documents';
import { jsonText, printedDependencies } from './json-text';
import type { Outcome } from './outcome';
import { profileLines } from './profile-text';
import { readScripts, type Script } from './scripts';
import type { Connection, Session } from './session';
import { outputIsClosed, print, printLines, showProgress } from './terminal';

export const PROFILE_FORMATS = ['text', 'json', 'markdown', 'html'] as const;

export interface ProfileFlags {
  format: (typeof PROFILE_FORMATS)[number];
  table?: string[];
  all?: boolean;
}

interface Task extends Omit<ReportedProfile, 'profile'> {
  connection: Connection;
  target: ProfileTarget;
}

export async function profile(session: Session, files: string[], flags: ProfileFlags): Promise<Outcome> {
  const { format, all = false } = flags;
  const profiles: ReportedProfile[] = [];
  const databases = new Set<string>();
  let done = 0;
  let incomplete = 0;
  for await (const task of tasksOf(session, files, flags.table)) {
    // The page lets its reader search the full list, so it always gets one.
    const entry = await perform(task, all || format === 'html');
    databases.add(task.connection.label);
    if (entry.profile.status !== 'complete') incomplete++;
    if (format === 'text') await printLines(profileLines(entry, all, done === 0));
    else profiles.push(entry);
    done++;
    if (outputIsClosed()) break;
  }

  if (format === 'json') await print(jsonText(profilesJson(profiles, all, printedDependencies)));
  else if (format !== 'text') {
    await printDocument({ title: 'Profile', database: [...databases].join(', '), profiles }, format);
  } else if (done === 0) await printLines(['No joins found.']);
  return { findings: [], incomplete };
}

async function* tasksOf(session: Session, files: string[], tables: string[] = []): AsyncGenerator<Task> {
  for (const table of tables) {
    const connection = await session.connect(await session.scopeOf(files[0]));
    yield { kind: 'table', title: table, connection, target: { table } };
  }
  if (tables.length > 0 && files.length === 0) return;
  for await (const script of readScripts(session, files)) yield* tasksOfScript(script);
}

async function* tasksOfScript({ label, lines, statements }: Script): AsyncGenerator<Task> {
  const catalogs = new Map<Connection, Map<string, Promise<Catalog>>>();
  for (const { statement, connection, syntax } of statements) {
    const schemas = schemasNamedIn(statement, syntax);
    const bySchemas = obtain(catalogs, connection, () => new Map());
    const catalog = await obtain(bySchemas, schemas.join(), () =>
      schemas.length > 0 ? connection.ask('catalog', { schemas }) : connection.catalog(),
    );
    const resolved = resolveStatement(statement, catalog, connection.settings.limits);
    for (const { offset, ...join } of joinsIn(resolved)) {
      const { line } = lines.positionAt(rangeInFile(statement, { start: offset, end: offset + 1 }).start);
      yield { ...join, connection, file: label, line, sql: statement.text.trim() };
    }
  }
}

/** `offset` is where the join is reported, within the statement. */
function* joinsIn({
  statement,
  blocks,
  problem,
}: ResolvedStatement): Iterable<Pick<Task, 'kind' | 'title' | 'target'> & { offset: number }> {
  // Past a limit the parser may not have reached the join, which must still be reported as skipped.
  const hidesJoin =
    problem !== undefined &&
    /\bjoin\b/i.test(statement.text) &&
    blocks.every((block) => block.sources.length < 2);
  for (const [block, { sources, anchor, semiJoins }] of blocks.entries()) {
    const title = titleOfTables(sources.map(titleOfSource));
    if (sources.length > 1 || (hidesJoin && block === 0)) {
      yield { kind: 'join', title, offset: anchor.start, target: { statement, block } };
    }
    for (const [semiJoin, { keyword }] of semiJoins.entries()) {
      yield { kind: 'semi-join', title, offset: keyword.start, target: { statement, block, semiJoin } };
    }
  }
}

async function perform({ connection, target, ...entry }: Task, all: boolean): Promise<ReportedProfile> {
  const place = entry.file ? `${entry.file}:${entry.line}` : entry.title;
  let latest: Profile | undefined;
  let profile: Profile;
  try {
    profile = await connection.ask('profile', { target, all }, (progress) => {
      latest = progress;
      showProgress(`${place}  ${statusSentence(progress)}`);
    });
  } catch (error) {
    // The worker was killed in a call that overran its time. That must not hide the other joins.
    if (!(error instanceof LimitReached)) throw error;
    profile = abandoned(latest, error.message);
  }
  return { ...entry, title: profile.steps.length > 0 ? profileTitle(profile) : entry.title, profile };
}

/** What is left of a profile whose worker was killed: its last progress report, which lacks the full list. */
function abandoned(latest: Profile | undefined, reason: string): Profile {
  const status = latest?.rows === undefined ? 'skipped' : 'partial';
  return { ...(latest ?? blankProfile(status)), status, reason, stage: undefined, completeUpTo: -1 };
}
