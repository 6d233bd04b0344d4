// Where the findings of the schema rules stand in a statement.
import type { Dialect } from '../core/catalog';
import type { Range } from '../core/range';
import { examine } from '../design/references';
import { withoutPlace, type SchemaRule, type TableFinding } from '../design/rules/schema-rule';
import type { JoinView } from '../profile/data';
import { linksOf, type Link } from '../rank/links';
import type { CreatedTable, Source } from '../sql/blocks';
import { columnAsWritten } from '../sql/labels';
import { findNamed } from '../sql/names';
import type { BlockContext, Rule, RuleContext } from './rule';

export function asLintRule(rule: SchemaRule): Rule {
  const checkJoin = rule.checkReference ? checkLinks : rule.checkKeptRows ? checkKeptRows : checkTables;
  return {
    code: rule.code,
    manual: rule.manual,
    checkJoin: (context) => checkJoin(rule, context),
    checkCreatedTable: (created, context) => checkCreatedTable(rule, created, context),
  };
}

async function checkCreatedTable(
  rule: SchemaRule,
  created: CreatedTable,
  context: RuleContext,
): Promise<void> {
  const { table } = created;
  if (table?.kind !== 'table') return;
  for (const finding of await rule.checkTable(table, context.data)) {
    // A statement without the column is not the one that made this table.
    const column = findNamed(created.columns, table.columns[finding.blamed].name);
    if (!column && created.columns.length > 0) continue;
    context.report({ ...withoutPlace(finding), range: column?.range ?? created.nameRange });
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
  for (const link of await soundLinks(context)) {
    const reference = await examine(link.child, link.parent, context.data);
    for (const finding of reference ? await rule.checkReference!(reference, context.data) : []) {
      await reportOnJoin(finding, link.child.source, link.range, context);
    }
  }
}

async function checkKeptRows(rule: SchemaRule, context: BlockContext): Promise<void> {
  if (context.faultyJoins.size > 0) return;
  const view = await context.view();
  for (const source of view.plan.sources) {
    if (source.table?.kind !== 'table') continue;
    for (const finding of await rule.checkKeptRows!(source.table, view.repetitions(source), context.data)) {
      await reportOnJoin(finding, source, source.nameRange, context);
    }
  }
}

async function soundLinks(context: BlockContext): Promise<Link[]> {
  return linksOf(await context.view()).filter(({ step }) => !context.faultyJoins.has(step.join));
}

async function reportOnJoin(
  finding: TableFinding,
  source: Source,
  range: Range,
  context: BlockContext,
): Promise<void> {
  const { dialect } = context.catalog.syntax;
  const expectation = finding.pinned && expectationOf(finding.pinned, source, await context.view(), dialect);
  context.report({ ...withoutPlace(finding), range, ...(expectation && { expectation }) });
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
