import { groupBy } from '../../core/collections';
import type { Fix } from '../../core/findings';
import type { Range } from '../../core/range';
import { count } from '../../core/words';
import { meaningOf } from '../../logic/meaning';
import { isReferencing } from '../../logic/references';
import type { Expression } from '../../sql/ast';
import {
  groupKeysOf,
  ownColumns,
  ownSources,
  partsOf,
  plainColumn,
  plainColumns,
} from '../../sql/conditions';
import { childrenOf, columnsIn, conjunctsOf, isAggregate, sameExpression } from '../../sql/expressions';
import { columnAsWritten, columnLabel, excerptAt, subjectOfColumns, textAt } from '../../sql/labels';
import { aggregatesIn, keepsOnlySingleRows, withoutRepeats } from '../aggregates';
import { additionToGroupBy } from '../fixes/edits';
import { isItemRead } from '../nesting';
import { firstRow } from '../rows/ask';
import { selectMixedGroups } from '../rows/evidence-sql';
import { mixedValues, type MixedValues } from '../rows/mixed-values';
import { asGroupKeys, isKnown, noteCaution, resultRows, type ResultRows } from '../rows/result-rows';
import type { BlockContext, Rule, RuleFinding } from '../rule';
import { declaredToMany, holdForeignKey } from '../to-many';
import { reportOnce, twoValues, whereValues, type Symptom } from '../wording';

export const ambiguousGroupBy: Rule = {
  code: 'ambiguous-group-by',
  manual: {
    summary:
      'A column in the select list, HAVING or ORDER BY is neither aggregated nor determined by GROUP BY.',
    details:
      'SQLite, and a server without `ONLY_FULL_GROUP_BY`, take the value of an arbitrary row of the group. There ' +
      'the rule fires only when a group that passes WHERE and HAVING really holds two values. A server with ' +
      'that mode refuses the query whatever the rows are, and the rule says so. An aggregate without GROUP BY ' +
      'makes one group of all rows.',
    example: 'SELECT c.city, COUNT(*) FROM customers c GROUP BY c.country;',
    silent: [
      'The grouped columns determine it, by a key or in the data.',
      'On SQLite, the query has exactly one `MIN` or `MAX`, whose row supplies the value.',
      'It is wrapped in `ANY_VALUE`, or the enclosing query never reads it.',
    ],
    fix: 'Adds the selected columns to GROUP BY.',
  },
  checkResult,
};

/** An expression outside all aggregates. The columns of a star share their place. */
interface Suspect {
  expression: Expression;
  place: Range;
  /** Its position in the select list, if it stands there. */
  item?: number;
}

/** What to say after the expression's name. */
type Verdict = Pick<RuleFinding, 'certainty' | 'severity' | 'evidenceSql'> & { fact: string };

async function checkResult(context: BlockContext): Promise<void> {
  const suspects = isExempt(context) ? [] : suspectsIn(context);
  if (suspects.length === 0) return;
  const rows = await resultRows(context);
  const guilty: (Suspect & { verdict: Verdict })[] = [];
  for (const suspect of suspects) {
    const verdict = await context.attempt(suspect.place, () => judge(suspect, rows, context));
    if (verdict) guilty.push({ ...suspect, verdict });
  }
  if (guilty.length === 0 && rows) noteCaution(rows, context);
  const fixes = groupingFix(guilty, context);
  const places = [...groupBy(guilty, ({ place }) => place.start).values()];
  reportOnce(
    places.map((here) => symptomOf(here, here[0].verdict, fixes, context)),
    context,
  );
}

function isExempt({ block, catalog, explained }: BlockContext): boolean {
  if (block.parent?.as === 'exists' || explained.has(block)) return true;
  const aggregates = withoutRepeats(aggregatesIn(block));
  // An aggregate of outer columns alone belongs to the outer query.
  const isOwn = (call: Expression): boolean =>
    ownColumns(call, block).length > 0 || columnsIn(call).length === 0;
  if (!block.groupBy && !aggregates.some((call) => isOwn(call) && call.name !== 'ANY_VALUE')) return true;
  const extremes = aggregates.filter(({ name }) => name === 'MIN' || name === 'MAX');
  return catalog.syntax.dialect === 'sqlite' && extremes.length === 1;
}

function summarises(expression: Expression): boolean {
  return (
    isAggregate(expression) ||
    (expression.kind === 'call' && ['ANY_VALUE', 'GROUPING'].includes(expression.name))
  );
}

/** The largest parts that are computed row by row, and that no key is known to settle. */
function suspectsIn({ block, catalog }: BlockContext): Suspect[] {
  const keys = groupKeysOf(block);
  const known = meaningOf(block, catalog).determinedBy(keys, { loosely: true });
  // The total rows of ROLLUP have no one value for what a key determines.
  const isByKeys = !(block.groupBy?.rollup && catalog.onlyFullGroupBy);
  const isSettled = (expression: Expression): boolean =>
    summarises(expression) ||
    keys.some((key) => sameExpression(key, expression)) ||
    ownColumns(expression, block).every((column) =>
      isByKeys ? known.has(column) : plainColumns(keys).includes(column),
    );
  const isPerGroup = (part: Expression): boolean => summarises(part) || (part.kind === 'call' && !!part.over);
  const openParts = (expression: Expression, isTest = false): Expression[] => {
    if (expression.item !== undefined || isSettled(expression)) return [];
    if (expression.kind === 'column' || 'query' in expression) return [expression];
    const parts = childrenOf(expression).flatMap((child) => openParts(child));
    return isTest || parts.length === 0 || partsOf(expression).some(isPerGroup) ? parts : [expression];
  };

  const tests = (block.having ? conjunctsOf(block.having) : []).flatMap((test) => openParts(test, true));
  // Any date of a month puts the months in order.
  const isGroupedCoarsely = (part: Expression): boolean => keys.some((key) => contains(key, part));
  const sortKeys = (block.groupBy ? block.orderBy : [])
    .flatMap((key) => openParts(key))
    .filter((part) => catalog.onlyFullGroupBy || !isGroupedCoarsely(part));
  const suspects = [
    ...block.select.flatMap(({ expression: whole, fromStar, range }, item) =>
      openParts(whole).map((expression) => ({
        expression,
        item,
        place: fromStar ? range : expression.range,
      })),
    ),
    ...[...tests, ...sortKeys].map((expression) => ({ expression, place: expression.range })),
  ];
  const distinct = withoutRepeats(suspects.map(({ expression }) => expression));
  return suspects.filter(({ expression }) => distinct.includes(expression));
}

async function judge(
  { expression, item }: Suspect,
  rows: ResultRows | undefined,
  context: BlockContext,
): Promise<Verdict | undefined> {
  const { block, catalog, resolved, explained } = context;
  if (catalog.onlyFullGroupBy && (item !== undefined || catalog.server === 'mysql')) {
    const fact =
      'is neither aggregated nor determined by the groups, so the server refuses this query (ONLY_FULL_GROUP_BY)';
    return { fact, certainty: 'proved' };
  }
  const isRead =
    item === undefined || isItemRead(item, block, resolved.blocks) || isUsedWithin(expression, context);
  if (!isRead || keepsOnlySingleRows(block)) return undefined;
  if (ownSources(expression, block).every((source) => explained.has(source))) return undefined;
  if (!rows) return judgeByKeys(expression, context);

  const keys = withoutRepeats([...asGroupKeys(groupKeysOf(block), context), ...rows.pinned]);
  const having = (block.having ? conjunctsOf(block.having) : []).filter(
    (test) =>
      isKnown(test, context) && !suspectsIn(context).some((suspect) => contains(test, suspect.expression)),
  );
  const evidenceSql = selectMixedGroups(rows.plan, keys, expression, catalog, having);
  let mixed = await mixedValues(rows.plan, keys, expression, context);
  if (mixed && having.length > 0) mixed = await firstOfEvidence(evidenceSql, context);
  if (!mixed) return undefined;
  const fact =
    `has several values in ${block.groupBy ? 'a group' : 'the aggregated rows'}, such as ${twoValues(mixed.values)}` +
    `${keys.every(plainColumn) ? whereValues(keys, mixed.keys) : ''}, and the database picks any one`;
  return { fact, certainty: 'observed', evidenceSql };
}

function contains(whole: Expression, part: Expression): boolean {
  return (
    sameExpression(whole, part) ||
    (!summarises(whole) && childrenOf(whole).some((child) => contains(child, part)))
  );
}

function isUsedWithin(expression: Expression, { block }: BlockContext): boolean {
  return [...block.orderBy, ...(block.having ? [block.having] : [])].some((use) => contains(use, expression));
}

async function firstOfEvidence(sql: string, context: BlockContext): Promise<MixedValues | undefined> {
  const row = await firstRow(`${sql} LIMIT 1`, context);
  if (!row) return undefined;
  const [lowest, highest] = row.slice(-3);
  return { values: [lowest, highest === lowest ? null : highest], keys: row };
}

/** A group that stands for a parent holds all its children. */
function judgeByKeys(expression: Expression, context: BlockContext): Verdict | undefined {
  const { block, catalog } = context;
  const keys = groupKeysOf(block);
  const columns = plainColumns(keys);
  const isByParent =
    columns.length === keys.length && columns.every(isReferencing) && holdForeignKey(columns, context);
  const many = isByParent ? { child: columns[0].source, severity: undefined } : declaredToMany(keys, context);
  if (
    !many ||
    !meaningOf(block, catalog)
      .determinedBy([many.child, ...keys])
      .has(expression)
  )
    return undefined;
  const fact =
    'can have several values in a group, by the declared keys, and the database would pick any one';
  const isNarrowed = isByParent && !!block.where;
  return { fact, certainty: 'possible', severity: isNarrowed ? 'information' : many.severity };
}

function symptomOf(
  suspects: Suspect[],
  { fact, ...verdict }: Verdict,
  fixes: Fix[],
  context: BlockContext,
): Symptom {
  const { block, resolved } = context;
  const [{ expression, place }, ...more] = suspects;
  const column = plainColumn(expression);
  const label = column ? columnLabel(column) : excerptAt(place, resolved);
  const others = more.length > 0 ? ` So it is with ${count(more.length, 'more column')}.` : '';
  const [keyColumns, columns] = [groupKeysOf(block), suspects.map((suspect) => suspect.expression)].map(
    (parts) => subjectOfColumns(parts.flatMap((part) => ownColumns(part, block))),
  );
  const message = `${label} ${fact}.${others} Group by it or aggregate it.`;
  return {
    label,
    finding: { ...verdict, range: place, message, subject: `${keyColumns} -> ${columns}`.trim(), fixes },
  };
}

/** What only sorts or filters the groups more likely lacks an aggregate. */
function groupingFix(suspects: Suspect[], { block, catalog, resolved }: BlockContext): Fix[] {
  if (suspects.length === 0 || suspects.some(({ item }) => item === undefined)) return [];
  const terms = suspects.map(({ expression }) => {
    const column = plainColumn(expression);
    return column ? columnAsWritten(column, catalog.syntax.dialect) : textAt(expression.range, resolved);
  });
  const what = terms.length > 1 ? 'them' : plainColumn(suspects[0].expression) ? terms[0] : 'this';
  const edits = [additionToGroupBy(terms.join(', '), block, resolved.statement.text)];
  return [{ title: `Add ${what} to GROUP BY`, edits }];
}
