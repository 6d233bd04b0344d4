import { LimitReached } from '../core/errors';
import { settleFile } from '../core/file-findings';
import type { LintResult } from '../core/findings';
import type { Range } from '../core/range';
import { isMigrationOf } from '../core/replayed';
import type { Statement } from '../core/statement';
import { rangeInFile } from '../sql/placement';
import { jsonText } from './json-text';
import { githubLines, lintJson, sarifJson, type LintReport, type Place } from './lint-formats';
import { lintLines } from './lint-text';
import type { Outcome } from './outcome';
import { readScripts, type Script } from './scripts';
import type { Connection, Session } from './session';
import { print, printLines, showProgress } from './terminal';

export const LINT_FORMATS = ['text', 'json', 'github', 'sarif'] as const;

export interface LintFlags {
  format: (typeof LINT_FORMATS)[number];
}

/** How much of a long line is kept on each side of a finding's start. */
const CONTEXT = { before: 60, after: 240 };

export async function lint(session: Session, files: string[], { format }: LintFlags): Promise<Outcome> {
  const report: LintReport = { files: 0, checked: 0, diagnostics: [], skipped: [] };
  for await (const script of readScripts(session, files)) {
    report.files++;
    const results = await checkScript(script);
    script.statements.forEach(({ statement }, position) => add(results[position], statement, script, report));
  }
  const { checked, diagnostics, skipped } = report;
  if (checked === 0 && diagnostics.length === 0 && (skipped.length > 0 || report.files === 0)) {
    report.failure = `nothing could be checked${skipped.length > 0 ? `; the first cause: ${skipped[0].reason}` : ''}`;
  }

  if (format === 'text') await printLines(lintLines(report));
  else if (format === 'github') await printLines(githubLines(report));
  else await print(jsonText(format === 'json' ? lintJson(report) : sarifJson(report)));
  return { findings: diagnostics, incomplete: skipped.length, failure: report.failure };
}

async function checkScript({ label, file, lines, statements }: Script): Promise<LintResult[]> {
  const results: LintResult[] = [];
  for (const { statement, connection } of statements) {
    showProgress(`Checking ${label}:${lines.positionAt(statement.start).line}`);
    results.push(await check(statement, connection));
  }
  const catalog = await statements[0]?.connection.catalog();
  return settleFile(results, { isMigration: isMigrationOf(catalog, file) });
}

async function check(statement: Statement, connection: Connection): Promise<LintResult> {
  let soFar: LintResult = { findings: [], skipped: [] };
  try {
    return await connection.ask('lint', { statement }, (progress) => (soFar = progress));
  } catch (error) {
    // The worker was killed in a call that overran its time. That must not hide the other statements.
    if (!(error instanceof LimitReached)) throw error;
    const range = { start: statement.text.search(/\S/), end: statement.text.length };
    return { ...soFar, checked: false, skipped: [...soFar.skipped, { range, reason: error.message }] };
  }
}

function add(result: LintResult, statement: Statement, script: Script, report: LintReport): void {
  if (result.checked) report.checked++;
  for (const finding of result.findings) {
    const range = rangeInFile(statement, finding.range);
    report.diagnostics.push({
      ...finding,
      place: placeIn(script, range),
      excerpt: excerptOf(script.text, range),
    });
  }
  // One line for each cause in a statement, at the most exact of its places, which comes last.
  const causes = new Map(result.skipped.map(({ range, reason }) => [reason, range]));
  for (const [reason, range] of causes) {
    report.skipped.push({ place: placeIn(script, rangeInFile(statement, range)), reason });
  }
}

function placeIn({ label, lines }: Script, range: Range): Place {
  const end = lines.positionAt(range.end);
  return { file: label, ...lines.positionAt(range.start), endLine: end.line, endColumn: end.column };
}

/** The line on which the range starts, in three parts. */
function excerptOf(text: string, { start, end }: Range): [string, string, string] {
  const before = /[^\r\n]*$/.exec(text.slice(Math.max(start - CONTEXT.before - 1, 0), start))?.[0] ?? '';
  const rest = /^[^\r\n]*/.exec(text.slice(start, start + CONTEXT.after))?.[0] ?? '';
  const lead = before.length > CONTEXT.before ? `…${before.slice(1)}` : before.trimStart();
  return [lead, rest.slice(0, end - start), rest.slice(end - start)];
}
