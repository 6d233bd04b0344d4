import type { SchemaReview } from '../core/review';
import { findingJson, highlightJson, profilesJson, VERSION } from './json';
import type { Report } from './model';

export function reviewJson(review: SchemaReview): object {
  return {
    version: VERSION,
    findings: review.tables.flatMap((table) =>
      table.findings.map((finding) => ({ table: table.name, ...findingJson(finding) })),
    ),
    tables: review.tables.map((table) => ({
      ...table,
      findings: undefined,
      highlights: table.highlights.map((highlight) => highlightJson(table.columns, highlight)),
    })),
    relationships: review.relationships,
  };
}

/** For an export: the review if the report has one, or else its profiles with all that they list. */
export function reportJson(report: Report): object {
  return report.review ? reviewJson(report.review) : profilesJson(report.profiles, true);
}
