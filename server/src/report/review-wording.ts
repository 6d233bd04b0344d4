// The sentences about a schema review. All return unescaped text.
import { sumOf } from '../core/collections';
import type { Migration, SchemaReview, TableReview } from '../core/review';
import { count } from '../core/words';
import { SEPARATOR } from './wording';

/** "2NF · 412 rows · 1,765 redundant cells" */
export function tableFacts(table: TableReview): string {
  if (table.status === 'skipped') return `Skipped${table.reason ? `: ${table.reason}` : ''}`;
  const facts = [table.normalForm, count(table.rows, 'row')];
  if (table.redundantCells > 0) facts.push(count(table.redundantCells, 'redundant cell'));
  if (table.status === 'partial') facts.push(`partial${table.reason ? `: ${table.reason}` : ''}`);
  return facts.filter(Boolean).join(SEPARATOR);
}

/** "11 tables · 11 relationships · 2 findings" */
export function reviewFacts({ tables, relationships }: SchemaReview): string {
  const findings = sumOf(tables, (table) => table.findings.length);
  return [
    count(tables.length, 'table'),
    count(relationships.length, 'relationship'),
    findings === 0 ? 'no findings' : count(findings, 'finding'),
  ].join(SEPARATOR);
}

/** Whether there is more to say about a table than its line in an overview. */
export function needsAttention(table: TableReview): boolean {
  return (
    table.status !== 'complete' || table.findings.length > 0 || Boolean(table.obstacle ?? table.migration)
  );
}

export function migrationSentence({ lostDependencies }: Migration): string {
  const advice = 'A lossless decomposition, for you to read and run.';
  if (lostDependencies.length === 0) return advice;
  return `${advice} No one table would then enforce ${lostDependencies.join('; ')}.`;
}
