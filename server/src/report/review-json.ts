import type { SchemaReview } from '../core/review';
import { findingJson, highlightJson, profilesJson, VERSION } from './json';
import type { Report } from './model';

export function reviewJson(review: SchemaReview): object {
  const { tables, tasks = [] } = review;
  const all = tables.flatMap(({ findings }) => findings);
  const positions = new Map(all.map((finding, position) => [finding, position]));
  return {
    version: VERSION,
    tasks: tasks.map((task) => ({
      ...task,
      findings: task.findings.map(({ table, finding }) => positions.get(tables[table].findings[finding])),
    })),
    findings: tables.flatMap((table) =>
      table.findings.map((finding) => ({ table: table.name, ...findingJson(finding) })),
    ),
    tables: tables.map((table) => ({
      ...table,
      findings: undefined,
      highlights: table.highlights.map((highlight) => highlightJson(table.columns, highlight)),
    })),
    relationships: review.relationships,
    migration: review.migration,
  };
}

/** For an export: the review if the report has one, or else its profiles with all that they list. */
export function reportJson(report: Report): object {
  return report.review ? reviewJson(report.review) : profilesJson(report.profiles, true);
}
