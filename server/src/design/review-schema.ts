// The review of a whole schema, with no query to go by.
import type { TableInfo } from '../core/catalog';
import { isLocalRefusal, Refusal, UnknownTable } from '../core/errors';
import type { SchemaReview } from '../core/review';
import type { DataAccess } from '../profile/data';
import { findTable, sameTableName } from '../sql/names';
import type { Migrations, SchemaMigrator } from './analysis';
import { DatabaseCounter } from './large-tables';
import { reviewTable, skipTable, type ReviewedTable, type Skip } from './review-table';
import { attempt, rowsOf } from './scope';
import { Survey } from './survey';
import { factsOf } from './table-facts';
import { tasksOf } from './tasks';

export interface ReviewProgress {
  table: string;
  done: number;
  total: number;
}

/** Reviews the named tables, or all those of the default schema. Each gets a time limit of its own. */
export async function reviewSchema(
  data: DataAccess,
  names: string[] | undefined,
  migrate: SchemaMigrator,
  onProgress?: (progress: ReviewProgress) => void,
): Promise<SchemaReview> {
  const tables = tablesToReview(data, names);
  const report = ({ name }: TableInfo, done: number): void =>
    onProgress?.({ table: name, done, total: tables.length });

  const survey = new Survey(data.catalog);
  for (const table of tables.length > 1 ? tables : []) {
    if (reasonToSkip(table, data)) continue;
    report(table, 0);
    // Whatever refuses here does so again in the table's own turn, which reports it.
    await attempt('', [], async () =>
      survey.add(table, await rowsOf(table, { data: data.withFreshBudget() })),
    );
  }

  const reviewed: ReviewedTable[] = [];
  for (const [done, table] of tables.entries()) {
    report(table, done);
    reviewed.push(await reviewOrSkip(table, survey, data.withFreshBudget(), () => report(table, done)));
  }

  const analyses = reviewed.flatMap(({ analysis }) => analysis ?? []);
  if (tables.length > 1) report(tables.at(-1)!, tables.length);
  const { byTable, constraints, whole }: Migrations =
    analyses.length > 0
      ? await migrate({ tables: analyses }, data.withFreshBudget())
      : { byTable: new Map() };
  const reviews = reviewed.map(({ review }, i) => {
    const { migration, hindrance } = byTable.get(tables[i]) ?? {};
    const obstacle = review.obstacle && hindrance ? `${review.obstacle} ${hindrance}` : review.obstacle;
    return { ...review, obstacle, migration };
  });
  return {
    tables: reviews,
    relationships: reviewed.flatMap(({ relationships }) => relationships),
    tasks: tasksOf(reviews, constraints),
    migration: whole,
  };
}

async function reviewOrSkip(
  table: TableInfo,
  survey: Survey,
  data: DataAccess,
  onQuery: () => void,
): Promise<ReviewedTable> {
  const skip = (reason: Skip): ReviewedTable => skipTable(table, reason, data.catalog, data.settings);
  const reason = reasonToSkip(table, data);
  if (reason) return skip(reason);

  const counter = new DatabaseCounter(data, onQuery);
  const scope = { data, survey, countInDatabase: counter.reference.bind(counter) };
  try {
    const facts = (await data.fitsInMemory([table]))
      ? await factsOf(table, scope)
      : await counter.factsOf(table, scope);
    return facts.rows === 0 ? skip({ reason: 'no rows', isEmpty: true }) : reviewTable(facts, data.settings);
  } catch (error) {
    if (!isLocalRefusal(error)) throw error;
    return skip({ reason: error.message });
  }
}

function reasonToSkip({ kind, module, problem }: TableInfo, { catalog }: DataAccess): Skip | undefined {
  if (kind === 'view') return { reason: 'a view stores no rows of its own' };
  if (problem) return { reason: problem };
  if (module) return { reason: 'a virtual table has no design of its own' };
  return catalog.schemaOnly
    ? { reason: 'a schema without a database has no rows', isEmpty: true }
    : undefined;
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
