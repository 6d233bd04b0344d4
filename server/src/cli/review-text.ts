import type { SchemaReview, TableReview } from '../core/review';
import { count } from '../core/words';
import { printable } from '../report/escape';
import { needsAttention, reviewFacts, tableFacts } from '../report/review-wording';
import { styled } from './terminal';
import { paragraph, SEVERITY_STYLES, table } from './text-layout';

const SHOWN_KEYS = 3;

/** An overview of the tables, then the findings of each. */
export function* reviewLines(review: SchemaReview, database: string): Iterable<string> {
  yield `${styled('bold', printable(database))}  ${reviewFacts(review)}`;
  if (review.tables.length === 0) return;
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

  const migrations = review.tables.filter((reviewed) => reviewed.migration).length;
  if (migrations === 0) return;
  yield '';
  yield* paragraph(
    '',
    `--format sql prints a lossless decomposition of ${count(migrations, 'table')}.`,
    'dim',
  );
}

/** The scripts as they are, since an escaped name would no longer be the table's. */
export function migrationLines(review: SchemaReview): string[] {
  const scripts = (review.migration ? [review] : review.tables).flatMap(({ migration }) =>
    migration ? [migration.sql.trimEnd()] : [],
  );
  if (scripts.length === 0) return ['-- No table has a decomposition to offer.'];
  const lines = scripts.join('\n\n').split('\n');
  return process.stdout.isTTY ? lines.map(printable) : lines;
}

function overviewRow(reviewed: TableReview): string[] {
  const { name, status, rows, normalForm, redundantCells, findings, keys } = reviewed;
  if (status === 'skipped') return [name, '', 'skipped', '', '', ''];
  const shown = keys
    .slice(0, SHOWN_KEYS)
    .map(({ columns, basis }) => `(${columns.join(', ')})${basis === 'observed' ? ' observed' : ''}`);
  if (keys.length > SHOWN_KEYS) shown.push(`and ${keys.length - SHOWN_KEYS} more`);
  const unlessZero = (amount: number): string => (amount > 0 ? count(amount) : '');
  const keysText = shown.join(', ') || 'none';
  return [
    name,
    count(rows),
    normalForm ?? '',
    unlessZero(redundantCells),
    unlessZero(findings.length),
    keysText,
  ];
}

function* tableLines(reviewed: TableReview): Iterable<string> {
  yield '';
  yield `${styled('bold', printable(reviewed.name))}  ${printable(tableFacts(reviewed))}`;
  if (reviewed.obstacle) yield* paragraph('  ', reviewed.obstacle, 'dim');
  for (const { severity, code, message } of reviewed.findings) {
    yield `  ${styled(SEVERITY_STYLES[severity], severity)}: ${styled('bold', code)}`;
    yield* paragraph('    ', message);
  }
}
