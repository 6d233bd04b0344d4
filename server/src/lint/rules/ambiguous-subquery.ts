import type { Fix } from '../../core/findings';
import type { Cell } from '../../core/profile';
import { quoteName } from '../../core/quote';
import { givesAtMostOneRow, meaningOf } from '../../logic/meaning';
import { isReferencing } from '../../logic/references';
import { groupBy } from '../../profile/plan-sql';
import { isAssumed } from '../../sql/assumptions';
import type { Expression, Query } from '../../sql/ast';
import type { Block } from '../../sql/blocks';
import { conditionsOf, equatedIn, ownColumns, partsOf, plainColumns, readsOnly } from '../../sql/conditions';
import { childrenOf, columnsIn } from '../../sql/expressions';
import { subjectOfColumns } from '../../sql/labels';
import { printExpression } from '../../sql/print';
import { aggregatesIn } from '../aggregates';
import { inCaseOf, withParentheses } from '../fixes/edits';
import { nodesOf } from '../nesting';
import { firstRow, givesRows, haveRows } from '../rows/ask';
import { selectFrom } from '../rows/evidence-sql';
import { askOfRows, type Question } from '../rows/listing';
import { mixedValues } from '../rows/mixed-values';
import { isKnown, noteCaution, resultRows, type ResultRows } from '../rows/result-rows';
import type { BlockContext, Certainty, Rule } from '../rule';
import { holdForeignKey } from '../to-many';
import { twoValues, whereValues } from '../wording';

export const ambiguousSubquery: Rule = {
  code: 'ambiguous-subquery',
  manual: {
    summary: 'A subquery that is used as one value gives several.',
    details:
      'SQLite silently takes the first row, and MySQL stops with error 1242. A correlated subquery is checked for ' +
      'the rows of the enclosing query.',
    example: "SELECT * FROM orders WHERE customer_id = (SELECT id FROM customers WHERE city = 'Lyon');",
    silent: [
      'A key, an aggregate or LIMIT leaves one row.',
      'On SQLite, all its rows have the same value, or ORDER BY chooses the first.',
    ],
    fix: 'Replaces `=` with IN, or `<>` with NOT IN.',
  },
  checkResult,
};

type Subquery = Extract<Expression, { kind: 'subquery' }>;

async function checkResult(context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const nodes = nodesOf(block);
  const quantified = nodes.filter(({ kind }) => kind === 'special').flatMap(childrenOf);
  const isSqlite = catalog.syntax.dialect === 'sqlite';
  for (const node of nodes) {
    if (node.kind !== 'subquery' || quantified.includes(node)) continue;
    const { limit, orderBy, blocks } = node.query;
    if (
      !blocks ||
      limit.length > 0 ||
      (isSqlite && orderBy.length > 0) ||
      givesAtMostOneRow(node.query, catalog)
    )
      continue;
    const found = await context.attempt(node.range, () => severalOf(node, context));
    if (!found) continue;
    const comparison = nodes.find((other) => other.kind === 'binary' && other.right === node);
    const fixes = comparison ? membershipFix(comparison, context) : [];
    context.report({
      range: node.range,
      message:
        `${found.fact}, and ${isSqlite ? 'SQLite takes whichever comes first' : 'the server stops with error 1242'}. ` +
        (fixes.length > 0
          ? 'Use IN if any of them will do.'
          : 'Aggregate them, or choose one with ORDER BY and LIMIT 1.'),
      subject: `(SELECT ${subjectOfColumns(ownColumns(blocks[0].select[0].expression, blocks[0]))})`,
      certainty: found.certainty,
      fixes,
    });
  }
}

async function severalOf(
  node: Subquery,
  outer: BlockContext,
): Promise<{ fact: string; certainty: Certainty } | undefined> {
  const [block] = node.query.blocks!;
  const context = { ...outer, block };
  const isPlain =
    node.query.terms.length === 1 &&
    block.query === node.query &&
    !block.groupBy &&
    aggregatesIn(block).length === 0;
  if (!isPlain) return observed(await firstValues(node, context), '');
  const rows = await resultRows(context);
  if (!rows) {
    const fact =
      'By the declared keys, several rows can refer to the same one, so this subquery can give several values';
    return followsReferenceBack(context) ? { fact, certainty: 'possible' } : undefined;
  }
  const [{ expression }] = block.select;
  const countsValues = !!block.distinct || outer.catalog.syntax.dialect === 'sqlite';
  if (!isKnown(expression, context)) return undefined;
  const mixed = await mixedValues(rows.plan, rows.pinned, expression, context);
  const several = mixed ?? (countsValues ? undefined : await severalRows(rows, context));
  if (!several) return void noteCaution(rows, context);
  if (columnsIn(node).length > 0 && !(await isReached(node, countsValues, outer))) return undefined;
  return observed(mixed?.values ?? [], whereValues(rows.pinned, several.keys));
}

function observed(
  values: Cell[] | undefined,
  place: string,
): { fact: string; certainty: Certainty } | undefined {
  const what = values?.length ? `values, such as ${twoValues(values)}` : 'rows';
  return values && { fact: `This subquery gives several ${what}${place}`, certainty: 'observed' };
}

async function severalRows(
  { plan, pinned }: ResultRows,
  context: BlockContext,
): Promise<{ keys: Cell[] } | undefined> {
  const select: Question['select'] = ({ from, keys }) =>
    `SELECT ${[...keys, 'COUNT(*)'].join(', ')} FROM ${from}${groupBy(keys)} HAVING COUNT(*) > 1`;
  const answer = await askOfRows(plan, { keys: pinned, values: ['1'], select }, context);
  return answer && { keys: answer.cells };
}

/** Two different values of a grouped or compound subquery that can be run as it stands. */
async function firstValues(node: Subquery, context: BlockContext): Promise<Cell[] | undefined> {
  const { block, catalog } = context;
  const sources = node.query.blocks!.flatMap((each) => each.sources);
  if (columnsIn(node).length > 0 || !isKnown(node, context) || !(await haveRows(sources, context)))
    return undefined;
  const name = quoteName(block.select[0].name, catalog.syntax.dialect);
  const from = `${printExpression(node, catalog)} AS jedi_rows`;
  return firstRow(
    `SELECT MIN(${name}), MAX(${name}) FROM ${from} HAVING COUNT(DISTINCT ${name}) > 1`,
    context,
  );
}

/** Whether all that picks its rows is a foreign key, which many rows may share. */
function followsReferenceBack(context: BlockContext): boolean {
  const { block, catalog } = context;
  const conditions = conditionsOf(block);
  const pinned = plainColumns(conditions.flatMap(equatedIn).flat()).filter(
    ({ source }) => source === block.sources[0],
  );
  const isSettled = meaningOf(block, catalog)
    .determinedBy([], { loosely: true })
    .has(block.select[0].expression);
  return (
    !isSettled &&
    pinned.length === conditions.length &&
    pinned.every(isReferencing) &&
    holdForeignKey(pinned, context)
  );
}

/** Whether some row of the enclosing query makes a correlated subquery give several. */
async function isReached(node: Subquery, countsValues: boolean, context: BlockContext): Promise<boolean> {
  const { block, catalog } = context;
  const rows = await resultRows(
    context,
    conditionsOf(block).filter((condition) => partsOf(condition).includes(node)),
  );
  const counting = { ...node, query: counted(node.query, countsValues) };
  if (!rows) return false;
  if (isAssumed(node) || !readsOnly(node, block.sources)) return true;
  return givesRows(
    selectFrom(rows.plan, ['1'], catalog, `${printExpression(counting, catalog)} > 1`),
    context,
  );
}

/** The query with a count of its rows or values for a select list. */
function counted(query: Query, distinct: boolean): Query {
  const [block] = query.blocks!;
  const [item] = block.select;
  const args = distinct ? [item.expression] : [];
  const expression: Expression = {
    kind: 'call',
    name: 'COUNT',
    args,
    distinct,
    star: !distinct,
    range: item.range,
  };
  const resolved: Block = { ...block, distinct: undefined, select: [{ ...item, expression }] };
  return { ...query, orderBy: [], terms: query.terms.map((term) => ({ ...term, resolved })) };
}

function membershipFix(comparison: Expression, { block, resolved }: BlockContext): Fix[] {
  if (comparison.kind !== 'binary' || !['=', '<>'].includes(comparison.operator)) return [];
  const { text } = resolved.statement;
  const start = withParentheses(comparison.left.range, text).end;
  const [written] = /^\s*(==?|<>|!=)\s*(?=\()/.exec(text.slice(start)) ?? [];
  const keyword = comparison.operator === '=' ? 'IN' : 'NOT IN';
  if (!written) return [];
  const replacement = written.replace(/^(\s*)\S+(\s*)$/, (_, before: string, after: string) =>
    [before || ' ', inCaseOf(block.anchor, keyword, text), after || ' '].join(''),
  );
  return [
    {
      title: `Use ${keyword}`,
      edits: [{ range: { start, end: start + written.length }, text: replacement }],
    },
  ];
}
