// The SELECTs that prove findings. The user's SQL enters them only through the printer.
import type { Catalog } from '../../core/catalog';
import { quoteName } from '../../core/quote';
import { planOf, planOfPair, type JoinPlan, type PlanStep } from '../../profile/plan';
import { groupBy, printColumn, printConjunction, printFrom } from '../../profile/plan-sql';
import type { Expression } from '../../sql/ast';
import type { Source, SourceColumn } from '../../sql/blocks';
import { columnsIn } from '../../sql/expressions';
import { printExpression, printSource } from '../../sql/print';
import { columnExpression, plainColumn } from '../../sql/conditions';
import { columnLabel } from '../../sql/labels';
import { meaningOfSource } from '../../logic/meaning';
import { conditionsOfReference, type Reference } from '../../logic/references';

/** Selects the items from the plan's rows, or from those that meet a further printed condition. */
export function selectFrom(
  plan: JoinPlan,
  items: string[],
  catalog: Catalog,
  condition?: string,
  standIn?: (source: Source) => string | undefined,
): string {
  const filters = plan.filters.map((filter) => printExpression(filter, catalog));
  if (condition) filters.push(condition);
  const where = filters.length > 0 ? ` WHERE ${filters.join(' AND ')}` : '';
  return `SELECT ${items.join(', ')} ${printFrom({ ...plan, filters: [] }, catalog, standIn)}${where}`;
}

/** The groups in which an expression has several values, with two of them. NULL counts as a value. */
export function selectMixedGroups(
  plan: JoinPlan,
  keys: readonly Expression[],
  target: Expression,
  catalog: Catalog,
  having: readonly Expression[] = [],
): string {
  const value = printExpression(target, catalog);
  const values = `COUNT(DISTINCT ${value}) + MAX(${value} IS NULL)`;
  const items = [
    ...selectItems(keys, catalog),
    named(values, 'values', catalog),
    named(`MIN(${value})`, 'lowest', catalog),
    named(`MAX(${value})`, 'highest', catalog),
    named(`SUM(${value} IS NULL)`, 'nulls', catalog),
  ];
  const conditions = [`${values} > 1`, ...having.map((condition) => printExpression(condition, catalog))];
  return `${selectFrom(plan, items, catalog)}${groupByAll(keys, catalog)} HAVING ${conditions.join(' AND ')}`;
}

/** The rows of the sources that appear several times in a group, the most repeated first. */
export function selectRepeatedRows(
  plan: JoinPlan,
  sources: readonly Source[],
  keys: readonly Expression[],
  catalog: Catalog,
  identity = identifyingColumns(sources, catalog),
): string {
  const terms = [...keys, ...identity.map(columnExpression)];
  const items = [...selectItems(terms, catalog), named('COUNT(*)', 'times', catalog)];
  const isPresent = identity.map((column) => `${printColumn(column, catalog)} IS NOT NULL`).join(' OR ');
  const rows = selectFrom(
    plan,
    items,
    catalog,
    sources.every(({ padded }) => padded) ? `(${isPresent})` : undefined,
  );
  return `${rows}${groupByAll(terms, catalog)} HAVING COUNT(*) > 1 ORDER BY COUNT(*) DESC`;
}

/** The pairs of rows that the conditions match although none of the references links them. */
export function selectStrayMatches(
  left: Source,
  right: Source,
  conditions: Expression[],
  references: readonly Reference[],
  catalog: Catalog,
): string {
  const plan = planOfPair(left, right, conditions);
  const links = references.map(conditionsOfReference);
  const shown = [
    ...identifyingColumns([left, right], catalog),
    ...[...conditions, ...links.flat()].flatMap(columnsIn),
  ];
  const unlinked = links.map((link) => `(${printConjunction(link, catalog)}) IS NOT TRUE`);
  return selectFrom(plan, columnItems(shown, catalog), catalog, unlinked.join(' AND '));
}

/** The rows of one side of a step that match nothing on the other. */
export function selectUnmatched(
  step: PlanStep,
  side: 'left' | 'right',
  catalog: Catalog,
  filters: Expression[] = [],
): string {
  const [own, other] = side === 'left' ? [step.left, step.right] : [step.right, step.left];
  const plan = planOf(own, filters);
  const matches = selectFrom(planOf(other, step.conditions), ['1'], catalog);
  const items = columnItems(
    plan.sources.flatMap(({ columns }) => columns),
    catalog,
  );
  return selectFrom(plan, items, catalog, `NOT EXISTS (${matches})`);
}

function groupByAll(keys: readonly Expression[], catalog: Catalog): string {
  return groupBy([...new Set(keys.map((key) => printExpression(key, catalog)))]);
}

/** Each expression once; columns under the name `alias.column`. */
function selectItems(expressions: readonly Expression[], catalog: Catalog): string[] {
  const items = expressions.map((expression, position) => {
    const column = plainColumn(expression);
    const label = column ? columnLabel(column) : `expression ${position + 1}`;
    return named(printExpression(expression, catalog), label, catalog);
  });
  return [...new Set(items)];
}

export function columnItems(columns: readonly SourceColumn[], catalog: Catalog): string[] {
  return selectItems(columns.map(columnExpression), catalog);
}

export function named(sql: string, label: string, catalog: Catalog): string {
  return `${sql} AS ${quoteName(label, catalog.syntax.dialect)}`;
}

/** The source with its alias, as it follows FROM. */
export function aliasedSource(source: Source, catalog: Catalog): string {
  return named(printSource(source, catalog), source.alias, catalog);
}

/** The columns by which a reader can tell the sources' rows apart. */
export function identifyingColumns(sources: readonly Source[], catalog: Catalog): SourceColumn[] {
  return sources.flatMap((source) => requiredKeyOf(source, catalog) ?? source.columns);
}

/** The plan's rows that meet a printed condition, each with what identifies it and with these columns. */
export function selectRowsWith(
  plan: JoinPlan,
  columns: readonly SourceColumn[],
  catalog: Catalog,
  condition?: string,
): string {
  const shown = [
    ...identifyingColumns([...new Set(columns.map(({ source }) => source))], catalog),
    ...columns,
  ];
  return selectFrom(plan, columnItems(shown, catalog), catalog, condition);
}

/** The shortest key of the source that is never NULL. */
export function requiredKeyOf(source: Source, catalog: Catalog): SourceColumn[] | undefined {
  const meaning = meaningOfSource(source, catalog);
  const required = source.columns.filter((column) => meaning.isNeverNull(column));
  return meaning.keysAmong(required).find((key) => key.length > 0);
}
