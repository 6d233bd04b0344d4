import { groupBy } from '../core/collections';
import type { SchemaReview, TableReview, Task } from '../core/review';
import { count } from '../core/words';
import { printable } from '../report/escape';
import {
  checkedNothing,
  gapSentences,
  LEADING_TASKS,
  needsAttention,
  reviewFacts,
  tableFacts,
  taskFacts,
} from '../report/review-wording';
import { SEPARATOR } from '../report/wording';
import { styled } from './terminal';
import { paragraph, SEVERITY_STYLES, table } from './text-layout';

const SHOWN_KEYS = 3;

/** What was not checked, the things to do, an overview of the tables, and then the findings of each. */
export function* reviewLines(review: SchemaReview, database: string): Iterable<string> {
  yield `${styled('bold', printable(database))}  ${reviewFacts(review)}`;
  if (review.tables.length === 0) return;
  for (const sentence of gapSentences(review)) yield* paragraph('', sentence, 'yellow');
  yield* taskLines(review.tasks ?? []);
  yield '';
  const columns = [
    { title: 'Table' },
    { title: 'Rows', alignRight: true },
    { title: 'Form' },
    { title: 'Redundant cells', alignRight: true },
    { title: 'Findings', alignRight: true },
    { title: 'Keys' },
  ];
  yield* table('  ', columns, review.tables.map(overviewRow));
  for (const reviewed of review.tables.filter(needsAttention)) yield* tableLines(reviewed);

  if (!review.migration) return;
  yield '';
  yield* paragraph(
    '',
    '--format sql prints the changes as one script, with queries for the rows in question.',
    'dim',
  );
}

function* taskLines(tasks: Task[]): Iterable<string> {
  for (const [position, task] of tasks.entries()) {
    const number = `${position + 1}. `.padStart(4);
    if (position <= LEADING_TASKS) yield '';
    if (position >= LEADING_TASKS) {
      yield* paragraph(number, [task.title, taskFacts(task)].filter(Boolean).join(SEPARATOR));
      continue;
    }
    yield* paragraph(number, task.title, 'bold');
    yield* paragraph('    ', task.summary);
    if (taskFacts(task)) yield* paragraph('    ', taskFacts(task), 'dim');
  }
}

/** The script as it is, since an escaped name would no longer be the table's. */
export function migrationLines(review: SchemaReview): string[] {
  if (!review.migration)
    return [checkedNothing(review) ? '-- No table was checked.' : '-- The review has no change to offer.'];
  const lines = review.migration.sql.trimEnd().split('\n');
  return process.stdout.isTTY ? lines.map(printable) : lines;
}

function overviewRow(reviewed: TableReview): string[] {
  const { name, status, rows, normalForm, redundantCells, findings, keys } = reviewed;
  const shown = keys
    .slice(0, SHOWN_KEYS)
    .map(({ columns, basis }) => `(${columns.join(', ')})${basis === 'observed' ? ' observed' : ''}`);
  if (keys.length > SHOWN_KEYS) shown.push(`and ${keys.length - SHOWN_KEYS} more`);
  const unlessZero = (amount: number): string => (amount > 0 ? count(amount) : '');
  const keysText = shown.join(', ') || 'none';
  return [
    name,
    status === 'skipped' ? '' : count(rows),
    normalForm ?? status,
    unlessZero(redundantCells),
    unlessZero(findings.length),
    keysText,
  ];
}

function* tableLines(reviewed: TableReview): Iterable<string> {
  yield '';
  yield `${styled('bold', printable(reviewed.name))}  ${printable(tableFacts(reviewed))}`;
  if (reviewed.obstacle) yield* paragraph('  ', reviewed.obstacle, 'dim');
  for (const [code, alike] of groupBy(reviewed.findings, (finding) => finding.code)) {
    const [{ severity }] = alike;
    yield `  ${styled(SEVERITY_STYLES[severity], severity)}: ${styled('bold', code)}`;
    for (const { message } of alike) yield* paragraph(alike.length > 1 ? '  - ' : '    ', message);
  }
}
