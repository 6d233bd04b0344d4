// Where the findings of the schema rules stand in a statement.
import type { Dialect, TableInfo } from '../core/catalog';
import type { Range } from '../core/range';
import { examine } from '../design/references';
import { withoutPlace, type SchemaRule, type TableFinding } from '../design/rules/schema-rule';
import type { JoinView } from '../profile/data';
import { linksOf } from '../rank/links';
import type { Block, CreatedTable, Source } from '../sql/blocks';
import { ownColumns } from '../sql/conditions';
import { columnAsWritten } from '../sql/labels';
import { findNamed } from '../sql/names';
import { expressionsOf, tablesUnder } from './nesting';
import { resultRows } from './rows/result-rows';
import type { BlockContext, Rule, RuleContext } from './rule';

export function asLintRule(rule: SchemaRule): Rule {
  const checkJoin = rule.checkReference ? checkLinks : rule.checkKeptRows ? checkKeptRows : checkTables;
  return {
    code: rule.code,
    manual: rule.manual,
    async checkJoin(context) {
      const { block, catalog } = context;
      const tables = block.sources.flatMap((source) => tablesUnder(source, catalog));
      if (await canRead(tables, block.anchor, context)) await checkJoin(rule, context);
    },
    checkCreatedTable: (created, context) => checkCreatedTable(rule, created, context),
  };
}

async function canRead(tables: readonly TableInfo[], range: Range, context: RuleContext): Promise<boolean> {
  if (context.catalog.schemaOnly) return false;
  const fit = await context.data.fitsInMemory(tables);
  if (!fit)
    context.skip(
      range,
      'the schema rules were left out, because the tables are too large to read; the review covers them',
    );
  return fit;
}

async function checkCreatedTable(
  rule: SchemaRule,
  created: CreatedTable,
  context: RuleContext,
): Promise<void> {
  const { table } = created;
  if (table?.kind !== 'table' || !(await canRead([table], created.nameRange, context))) return;
  for (const finding of await rule.checkTable(table, context.data)) {
    // A statement without the column is not the one that made this table.
    const column = findNamed(created.columns, table.columns[finding.blamed].name);
    if (!column && created.columns.length > 0) continue;
    context.report({
      ...withoutPlace(finding),
      certainty: 'observed',
      range: column?.range ?? created.nameRange,
    });
  }
}

/** Marks the table's name, once however often it is joined. */
async function checkTables(rule: SchemaRule, context: BlockContext): Promise<void> {
  const { sources } = context.block;
  const joined = sources.flatMap(({ table }) => table ?? []);
  for (const source of sources) {
    const { table, nameRange } = source;
    if (table?.kind !== 'table' || sources.find((other) => other.table === table) !== source) continue;
    await context.attempt(nameRange, async () => {
      for (const finding of await rule.checkTable(table, context.data, joined)) {
        await reportOnJoin(finding, source, nameRange, context);
      }
    });
  }
}

/** Marks the equality that follows the reference. */
async function checkLinks(rule: SchemaRule, context: BlockContext): Promise<void> {
  const view = await joinedRows(context);
  for (const link of view ? linksOf(view) : []) {
    const { join, conditions } = link.step;
    // The orphans that break a foreign key are the rows that the join was said to drop.
    const isSaid =
      rule.code === 'broken-foreign-key' && conditions.some((each) => context.explained.has(each));
    if (isSaid || context.faultyJoins.has(join)) continue;
    const reference = await examine(link.child, link.parent, context.data);
    for (const finding of reference ? await rule.checkReference!(reference, context.data) : []) {
      await reportOnJoin(finding, link.child.source, link.range, context);
    }
  }
}

async function checkKeptRows(rule: SchemaRule, context: BlockContext): Promise<void> {
  if (context.faultyJoins.size > 0) return;
  const view = await joinedRows(context);
  if (!view) return;
  for (const source of view.plan.sources) {
    if (source.table?.kind !== 'table') continue;
    for (const finding of await rule.checkKeptRows!(source.table, view.repetitions(source), context.data)) {
      await reportOnJoin(finding, source, source.nameRange, context);
    }
  }
}

async function joinedRows(context: BlockContext): Promise<JoinView | undefined> {
  const rows = await resultRows(context);
  return rows && context.data.join({ ...rows.plan, filters: [] });
}

/** Whether the query uses one of these columns of the table, under any alias. */
function usesAny(positions: readonly number[], { table }: Source, block: Block): boolean {
  const used = expressionsOf(block).flatMap((expression) => ownColumns(expression, block));
  const assigned = block.assignments.flatMap(({ target }) => target ?? []);
  return [...used, ...assigned].some(
    ({ source, index }) => source.table === table && positions.includes(index),
  );
}

async function reportOnJoin(
  finding: TableFinding,
  source: Source,
  range: Range,
  context: BlockContext,
): Promise<void> {
  if (!usesAny(finding.columns, source, context.block)) return;
  const { pinned } = finding;
  const view = pinned && (await joinedRows(context));
  const expectation = pinned && view && expectationOf(pinned, source, view, context.catalog.syntax.dialect);
  context.report({
    ...withoutPlace(finding),
    certainty: 'observed',
    range,
    ...(expectation && { expectation }),
  });
}

/** A hint passes over NULL left sides and `expect` does not, so the join is asked again. */
function expectationOf(
  { lhs, rhs }: { lhs: number[]; rhs: number[] },
  { columns }: Source,
  view: JoinView,
  dialect: Dialect,
): string | undefined {
  const left = lhs.map((position) => columns[position]);
  const right = rhs
    .map((position) => columns[position])
    .filter((column) => !view.counterexample(left, column));
  const [from, to] = [left, right].map((side) => side.map((column) => columnAsWritten(column, dialect)));
  return to.length > 0 ? `${from.join(', ')} -> ${to.join(', ')}` : undefined;
}
