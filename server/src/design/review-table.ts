// One table's part of the review, from its facts.
import type { Catalog, TableInfo } from '../core/catalog';
import { sumOf } from '../core/collections';
import type { Finding } from '../core/findings';
import type { Relationship, TableReview } from '../core/review';
import { DEFAULT_SEVERITY, type RuleCode } from '../core/rule-codes';
import { applySettings } from '../core/rule-settings';
import type { Settings } from '../core/settings';
import { namesAt } from '../core/tables';
import { dependencyLine, MOST_LINES } from '../rank/highlights';
import { keyNames } from '../rank/links';
import type { Hop, Key, TableAnalysis } from './analysis';
import { minimalDeclaredKeys } from './candidate-keys';
import { normalFormOf, violationsOf } from './normal-form';
import { declaredHops, isDeclaredKey } from './references';
import { SCHEMA_RULES } from './rules';
import { unsoundForeignKeys } from './rules/broken-foreign-key';
import { withoutPlace, type TableFinding } from './rules/schema-rule';
import { analysisOf } from './table-analysis';
import type { TableFacts } from './table-facts';

export interface ReviewedTable {
  review: TableReview;
  relationships: Relationship[];
  /** Absent when its rows were not looked at. */
  analysis?: TableAnalysis;
}

export function reviewTable(facts: TableFacts, settings: Settings): ReviewedTable {
  const { table, gaps } = facts;
  const findings = SCHEMA_RULES.flatMap(({ code, report }) => shown(code, report(facts), settings));
  const name = (position: number): string => table.columns[position].name;
  const review: TableReview = {
    name: table.name,
    status: gaps.length > 0 ? 'partial' : 'complete',
    ...(gaps.length > 0 && { reason: gaps.join('; ') }),
    rows: facts.rows,
    columns: table.columns.map((column) => column.name),
    keys: namedKeys(table, facts.keys),
    ...normalFormOf(facts),
    redundantCells: redundantCells(facts),
    highlights: violationsOf(facts)
      .filter(({ exceptions }) => exceptions === 0)
      .slice(0, MOST_LINES)
      .map((violation) =>
        dependencyLine({ ...violation, direct: violation.rhs, origin: 'preserved' }, [], name),
      ),
    findings,
  };
  const relationships = facts.references.map(({ declared, rows, matched, parents, ...hop }) =>
    relationshipOf(hop, declared, matched > 1 && matched === parents, matched / rows),
  );
  return { review, relationships, analysis: analysisOf(facts, findings) };
}

export interface Skip {
  reason: string;
  isEmpty?: boolean;
}

/** Only what the catalog says of a table whose rows say nothing. It gets no normal form. */
export function skipTable(
  table: TableInfo,
  { reason, isEmpty }: Skip,
  catalog: Catalog,
  settings: Settings,
): ReviewedTable {
  const review: TableReview = {
    name: table.name,
    status: 'skipped',
    reason,
    rows: 0,
    columns: table.columns.map(({ name }) => name),
    keys: namedKeys(table, minimalDeclaredKeys(table)),
    redundantCells: 0,
    highlights: [],
    findings: shown('broken-foreign-key', unsoundForeignKeys(table, catalog), settings),
  };
  // Without rows none lacks a parent. Of rows that could not be read, that is unknown.
  const hops = isEmpty ? declaredHops(table, catalog) : [];
  const relationships = hops.map((hop) => relationshipOf(hop, true, isDeclaredKey(hop.child), 1));
  return { review, relationships };
}

function shown(code: RuleCode, findings: readonly TableFinding[], settings: Settings): Finding[] {
  const severity = DEFAULT_SEVERITY[code];
  return applySettings(
    findings.map((finding) => ({ code, severity, ...withoutPlace(finding) })),
    settings,
  );
}

function namedKeys(table: TableInfo, keys: readonly Key[]): TableReview['keys'] {
  return keys.map(({ columns, basis }) => ({ columns: namesAt(table, columns), basis }));
}

function relationshipOf(
  { child, parent }: Hop,
  declared: boolean,
  oneToOne: boolean,
  matched: number,
): Relationship {
  return {
    child: child.table.name,
    childColumns: keyNames(child),
    parent: parent.table.name,
    parentColumns: keyNames(parent),
    basis: declared ? 'declared' : 'observed',
    cardinality: oneToOne ? '1:1' : 'N:1',
    matched,
  };
}

/** Cells whose value other cells already give. A column counts once, under the cause that explains most. */
function redundantCells(facts: TableFacts): number {
  const byColumn = facts.table.columns.map(() => 0);
  const copies = facts.references.flatMap((reference) =>
    reference.copies.map((one) => ({ ...one, column: one.copy })),
  );
  for (const { column, rows, exceptions } of [
    ...copies,
    ...facts.derivedColumns,
    ...facts.storedAggregates,
  ]) {
    byColumn[column] = Math.max(byColumn[column], rows - exceptions);
  }
  const repeated = sumOf(
    [...facts.dependencies, ...facts.hiddenViolations],
    ({ repeatedCells }) => repeatedCells,
  );
  return byColumn.reduce((sum, cells) => sum + cells, repeated);
}
