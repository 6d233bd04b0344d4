import { URI, Utils } from 'vscode-uri';
import { Refusal } from '../../core/errors';
import type { Finding } from '../../core/findings';
import type { SchemaReview } from '../../core/review';
import { covers } from '../../core/range';
import { findingsOf, questionsOf, type ReportedProfile } from '../../report/model';
import { obstacleOf } from '../files/layout';
import type { ReportSubject, ReportWithOrigins } from '../protocol';
import { PRIORITY } from '../work/job-queue';
import type { Call } from './call';
import { joinsOf } from './joins';
import { rows } from './rows';
import { find, foundAt, profileOf, type Found } from './targets';

const EVIDENCE = { findings: 50, rows: 20 };

export async function report(
  { subject }: { subject: ReportSubject },
  call: Call,
): Promise<ReportWithOrigins> {
  if (subject.kind === 'review') {
    const { connection } = subject;
    const { name } = call.context.connections.require(connection).definition;
    const made = { title: `Review of ${name}`, database: name, profiles: [], origins: [] };
    return withEvidence({ ...made, review: await review({ connection }, call) }, () => connection, call);
  }

  const subjects =
    subject.kind === 'file' ? await joinsInFile(subject.uri, call) : [await find(subject.target, call)];
  const profiles: ReportedProfile[] = [];
  const connections = new Map<Finding, string>();
  for (const [done, found] of subjects.entries()) {
    const reportAmongMany = (stage: string): void =>
      call.report(`${stage}: ${found.title}`, Math.floor((100 * done) / subjects.length));
    const reported = await reportedProfile(
      found,
      subjects.length > 1 ? { ...call, report: reportAmongMany } : call,
    );
    for (const finding of reported.findings ?? []) connections.set(finding, found.session.definition.id);
    profiles.push(reported);
  }
  const made = {
    title: subject.kind === 'file' ? fileName(subject.uri) : subjects[0].title,
    database: [...new Set(subjects.map(({ session }) => session.definition.name))].join(', '),
    profiles,
    origins: subjects.map(({ ref, session, place }) => ({
      target: ref,
      connection: session.definition.id,
      location: place?.location,
    })),
  };
  return withEvidence(made, (finding) => connections.get(finding) ?? '', call);
}

export async function review(
  { connection, tables }: { connection: string; tables?: string[] },
  { context: { connections, questions }, signal, report }: Call,
): Promise<SchemaReview> {
  const session = connections.require(connection);
  await session.reach();
  return questions.review(session, { tables }, questions.settingsOf(session)).get({
    priority: PRIORITY.asked,
    signal,
    onProgress: ({ table, done, total }) =>
      report(`Reviewing ${table}`, Math.floor((100 * done) / (total || 1))),
  });
}

/** Joins that have no connection are left out, unless all are so. */
async function joinsInFile(uri: string, { context }: Call): Promise<Found[]> {
  await context.workspace.searched;
  const file = context.files.require(uri);
  const { entries, problem } = await file.current();
  await Promise.allSettled(entries.map(({ analysis }) => analysis?.subject.session?.reach(analysis.schemas)));
  const joins = await joinsOf(file);
  if (joins.length === 0) throw new Refusal(problem ?? `${fileName(uri)} has no joins`);
  const connected = joins.filter(({ entry }) => !obstacleOf(entry.link));
  if (connected.length === 0) throw new Refusal(obstacleOf(joins[0].entry.link));
  return connected.map(({ entry, join }) => foundAt({ file, entry, join, site: join }));
}

async function reportedProfile(found: Found, call: Call): Promise<ReportedProfile> {
  const { title, place } = found;
  const profile = await profileOf(found, { all: true }, call);
  if (!place) return { kind: 'table', title, profile };
  const { file, entry, join, location } = place;
  call.report('Checking');
  const lint = await entry.analysis?.lint
    ?.get({ priority: PRIORITY.asked, signal: call.signal })
    .catch(unlessRefused);
  // A finding goes with the join that it stands in, or else with the statement's first.
  const joins = entry.analysis?.joins ?? [];
  const findings = lint?.findings.filter(
    ({ range }) => (joins.findLast((site) => covers(site.range, range.start)) ?? joins[0]).id === join.id,
  );
  return {
    kind: join.target.semiJoin === undefined ? 'join' : 'semi-join',
    ...{ title, profile, findings },
    file: fileName(file.uri),
    line: location.range.start.line + 1,
    sql: entry.statement.text.trim(),
  };
}

async function withEvidence(
  made: ReportWithOrigins,
  connectionOf: (finding: Finding) => string,
  call: Call,
): Promise<ReportWithOrigins> {
  const findings = findingsOf(made);
  const evidence = [];
  for (const question of questionsOf(made).slice(0, EVIDENCE.findings)) {
    const finding = question.kind === 'finding' ? findings[question.finding] : undefined;
    if (!finding?.evidenceSql) continue;
    call.report('Fetching rows');
    const source = { connection: connectionOf(finding), sql: finding.evidenceSql, title: finding.message };
    const answer = await rows({ evidence: source, maxRows: EVIDENCE.rows }, call).catch(unlessRefused);
    if (answer) evidence.push({ question, answer });
  }
  return { ...made, evidence };
}

/** A report is still worth having without a part that ran out of time. */
function unlessRefused(error: unknown): undefined {
  if (error instanceof Refusal) return undefined;
  throw error;
}

function fileName(uri: string): string {
  return Utils.basename(URI.parse(uri));
}
