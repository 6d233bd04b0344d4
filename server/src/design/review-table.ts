import type { TableInfo } from '../core/catalog';
import { Refusal } from '../core/errors';
import type { Finding } from '../core/findings';
import type { Migration, TableReview } from '../core/review';
import type { Highlight } from '../core/profile';
import { DEFAULT_SEVERITY } from '../core/rule-codes';
import { namesAt } from '../core/tables';
import type { DataAccess } from '../profile/data';
import { applySettings, isSwitchedOff } from '../core/rule-settings';
import { dependencyLine, MOST_LINES } from '../rank/highlights';
import type { TableAnalysis } from './analysis';
import { mayBeSnapshot } from './rules/copy-finding';
import { SCHEMA_RULES } from './rules';
import { referencesFrom, type Reference } from './references';
import { factsOf, type TableFacts } from './table-facts';
import { withoutPlace } from './rules/schema-rule';
import { normalFormOf } from './normal-form';
import { redundanciesOf, redundantCells, type Redundancy } from './redundancy';

export interface Analysis {
  facts: TableFacts;
  references: readonly Reference[];
  redundancies: readonly Redundancy[];
  /** Those of them that the migration should remove. */
  unwanted: readonly Redundancy[];
}

export type Migrator = (
  analysis: Analysis,
  data: DataAccess,
) => Promise<{ migration?: Migration; hindrance?: string }>;

export async function reviewTable(
  table: TableInfo,
  migrate: Migrator,
  data: DataAccess,
): Promise<{ reviewed: TableReview; references: Reference[] }> {
  if (table.kind === 'view') throw new Refusal('a view stores no rows of its own');
  if (table.problem) throw new Refusal(table.problem);

  const facts = await factsOf(table, data);
  const { references, problems } = await referencesFrom(table, data);
  const findings = await findingsOf(table, data);
  const redundancies = await redundanciesOf(facts, references, data);
  // What the user has dismissed, such as a deliberate snapshot, is not to be migrated away.
  const unwanted = redundancies.filter(({ code, subject }) =>
    findings.some((finding) => finding.code === code && finding.subject === subject),
  );
  const { migration, hindrance } = await migrate({ facts, references, redundancies, unwanted }, data);
  const { normalForm, obstacle } = normalFormOf(facts, redundancies);
  const gaps = [...facts.gaps, ...problems];
  const reviewed: TableReview = {
    name: table.name,
    status: gaps.length > 0 ? 'partial' : 'complete',
    ...(gaps.length > 0 && { reason: gaps.join('; ') }),
    rows: facts.encoded.rows,
    columns: table.columns.map(({ name }) => name),
    keys: facts.keys.map(({ columns, basis }) => ({ columns: namesAt(table, columns), basis })),
    normalForm,
    obstacle: obstacle && hindrance ? `${obstacle} ${hindrance}` : obstacle,
    redundantCells: redundantCells(facts, redundancies, references),
    highlights: highlightsOf(table, redundancies),
    findings,
    migration,
  };
  return { reviewed, references };
}

async function findingsOf(table: TableInfo, data: DataAccess): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { code, checkTable } of SCHEMA_RULES) {
    if (isSwitchedOff(code, data.settings)) continue;
    for (const finding of await checkTable(table, data)) {
      findings.push({ code, severity: DEFAULT_SEVERITY[code], ...withoutPlace(finding) });
    }
  }
  return applySettings(findings, data.settings);
}

function highlightsOf(table: TableInfo, redundancies: readonly Redundancy[]): Highlight[] {
  const name = (position: number): string => table.columns[position].name;
  return redundancies
    .filter(({ repeatedGroups }) => repeatedGroups > 0)
    .slice(0, MOST_LINES)
    .map((redundancy) => dependencyLine({ ...redundancy, origin: 'preserved' }, [], name));
}

export function analysisOf({ facts, references, unwanted }: Analysis): TableAnalysis {
  const { table, encoded, keys } = facts;
  return {
    table,
    rows: encoded.rows,
    inMemory: true,
    keys,
    ...(table.primaryKey.length === 0 && { recommendedKey: keys[0]?.columns }),
    references: references.map(({ child, parent, declared, orphans }) => ({
      child,
      parent,
      declared,
      recommended: !declared,
      orphans,
      blanks: 0,
    })),
    dependencies: unwanted
      .filter(({ reference }) => !reference)
      .map(({ lhs, direct, repeatedGroups }) => ({ lhs, rhs: direct, repeatedGroups, exceptions: 0 })),
    copies: references.flatMap((reference) =>
      reference.copies
        .filter(({ copy }) => unwanted.some((one) => one.reference === reference && one.rhs.includes(copy)))
        .map((copy) => ({
          column: copy.copy,
          original: copy.original,
          exceptions: copy.exceptions,
          path: [{ child: reference.child, parent: reference.parent }],
          mayBeSnapshot: mayBeSnapshot(reference, [copy]),
        })),
    ),
    derivedColumns: [],
    storedAggregates: [],
  };
}
