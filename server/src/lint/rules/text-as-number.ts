import { groupBy } from '../../core/collections';
import type { Fix } from '../../core/findings';
import { quoteName, quoteTable } from '../../core/quote';
import { count } from '../../core/words';
import { originOf } from '../../logic/references';
import { groupBy as groupClause, printColumn } from '../../profile/plan-sql';
import { soundsLikeIdentifier } from '../../rank/name-hints';
import type { Expression } from '../../sql/ast';
import type { SourceColumn } from '../../sql/blocks';
import { conditionsOf, groupKeysOf, hasOperator, partsOf, plainColumn } from '../../sql/conditions';
import { columnsIn, isAggregate } from '../../sql/expressions';
import { columnLabel, excerptAt, tableColumnLabel, textAt, valueLabel } from '../../sql/labels';
import { printExpression } from '../../sql/print';
import { comparisonsIn, numberIn, textIn } from '../comparisons';
import { inCaseOf } from '../fixes/edits';
import { nodesOf } from '../nesting';
import { firstRow } from '../rows/ask';
import { askOfRows, type Question } from '../rows/listing';
import { asGroupKeys, isKnown, resultRows } from '../rows/result-rows';
import { numberTest } from '../rows/spelling';
import type { BlockContext, Rule } from '../rule';
import { reportOnce, type Symptom } from '../wording';

export const textAsNumber: Rule = {
  code: 'text-as-number',
  manual: {
    summary: 'Numbers stored as text are compared or sorted as text, and that changes the result.',
    details:
      "As text, `'90'` is above `'1500'`. The rule checks `<`, `>`, BETWEEN, `MIN`, `MAX` and ORDER BY on a text " +
      'column in which at least nine values in ten are numbers.',
    example: 'SELECT * FROM imports WHERE weight > 150;',
    silent: [
      'The rows that pass the other filters give the same result either way.',
      'The column is only sorted, and its name says that it is an id or a code.',
      'On MySQL, it is compared with a number, which converts the text.',
    ],
    fix: 'Casts the column to a number.',
  },
  checkResult,
};

const LEAST_NUMERIC = 0.9;
const SAMPLED_ROWS = 1000;

interface Use {
  column: SourceColumn;
  /** Where the column is written. */
  operand: Expression;
  /** The comparison or the call; missing for a key of ORDER BY. */
  node?: Expression;
}

/** The column's value as a number, and the test that it is one. */
interface Numeric {
  number: string;
  isNumber: string;
}

async function checkResult(context: BlockContext): Promise<void> {
  const { block, resolved } = context;
  if (context.explained.has(block)) return;
  for (const [column, uses] of groupBy(usesIn(context), (use) => use.column)) {
    const type = await numberTypeOf(column, context);
    if (!type) continue;
    const symptoms: Symptom[] = [];
    for (const use of uses) {
      const { range } = use.node ?? use.operand;
      const fact = await context.attempt(range, () =>
        use.node && use.node.kind !== 'call'
          ? damageOfTest(column, use.node, context)
          : damageOfOrder(use, context),
      );
      if (!fact) continue;
      const message = `${columnLabel(column)} holds numbers as text, so ${fact}. Cast it to a number.`;
      const fixes = castFix(uses, type, context);
      const finding = {
        range,
        message,
        subject: tableColumnLabel(column),
        certainty: 'observed' as const,
        fixes,
      };
      symptoms.push({ finding, label: excerptAt(range, resolved) });
    }
    reportOnce(symptoms, context);
  }
}

function usesIn(context: BlockContext): Use[] {
  const { block, catalog } = context;
  // MySQL converts the text wherever the other side is a number.
  const isNumberLike = (other: Expression): boolean =>
    /^-?\d+(\.\d+)?$/.test(textIn(other) ?? '') ||
    (catalog.syntax.dialect === 'sqlite' &&
      (numberIn(other) !== undefined || (other.kind === 'subquery' && columnsIn(other).length === 0)));
  const compared = conditionsOf(block)
    .flatMap(partsOf)
    .flatMap((node) => {
      const [first] = hasOperator(node, ['=', '<>']) ? [] : comparisonsIn(node);
      return first && isNumberLike(first.other) ? [{ ...first, node }] : [];
    });
  const ordering = (operand: Expression, node?: Expression): Use[] => {
    const column = plainColumn(operand);
    return column && !soundsLikeIdentifier(column.name) && !/phone/i.test(column.name)
      ? [{ column, operand, node }]
      : [];
  };
  const extremes = nodesOf(block).flatMap((node) =>
    node.kind === 'call' && ['MIN', 'MAX'].includes(node.name) && isAggregate(node)
      ? ordering(node.args[0], node)
      : [],
  );
  return [...compared, ...extremes, ...block.orderBy.slice(0, 1).flatMap((key) => ordering(key))].filter(
    ({ column }) =>
      block.sources.includes(column.source) && originOf(column, catalog)?.column.family === 'text',
  );
}

function numeric(sql: string, { catalog }: BlockContext): Numeric {
  const number = catalog.syntax.dialect === 'sqlite' ? `CAST(${sql} AS NUMERIC)` : `(${sql} + 0e0)`;
  return { number, isNumber: numberTest(sql, catalog) };
}

/** The type to cast it to, if it holds numbers. ENUM and SET have an order of their own. */
async function numberTypeOf(column: SourceColumn, context: BlockContext): Promise<string | undefined> {
  const { catalog } = context;
  const { dialect } = catalog.syntax;
  const origin = originOf(column, catalog)!;
  if (catalog.schemaOnly || /^(enum|set)\b/i.test(origin.column.type)) return undefined;
  const name = quoteName(origin.column.name, dialect);
  const sample = `SELECT ${name} AS v FROM ${quoteTable(origin.table, dialect)} WHERE ${name} <> '' LIMIT ${SAMPLED_ROWS}`;
  const sql = `SELECT AVG(${numeric('v', context).isNumber}), MAX(INSTR(v, '.')) FROM (${sample}) AS jedi_rows`;
  const [share, point] = (await firstRow(sql, context))!.map(Number);
  if (share < LEAST_NUMERIC) return undefined;
  return { sqlite: ['INTEGER', 'REAL'], mysql: ['SIGNED', 'DOUBLE'] }[dialect][Math.sign(point)];
}

/** The whole condition is tried both ways, since another branch of an OR may decide it. */
async function damageOfTest(
  column: SourceColumn,
  node: Expression,
  context: BlockContext,
): Promise<string | undefined> {
  const { block, catalog } = context;
  const condition = conditionsOf(block).find((each) => partsOf(each).includes(node))!;
  const rows = isKnown(condition, context) && (await resultRows(context, [condition]));
  if (!rows) return undefined;
  const text = printColumn(column, catalog);
  const { isNumber } = numeric(text, context);
  const type = catalog.syntax.dialect === 'sqlite' ? 'NUMERIC' : 'DOUBLE';
  const asText = printExpression(condition, catalog);
  const asNumber = printExpression(condition, catalog, (each) =>
    each === column ? `CAST(CASE WHEN ${isNumber} THEN ${text} END AS ${type})` : undefined,
  );
  const answer = await askOfRows(
    rows.plan,
    {
      keys: [],
      values: [`(${asText} IS TRUE)`, `(${asNumber} IS TRUE)`, isNumber, text],
      select: ({ from }) =>
        `SELECT SUM(v0), SUM(v1), MIN(CASE WHEN v2 AND v0 <> v1 THEN v3 END) FROM ${from} HAVING SUM(v2 AND v0 <> v1) > 0`,
    },
    context,
  );
  if (!answer) return undefined;
  const [given, right, example] = answer.cells;
  const sizes = `: it passes ${count(Number(given), 'row')}, and would pass ${count(Number(right))} as numbers`;
  return `this test is wrong for values such as ${valueLabel(example)}${answer.isWhole && rows.isExact ? sizes : ''}`;
}

async function damageOfOrder(
  { column, operand, node }: Use,
  context: BlockContext,
): Promise<string | undefined> {
  const { block, catalog } = context;
  const rows = await resultRows(context);
  if (!rows) return undefined;
  const text = printColumn(column, catalog);
  const { number, isNumber } = numeric(text, context);
  const keys = [...(node ? asGroupKeys(groupKeysOf(block), context) : []), ...rows.pinned];
  const values = [text, `(CASE WHEN ${isNumber} THEN ${number} END)`];
  const { limit, orderBy } = block.query;
  if (!node && (limit.length !== 1 || numberIn(limit[0]) !== 1)) {
    const select: Question['select'] = ({ from, keys }) =>
      `SELECT earlier, v0 FROM (SELECT v0, v1, LAG(v0) OVER w AS earlier, LAG(v1) OVER w AS its_number FROM ${from} ` +
      `WHERE v1 IS NOT NULL WINDOW w AS (${keys.length > 0 ? `PARTITION BY ${keys.join(', ')} ` : ''}ORDER BY v0)) ` +
      'AS jedi_sorted WHERE its_number > v1';
    const answer = await askOfRows(rows.plan, { keys, values, select }, context);
    return answer && `it sorts ${answer.cells.map(valueLabel).join(' below ')}`;
  }
  const isDescending = orderBy.some((key) => key.expression === operand && key.direction.includes('DESC'));
  const extreme = node?.kind === 'call' ? node.name : isDescending ? 'MAX' : 'MIN';
  const top = numeric('as_text', context);
  const select: Question['select'] = ({ from, keys }) =>
    `SELECT * FROM (SELECT ${extreme}(v0) AS as_text, ${extreme}(v1) AS as_number FROM ${from}${groupClause(keys)}) ` +
    `AS jedi_ends WHERE as_number IS NOT NULL AND NOT (${top.isNumber} AND ${top.number} = as_number)`;
  const answer = await askOfRows(rows.plan, { keys, values, select }, context);
  const what = `${extreme === 'MAX' ? 'highest' : 'lowest'}${keys.length > 0 ? ' in one group' : ''}`;
  return answer && `${valueLabel(answer.cells[0])} counts as the ${what}, and not ${Number(answer.cells[1])}`;
}

function castFix(uses: Use[], type: string, { block, resolved }: BlockContext): Fix[] {
  if (
    uses.some(
      ({ operand }) => operand.item !== undefined && !/^[\p{L}"`[_]/u.test(textAt(operand.range, resolved)),
    )
  )
    return [];
  const [before, after] = inCaseOf(block.anchor, `CAST(? AS ${type})`, resolved.statement.text).split('?');
  const edits = uses.map(({ operand: { range } }) => ({
    range,
    text: before + textAt(range, resolved) + after,
  }));
  return [{ title: `Cast to ${type}`, edits }];
}
