import type { Fix } from '../../core/findings';
import { identityOf } from '../../logic/identities';
import { originOf } from '../../logic/references';
import type { Expression } from '../../sql/ast';
import type { Block, SourceColumn } from '../../sql/blocks';
import { plainColumn } from '../../sql/conditions';
import { columnAsWritten, columnLabel, tableColumnLabel } from '../../sql/labels';
import { nodesOf } from '../nesting';
import type { BlockContext, Rule } from '../rule';
import { namesOf } from '../wording';

export const capturedColumn: Rule = {
  code: 'captured-column',
  manual: {
    summary: 'An IN subquery selects a column of the outer query, because its own tables lack that name.',
    details:
      'That is legal, so no error is raised. The column is usually compared with itself: IN lets every row pass, ' +
      'and NOT IN none. In a DELETE, that empties the table.',
    example: 'DELETE FROM orders WHERE customer_id IN (SELECT customer_id FROM customers);',
    silent: ["The name is qualified with the outer table's, or the subquery has no table."],
    fix: "Selects the subquery's own column, where the declared keys say which one it is.",
  },
  checkClauses,
};

function checkClauses(context: BlockContext): void {
  for (const node of nodesOf(context.block)) {
    if (node.kind !== 'in-query') continue;
    for (const inner of node.query.blocks ?? []) {
      for (const { expression } of inner.select) {
        const column = expression.kind === 'column' && expression.qualifier.length === 0 && expression.column;
        if (
          !column ||
          inner.sources.includes(column.source) ||
          inner.sources.some(({ table }) => table?.mayHideColumns)
        )
          continue;
        context.explained.add(node).add(expression);
        const isItself = plainColumn(node.operand) === column;
        const [verb, effect] = [
          inner.sources.length > 1 ? 'have' : 'has',
          isItself ? ', which is compared with itself' : '',
        ];
        context.report({
          range: expression.range,
          message:
            `${namesOf(inner.sources, inner)} ${verb} no column ${column.name}, so this is ${columnLabel(column)} of ` +
            `the outer query${effect}. Select a column of the subquery's own.`,
          subject: `IN (SELECT ${tableColumnLabel(column)})`,
          certainty: 'proved',
          fixes: inner.select.length === 1 ? ownColumnFix(node.operand, expression, inner, context) : [],
        });
      }
    }
  }
}

function ownColumnFix(
  operand: Expression,
  { range }: Expression,
  inner: Block,
  { catalog }: BlockContext,
): Fix[] {
  const identity = (column?: SourceColumn): unknown => {
    const origin = column && originOf(column, catalog);
    return origin && identityOf(origin, catalog)?.column;
  };
  const wanted = identity(plainColumn(operand));
  const fitting = inner.sources
    .flatMap(({ columns }) => columns)
    .filter((column) => identity(column) === wanted);
  if (!wanted || fitting.length !== 1) return [];
  const text = columnAsWritten(fitting[0], catalog.syntax.dialect);
  return [{ title: `Select ${text}`, edits: [{ range, text }] }];
}
