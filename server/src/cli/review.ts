import { isLocalRefusal } from '../core/errors';
import type { SchemaReview } from '../core/review';
import { reviewJson } from '../report/review-json';
import { findingsOf, questionsOf, type Evidence, type Report } from '../report/model';
import { checkedNothing, gapSentences } from '../report/review-wording';
import { printDocument } from './documents';
import { jsonText } from './json-text';
import type { Outcome } from './outcome';
import { migrationLines, reviewLines } from './review-text';
import type { Connection, Session } from './session';
import { note, print, printLines, showProgress } from './terminal';

export const REVIEW_FORMATS = ['text', 'json', 'markdown', 'html', 'sql'] as const;

export interface ReviewFlags {
  format: (typeof REVIEW_FORMATS)[number];
  table?: string[];
}

const EVIDENCE_ROWS = 20;

export async function review(session: Session, { format, table: tables }: ReviewFlags): Promise<Outcome> {
  const connection = await session.connect(await session.scopeOf());
  const review = await connection.ask('review', { tables }, ({ table, done, total }) =>
    showProgress(`Reviewing ${table} (${done} of ${total} done)`),
  );
  const report: Report = { title: 'Schema review', database: connection.label, profiles: [], review };

  if (format === 'text') await printLines(reviewLines(review, connection.label));
  else if (format === 'json') await print(jsonText(reviewJson(review)));
  else if (format === 'sql') await printLines(migrationLines(review));
  else await printDocument({ ...report, evidence: await fetchEvidence(report, connection) }, format);
  if (format === 'sql') for (const sentence of gapSentences(review)) note(sentence);
  return {
    findings: findingsOf(report),
    incomplete: review.tables.filter((table) => table.status !== 'complete').length,
    ...(checkedNothing(review) && { failure: whyNothing(review) }),
  };
}

function whyNothing({ tables }: SchemaReview): string {
  if (tables.length === 0) return 'nothing was checked: the database has no tables';
  const reasons = new Set(tables.map(({ reason }) => reason));
  const [first] = tables;
  const subject =
    tables.length === 1
      ? first.name
      : reasons.size === 1
        ? 'every table'
        : `every table, such as ${first.name},`;
  return `nothing was checked: ${subject} was skipped (${first.reason})`;
}

async function fetchEvidence(report: Report, connection: Connection): Promise<Evidence[]> {
  const findings = findingsOf(report);
  const evidence: Evidence[] = [];
  for (const question of questionsOf(report)) {
    const finding = question.kind === 'finding' ? findings[question.finding] : undefined;
    if (!finding?.evidenceSql) continue;
    try {
      const answer = await connection.ask('rows', { sql: finding.evidenceSql, maxRows: EVIDENCE_ROWS });
      evidence.push({ question, answer });
    } catch (error) {
      if (!isLocalRefusal(error)) throw error;
      note(`the rows behind ${finding.code} (${finding.subject}) are left out: ${error.message}`);
    }
  }
  return evidence;
}
