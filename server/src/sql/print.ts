// The only way for a user's SQL to reach a database: rebuilt from the tree, within an allow-list.
import type { Catalog } from '../core/catalog';
import type { Expression } from './ast';
import type { Source, SourceColumn } from './blocks';
import { QueryPrinter } from './print/query';

/**
 * SQL that is safe as an operand. A column prints as its quoted `alias.column` unless `rename` gives other SQL.
 * Throws a Refusal for whatever might do more than read, or might not give the same answer twice.
 */
export function printExpression(
  expression: Expression,
  catalog: Catalog,
  rename?: (column: SourceColumn) => string | undefined,
): string {
  return new QueryPrinter(catalog, { rename: rename ?? (() => undefined) }).expression(expression);
}

/**
 * A table's quoted name, or a self-contained query in parentheses; without an alias. It refuses likewise,
 * but first leaves out what `assumptionsOfSource` says.
 */
export function printSource(source: Source, catalog: Catalog): string {
  return new QueryPrinter(catalog, {}).standaloneSource(source);
}
