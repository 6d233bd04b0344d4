import type { Fix } from '../../core/findings';
import { meaningOf } from '../../logic/meaning';
import { originOf } from '../../logic/references';
import type { Expression, Query } from '../../sql/ast';
import type { SourceColumn } from '../../sql/blocks';
import { hasOperator, joinsIn, ownColumns, plainColumn, whereConjuncts } from '../../sql/conditions';
import { conjunctsOf, isAggregate } from '../../sql/expressions';
import { columnLabel, excerptAt, subjectOfColumns, textAt } from '../../sql/labels';
import { holdsForCount } from '../aggregates';
import { comparisonsIn, numberIn } from '../comparisons';
import { contradict } from '../contradictions';
import { inCaseOf } from '../fixes/edits';
import type { BlockContext, Rule } from '../rule';

export const impossibleFilter: Rule = {
  code: 'impossible-filter',
  manual: {
    summary: "The conditions contradict each other, or ask for more than the column's own MAX.",
    details:
      'No row can pass, whatever the data. The rule knows two constants that exclude each other, a comparison ' +
      'with NULL, a column that is NULL and compared too, a value beyond its own MIN or MAX or outside its own ' +
      'values, and a group of no rows.',
    example: "SELECT * FROM orders WHERE status = 'paid' AND status = 'sent';",
    silent: [
      'The constants could be equal under some collation or type.',
      'The condition reads no column, as `WHERE 1 = 0` does: that is meant.',
    ],
    fix: 'Writes `IS NULL` for `= NULL`.',
  },
  checkClauses,
};

interface Impossibility {
  condition: Expression;
  reason: string;
  fixes?: Fix[];
}

function checkClauses(context: BlockContext): void {
  const { block } = context;
  const inner = joinsIn(block.from).filter(({ type }) => type === 'inner');
  const isKept = (condition: Expression): boolean =>
    ownColumns(condition, block).every(({ source }) => !source.padded);
  const conditions = [...inner.flatMap((join) => join.conditions.filter(isKept)), ...whereConjuncts(block)];
  const [found] = [
    ...conditions.flatMap((condition) => neverTrue(condition, context) ?? []),
    ...contradictionsAmong(conditions, context),
    ...emptyGroups(context),
  ];
  if (!found) return;
  context.explained.add(found.condition).add(block);
  context.report({
    range: found.condition.range,
    message: `No row can pass: ${found.reason}`,
    subject: subjectOfColumns(ownColumns(found.condition, block)) || 'COUNT(*)',
    certainty: 'proved',
    fixes: found.fixes,
  });
}

function neverTrue(condition: Expression, context: BlockContext): Impossibility | undefined {
  const { block, catalog, resolved } = context;
  /** Whether the subquery reads the whole of the table that the column is from, and selects `test` of that column. */
  const selectsOwn = (query: Query, column: SourceColumn, name?: string): boolean => {
    const [inner] = query.terms.length === 1 ? (query.blocks ?? []) : [];
    const item = inner?.select[0].expression;
    if (!item || inner.where || inner.groupBy || inner.having || inner.hasLimit || inner.sources.length > 1)
      return false;
    const read = name
      ? item.kind === 'call' && item.name === name && isAggregate(item) && !item.filter && item.args[0]
      : item;
    const own = read && plainColumn(read);
    const isStored = !!own && own.source === inner.sources[0] && own.source.table?.kind === 'table';
    return isStored && own.base?.column === originOf(column, catalog)?.column;
  };
  const operand = condition.kind === 'in-query' && condition.not ? plainColumn(condition.operand) : undefined;
  if (
    condition.kind === 'in-query' &&
    operand &&
    !operand.source.padded &&
    selectsOwn(condition.query, operand)
  ) {
    return {
      condition,
      reason: `the subquery gives every value of ${columnLabel(operand)}. Give it a filter, or another table.`,
    };
  }
  for (const { column, operand, operator, other } of comparisonsIn(condition)) {
    const extreme = { '>': 'MAX', '<': 'MIN' }[operator];
    if (extreme && other.kind === 'subquery' && selectsOwn(other.query, column, extreme)) {
      return {
        condition,
        reason: `no ${columnLabel(column)} is beyond its own ${extreme}. Use =, or give the subquery a filter.`,
      };
    }
    if (other.kind === 'literal' && other.type === 'null' && hasOperator(condition, ['=', '<>'])) {
      const test = operator === '=' ? 'IS NULL' : 'IS NOT NULL';
      const text = `${textAt(operand.range, resolved)} ${inCaseOf(block.anchor, test, resolved.statement.text)}`;
      const fixes = [{ title: `Write ${test}`, edits: [{ range: condition.range, text }] }];
      return { condition, reason: `a comparison with NULL is never true. Write ${test}.`, fixes };
    }
  }
  return undefined;
}

function contradictionsAmong(
  conditions: Expression[],
  { block, catalog, resolved }: BlockContext,
): Impossibility[] {
  const all = conditions.flatMap((condition) =>
    comparisonsIn(condition).map((each) => ({ ...each, condition })),
  );
  const blanks = conditions.flatMap((condition) => {
    const isTest =
      condition.kind === 'binary' &&
      condition.operator === 'IS' &&
      condition.right.kind === 'literal' &&
      condition.right.type === 'null';
    const column = isTest && plainColumn(condition.left);
    // To MySQL a zero date IS NULL, and can be compared too.
    return column && column.base?.column.family !== 'time' ? [{ column, condition }] : [];
  });
  const areSame = (one: SourceColumn, other: SourceColumn): boolean =>
    one === other ||
    (one.base?.column.family === other.base?.column.family && meaningOf(block, catalog).areEqual(one, other));
  const constants = all.filter(({ other }) => other.kind === 'literal' || numberIn(other) !== undefined);
  const pairs = [
    ...constants.flatMap((one, position) =>
      constants
        .slice(position + 1)
        .flatMap((other) =>
          contradict(one, other, catalog) && areSame(one.column, other.column) ? [[one, other]] : [],
        ),
    ),
    ...conditions.flatMap((condition) => {
      const column = condition.kind === 'in' && !condition.not && plainColumn(condition.operand);
      if (!column) return [];
      const options = condition.list.map((other) => ({
        column,
        operand: condition.operand,
        operator: '=',
        other,
      }));
      return constants
        .filter((one) => one.column === column && options.every((option) => contradict(one, option, catalog)))
        .map((one) => [one, { condition }]);
    }),
    ...blanks.flatMap((blank) =>
      all.flatMap((other) => (other.column === blank.column ? [[other, blank]] : [])),
    ),
  ];
  return pairs.map(([one, { condition }]) => ({
    condition,
    reason:
      one.condition === condition
        ? 'the lower bound is above the upper one. Swap them.'
        : `this contradicts ${excerptAt(one.condition.range, resolved)}. Use OR for either, or two subqueries for both in different rows.`,
  }));
}

function emptyGroups({ block }: BlockContext): Impossibility[] {
  const tests = block.groupBy && block.having ? conjunctsOf(block.having) : [];
  const reason =
    'every group has at least one row. To find what has none, use NOT EXISTS, or count a column of a LEFT JOIN.';
  return tests
    .filter(
      (test) => holdsForCount(test, 0) && [1, Infinity].every((rows) => holdsForCount(test, rows) === false),
    )
    .map((condition) => ({ condition, reason }));
}
