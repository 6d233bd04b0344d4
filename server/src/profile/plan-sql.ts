import type { Catalog } from '../core/catalog';
import { Refusal } from '../core/errors';
import { quoteName } from '../core/quote';
import type { Expression } from '../sql/ast';
import type { Source, SourceColumn } from '../sql/blocks';
import { printExpression, printSource } from '../sql/print';
import type { JoinPlan, PlanNode } from './plan';

/** May give other SQL for a source. */
type StandIn = (source: Source) => string | undefined;

/** `FROM …`, with a WHERE if the plan has filters. */
export function printFrom(plan: JoinPlan, catalog: Catalog, standIn?: StandIn): string {
  const where = plan.filters.length > 0 ? ` WHERE ${printConjunction(plan.filters, catalog)}` : '';
  return `FROM ${printNode(plan.root, catalog, standIn)}${where}`;
}

/** Why no assumption gives the plan rows to measure, as when a parameter is part of the only tie of two tables. */
export function whyUnmeasurable(plan: JoinPlan, catalog: Catalog): string | undefined {
  try {
    if (plan.assumed.length > 0) printFrom(plan, catalog);
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

/** `FROM …` for the node's rows and one row of padding. Unlike a UNION, it keeps their types and collations. */
export function printFromWithPadding(node: PlanNode, catalog: Catalog): string {
  const twoRows = '(SELECT 0 AS jedi_pads UNION ALL SELECT 1) AS jedi_padding';
  return `FROM ${twoRows} LEFT JOIN ${printOperand(node, catalog)} ON jedi_padding.jedi_pads = 0`;
}

function printNode(node: PlanNode, catalog: Catalog, standIn?: StandIn): string {
  if (node.kind === 'source') {
    const { source } = node;
    return `${standIn?.(source) ?? printSource(source, catalog)} AS ${quoteName(source.alias, catalog.syntax.dialect)}`;
  }
  const left = printNode(node.left, catalog, standIn);
  const right = printOperand(node.right, catalog, standIn);
  const keyword = node.type === 'inner' ? 'JOIN' : `${node.type.toUpperCase()} JOIN`;
  return `${left} ${keyword} ${right} ON ${printConjunction(node.conditions, catalog)}`;
}

function printOperand(node: PlanNode, catalog: Catalog, standIn?: StandIn): string {
  const sql = printNode(node, catalog, standIn);
  return node.kind === 'source' ? sql : `(${sql})`;
}

export function printConjunction(
  conditions: readonly Expression[],
  catalog: Catalog,
  rename?: (column: SourceColumn) => string | undefined,
): string {
  return conditions.map((condition) => printExpression(condition, catalog, rename)).join(' AND ') || '1';
}

export function printColumn({ source, name }: SourceColumn, { syntax: { dialect } }: Catalog): string {
  return `${quoteName(source.alias, dialect)}.${quoteName(name, dialect)}`;
}

/** A select list that names its items c0, c1 and so on. */
export function numbered(items: readonly string[]): string[] {
  return items.map((item, index) => `${item} AS c${index}`);
}

export function groupBy(terms: readonly string[]): string {
  return terms.length > 0 ? ` GROUP BY ${terms.join(', ')}` : '';
}
