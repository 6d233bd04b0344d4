import { meaningOf } from '../../logic/meaning';
import type { Expression } from '../../sql/ast';
import type { Source } from '../../sql/blocks';
import { columnExpression, ownColumns } from '../../sql/conditions';
import { columnLabel, subjectOfColumns, tableColumnLabel } from '../../sql/labels';
import { identifyingColumns, selectMixedGroups } from '../rows/evidence-sql';
import { mixedValues } from '../rows/mixed-values';
import { isKnown, noteCaution, resultRows } from '../rows/result-rows';
import type { BlockContext, Rule, RuleFinding } from '../rule';
import { declaredToMany } from '../to-many';
import { namesOf, reportOnce, twoValues, whereValues, type Symptom } from '../wording';

export const ambiguousUpdate: Rule = {
  code: 'ambiguous-update',
  manual: {
    summary: 'A joined UPDATE finds several different values for one row.',
    details: 'The row is updated once, from whichever match the database comes upon. No error is raised.',
    example: 'UPDATE customers SET last_total = o.total FROM orders o WHERE o.customer_id = customers.id;',
    silent: ['Each row has one match, or all its matches give the same value.'],
  },
  checkResult,
};

async function checkResult(context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const symptoms: Symptom[] = [];
  for (const { target, value, range } of block.sources.length > 1 ? block.assignments : []) {
    const columns = ownColumns(value, block);
    if (
      !target ||
      columns.every(meaningOf(block, catalog).determinedBy([target.source], { loosely: true }).has)
    )
      continue;
    const verdict = await context.attempt(range, () => judge(target.source, value, context));
    const subject = `${tableColumnLabel(target)} = ${subjectOfColumns(columns)}`;
    if (verdict) symptoms.push({ label: columnLabel(target), finding: { ...verdict, range, subject } });
  }
  reportOnce(symptoms, context);
}

async function judge(
  target: Source,
  value: Expression,
  context: BlockContext,
): Promise<Omit<RuleFinding, 'range' | 'subject'> | undefined> {
  const { block, catalog } = context;
  const name = namesOf([target], block);
  const advice = 'Aggregate the matches first, or narrow the join to one.';
  const rows = await resultRows(context);
  if (!rows) {
    const many = declaredToMany([target], context);
    if (!many) return undefined;
    const fact = `By the declared keys, a row of ${name} can match several of ${namesOf([many.child], block)}`;
    return {
      message: `${fact}, and would get its value from any one. ${advice}`,
      certainty: 'possible',
      severity: many.severity,
    };
  }
  const keys = [...identifyingColumns([target], catalog).map(columnExpression), ...rows.pinned];
  for (const part of isKnown(value, context) ? [value] : ownColumns(value, block).map(columnExpression)) {
    const mixed = await mixedValues(rows.plan, keys, part, context, [target]);
    if (!mixed) continue;
    return {
      message:
        `The join finds both ${twoValues(mixed.values)} for the row of ${name}${whereValues(keys.slice(0, 3), mixed.keys)}, ` +
        `and the database takes any one. ${advice}`,
      certainty: 'observed',
      evidenceSql: selectMixedGroups(rows.plan, keys, part, catalog),
    };
  }
  return void noteCaution(rows, context);
}
