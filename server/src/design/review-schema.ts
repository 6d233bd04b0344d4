// The normalization review: every table of a schema, with no query to go by.
import type { TableInfo } from '../core/catalog';
import { isLocalRefusal, Refusal, UnknownTable } from '../core/errors';
import type { Relationship, SchemaReview, TableReview } from '../core/review';
import type { DataAccess } from '../profile/data';
import { findTable, sameTableName } from '../sql/names';
import { keyNames } from '../rank/links';
import type { SchemaMigrator, TableAnalysis } from './analysis';
import type { Reference } from './references';
import { analysisOf, reviewTable, type Migrator } from './review-table';

export interface ReviewProgress {
  table: string;
  done: number;
  total: number;
}

/** Reviews the named tables, or all those of the default schema. Each gets a time limit of its own. */
export async function reviewSchema(
  data: DataAccess,
  names: string[] | undefined,
  migrate: Migrator | SchemaMigrator,
  onProgress?: (progress: ReviewProgress) => void,
): Promise<SchemaReview> {
  const tables = tablesToReview(data, names);
  const review: SchemaReview = { tables: [], relationships: [] };
  const analyses: TableAnalysis[] = [];
  const perTable: Migrator = async (analysis, own) => {
    if (analysis.facts.encoded.rows > 0) analyses.push(analysisOf(analysis));
    return migrate.name ? {} : (migrate as Migrator)(analysis, own);
  };
  for (const [done, table] of tables.entries()) {
    onProgress?.({ table: table.name, done, total: tables.length });
    try {
      const { reviewed, references } = await reviewTable(table, perTable, data.withFreshBudget());
      review.tables.push(reviewed);
      review.relationships.push(...references.map(relationshipOf));
    } catch (error) {
      if (!isLocalRefusal(error)) throw error;
      review.tables.push(skipped(table, error.message));
    }
  }
  if (!migrate.name) return review;
  const { byTable, whole } = await (migrate as SchemaMigrator)({ tables: analyses }, data.withFreshBudget());
  for (const [i, reviewed] of review.tables.entries()) {
    const { migration, hindrance } = byTable.get(tables[i]) ?? {};
    reviewed.migration = migration;
    if (reviewed.obstacle && hindrance) reviewed.obstacle += ` ${hindrance}`;
  }
  return { ...review, migration: whole };
}

function tablesToReview({ catalog }: DataAccess, names: string[] | undefined): TableInfo[] {
  const schema = catalog.defaultSchema;
  if (schema === undefined) throw new Refusal('the connection names no database to review');
  if (!names) {
    return catalog.tables
      .filter((table) => table.kind === 'table' && sameTableName(catalog, table.schema, schema))
      .sort((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1));
  }
  const named = names.map((name) => {
    const table = findTable(catalog, name);
    if (!table) throw new UnknownTable(name);
    return table;
  });
  return [...new Set(named)];
}

function relationshipOf({ child, parent, declared, hasParent, matched, parents }: Reference): Relationship {
  return {
    child: child.table.name,
    childColumns: keyNames(child),
    parent: parent.table.name,
    parentColumns: keyNames(parent),
    basis: declared ? 'declared' : 'observed',
    cardinality: matched > 1 && matched === parents ? '1:1' : 'N:1',
    matched: hasParent.length === 0 ? 1 : matched / hasParent.length,
  };
}

function skipped(table: TableInfo, reason: string): TableReview {
  return {
    name: table.name,
    status: 'skipped',
    reason,
    rows: 0,
    columns: table.columns.map(({ name }) => name),
    keys: [],
    redundantCells: 0,
    highlights: [],
    findings: [],
  };
}
