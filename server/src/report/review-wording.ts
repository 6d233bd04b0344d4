// The sentences about a schema review. All return unescaped text.
import { groupBy, sumOf } from '../core/collections';
import type { Migration, SchemaReview, TableReview, Task } from '../core/review';
import { count, listed } from '../core/words';
import { SEPARATOR } from './wording';

/** The first screen holds so many things to do. */
export const LEADING_TASKS = 5;
const NAMED_TABLES = 5;

/** "2NF · 412 rows · 1,765 redundant cells" */
export function tableFacts(table: TableReview): string {
  if (table.status === 'skipped') return `Not checked${table.reason ? `: ${table.reason}` : ''}`;
  const facts = [table.normalForm, count(table.rows, 'row')];
  if (table.redundantCells > 0) facts.push(count(table.redundantCells, 'redundant cell'));
  if (table.status === 'partial') facts.push(`checked in part${table.reason ? `: ${table.reason}` : ''}`);
  return facts.filter(Boolean).join(SEPARATOR);
}

/** "11 tables · 11 relationships · 2 findings" */
export function reviewFacts(review: SchemaReview): string {
  const { tables, relationships } = review;
  const findings = sumOf(tables, (table) => table.findings.length);
  return [
    count(tables.length, 'table'),
    count(relationships.length, 'relationship'),
    findings > 0 ? count(findings, 'finding') : checkedNothing(review) ? 'nothing checked' : 'no findings',
  ].join(SEPARATOR);
}

export function checkedNothing({ tables }: SchemaReview): boolean {
  return tables.every(({ status }) => status === 'skipped');
}

/** What was left out, with one sentence for each reason. */
export function gapSentences({ tables }: SchemaReview): string[] {
  return (['skipped', 'partial'] as const).flatMap((status) => {
    const byReason = groupBy(
      tables.filter((table) => table.status === status),
      ({ reason }) => reason,
    );
    return [...byReason].map(([reason, alike]) => {
      const names = alike.map(({ name }) => name);
      const shown =
        names.length > NAMED_TABLES
          ? [...names.slice(0, NAMED_TABLES - 1), count(names.length - NAMED_TABLES + 1, 'more table')]
          : names;
      return `${status === 'skipped' ? 'Not checked' : 'Checked in part'}: ${listed(shown)}${reason ? ` (${reason})` : ''}.`;
    });
  });
}

/** "191 rows in question · 6,200 redundant cells" */
export function taskFacts({ exceptions, redundantCells }: Task): string {
  return [
    ...(exceptions > 0 ? [`${count(exceptions, 'row')} in question`] : []),
    ...(redundantCells > 0 ? [count(redundantCells, 'redundant cell')] : []),
  ].join(SEPARATOR);
}

/** Whether there is more to say about a table than its line in an overview, and among the gaps. */
export function needsAttention(table: TableReview): boolean {
  return table.findings.length > 0 || Boolean(table.obstacle ?? table.migration);
}

export function migrationSentence({ lostDependencies }: Migration): string {
  const advice = 'A script, for you to read and run.';
  if (lostDependencies.length === 0) return advice;
  return `${advice} No one table would then enforce ${lostDependencies.join('; ')}.`;
}
