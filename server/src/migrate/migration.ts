// The review's findings as scripts for the user to read. Nothing here runs them.
import type { TableInfo } from '../core/catalog';
import { isLocalRefusal } from '../core/errors';
import type { Migration } from '../core/review';
import type { Migrations, SchemaAnalysis } from '../design/analysis';
import type { DataAccess } from '../profile/data';
import { lostDependencies } from './lost-dependencies';
import { mysqlSchema } from './mysql-schema';
import { changesAnything, constraintsOf, emptyPlan, partFor, type Plan } from './plan';
import { planColumns } from './plan-columns';
import { planConstraints } from './plan-constraints';
import { questionsOf } from './questions';
import { comment } from './sql-text';
import { sqliteSchema } from './sqlite-schema';
import type { StoredSchema } from './stored-schema';
import { closingQueries, questionParagraphs, summaryOf } from './summary';

/** One plan is made for the whole schema, and each script is a part of it, so they agree on every name. */
export async function migrateSchema(analysis: SchemaAnalysis, data: DataAccess): Promise<Migrations> {
  try {
    return await migrationsOf(analysis, data);
  } catch (error) {
    if (!isLocalRefusal(error)) throw error;
    const hindrance = `No migration could be written: ${error.message}.`;
    return {
      byTable: new Map(analysis.tables.map(({ table }) => [table, { hindrance }])),
      whole: { sql: `${comment(hindrance)}\n`, lostDependencies: [] },
    };
  }
}

async function migrationsOf(analysis: SchemaAnalysis, data: DataAccess): Promise<Migrations> {
  const { dialect } = data.database;
  const schema = await (dialect === 'sqlite' ? sqliteSchema(data) : mysqlSchema(tablesIn(analysis), data));
  const plan = emptyPlan();
  await planColumns(plan, { analysis, catalog: data.catalog, schema }, data);
  await planConstraints(plan, analysis, schema);
  plan.notes.push(...analysis.tables.flatMap((own) => questionsOf(own, dialect)));

  const script = async (part: Plan): Promise<Migration | undefined> =>
    changesAnything(part) || part.notes.some(({ sql }) => sql)
      ? migrationOf(part, analysis, schema)
      : undefined;
  const byTable: Migrations['byTable'] = new Map();
  for (const { table } of analysis.tables) {
    const part = partFor(table, plan);
    const reason = changesAnything(part) ? undefined : part.notes.find(({ sql }) => !sql);
    byTable.set(table, {
      migration: await script(part),
      hindrance: reason && `No migration is offered: ${reason.text}`,
    });
  }
  return {
    byTable,
    constraints: await script(constraintsOf(plan)),
    whole: plan.notes.length > 0 ? await migrationOf(plan, analysis, schema) : await script(plan),
  };
}

function tablesIn({ tables }: SchemaAnalysis): Set<TableInfo> {
  return new Set(
    tables.flatMap(({ table, references }) => [table, ...references.map(({ parent }) => parent.table)]),
  );
}

async function migrationOf(plan: Plan, analysis: SchemaAnalysis, schema: StoredSchema): Promise<Migration> {
  const lost = analysis.tables.flatMap((own) =>
    lostDependencies(own, plan).map((text) => ({ table: own.table, text })),
  );
  const summary = summaryOf(plan, lost, schema);
  const script = changesAnything(plan) ? await schema.scriptOf(plan) : undefined;
  const opening = script
    ? ["This script rests on today's rows: check that each step is a rule of your domain.", ...script.advice]
    : ['This script changes nothing.'];
  const paragraphs = [
    comment(...opening, ...(summary.length > 0 ? ['', ...summary] : [])),
    ...questionParagraphs(plan, !!script),
    ...(script?.paragraphs ?? []),
    ...closingQueries(plan, schema.dialect),
  ];
  return { sql: `${paragraphs.join('\n\n')}\n`, lostDependencies: lost.map(({ text }) => text) };
}
