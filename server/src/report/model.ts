// What a report holds, whatever its format. Plain data.
import type { Finding } from '../core/findings';
import type { SchemaReview } from '../core/review';
import type { Profile, Rows } from '../core/profile';

export interface Report {
  title: string;
  /** The connection's name or description; never with a password. */
  database?: string;
  profiles: ReportedProfile[];
  review?: SchemaReview;
  /** Rows fetched beforehand, so that an exported report can show them. See `questionsOf`. */
  evidence?: Evidence[];
}

export interface ReportedProfile {
  kind: 'join' | 'semi-join' | 'table';
  /** `profileTitle(profile)`, or for a table its name. */
  title: string;
  file?: string;
  /** Counts from 1. */
  line?: number;
  /** The text of the statement. */
  sql?: string;
  profile: Profile;
  findings?: Finding[];
}

/** `profile` is a position in `Report.profiles`; `finding` is one in `findingsOf(report)`. */
export type RowsQuestion =
  | { kind: 'dependency'; profile: number; lhs: number[]; rhs: number[] }
  | { kind: 'finding'; finding: number };

/** `holds` is set for a dependency: its rows are then repeated groups rather than counterexamples. */
export type RowsAnswer = Rows & { holds?: boolean };

export interface Evidence {
  question: RowsQuestion;
  answer: RowsAnswer;
}

/** What the page posts to its host in a webview. It names things by position, and never sends SQL. */
export type PageMessage =
  | { type: 'rows'; id: number; question: RowsQuestion }
  | { type: 'reveal'; profile: number }
  /** `table` is a position in `review.tables`. */
  | { type: 'openMigration'; table: number }
  /** `task` is a position in `review.tasks`. */
  | { type: 'openTaskMigration'; task: number }
  | { type: 'export' };

/** The host's reply to a `rows` message, with that message's id. */
export type HostMessage = { type: 'rows'; id: number } & ({ answer: RowsAnswer } | { error: string });

/** The findings of the profiles, then those of the review. */
export function findingsOf(report: Report): Finding[] {
  return [
    ...report.profiles.flatMap((entry) => entry.findings ?? []),
    ...(report.review?.tables.flatMap((table) => table.findings) ?? []),
  ];
}

/** The rows that are worth fetching before an export: those behind the findings. */
export function questionsOf(report: Report): RowsQuestion[] {
  return findingsOf(report).flatMap((finding, position): RowsQuestion[] =>
    finding.evidenceSql ? [{ kind: 'finding', finding: position }] : [],
  );
}

export function evidenceFor(report: Report, question: RowsQuestion): RowsAnswer | undefined {
  return report.evidence?.find((evidence) => keyOf(evidence.question) === keyOf(question))?.answer;
}

function keyOf(question: RowsQuestion): string {
  return question.kind === 'finding'
    ? `${question.finding}`
    : `${question.profile}: ${question.lhs.join()} -> ${question.rhs.join()}`;
}
