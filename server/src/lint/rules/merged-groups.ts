import type { Fix } from '../../core/findings';
import { count, listed } from '../../core/words';
import { meaningOf } from '../../logic/meaning';
import { isReferencing } from '../../logic/references';
import { planOf } from '../../profile/plan';
import { groupBy, printColumn } from '../../profile/plan-sql';
import { wordsOf } from '../../rank/name-hints';
import type { Source, SourceColumn } from '../../sql/blocks';
import { columnExpression, groupKeysOf, plainColumn, plainColumns } from '../../sql/conditions';
import { columnAsWritten, columnLabel, subjectOfColumns } from '../../sql/labels';
import { aggregatesIn, sourcesRead } from '../aggregates';
import { additionToGroupBy } from '../fixes/edits';
import { firstRow } from '../rows/ask';
import { requiredKeyOf, selectFrom, selectMixedGroups } from '../rows/evidence-sql';
import { askOfRows } from '../rows/listing';
import { asGroupKeys, resultRows } from '../rows/result-rows';
import type { BlockContext, Rule } from '../rule';
import { namesOf, whereValues } from '../wording';

export const mergedGroups: Rule = {
  code: 'merged-groups',
  manual: {
    summary: 'GROUP BY a name, which nearly identifies a row, merges different rows that share it.',
    details:
      'Two customers called Kim become one group, with the orders of both. A column counts as a name by what ' +
      'it is called, and if its table has at least three different values of it for every four rows.',
    example:
      'SELECT c.name, COUNT(*) FROM customers c JOIN orders o ON o.customer_id = c.id GROUP BY c.name;',
    silent: [
      'No namesakes meet in the rows that pass WHERE.',
      'The query counts the namesakes themselves, as a search for duplicates does.',
    ],
    fix: "Adds the table's key to GROUP BY.",
  },
  checkResult,
};

const NAME = /(name|title|label)$/;
const LEAST_NAMES_A_ROW = 0.75;
const SAMPLED_ROWS = 10_000;

async function checkResult(context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const aggregates = aggregatesIn(block);
  if (!block.groupBy || block.sources.length < 2 || aggregates.length === 0) return;
  const meaning = meaningOf(block, catalog);
  for (const source of block.sources) {
    const own = plainColumns(groupKeysOf(block)).filter((column) => column.source === source);
    if (!own.some(isName) || meaning.determinedBy(groupKeysOf(block), { loosely: true }).has(source))
      continue;
    const isAboutOthers = aggregates.some(
      (call) => !call.distinct || sourcesRead(call, block).some((read) => read !== source),
    );
    // With one row for each of its rows, the table is what is counted, and the name is a category.
    if (isAboutOthers && !meaning.determinedBy([source]).isKey) await check(source, own, context);
  }
}

function isName(column: SourceColumn): boolean {
  const isText = column.base?.column.family === 'text';
  return isText && !isReferencing(column) && NAME.test(wordsOf(column.name).at(-1) ?? '');
}

async function check(source: Source, names: SourceColumn[], context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const rows = await resultRows(context);
  if (!rows || !(await nearlyIdentify(names, source, context))) return;
  const keys = [...asGroupKeys(groupKeysOf(block), context), ...rows.pinned];
  const answer = await askOfRows(
    rows.plan,
    {
      keys,
      identified: [source],
      conditions: names.map((name) => `${printColumn(name, catalog)} IS NOT NULL`),
      select: ({ from, keys, identity }) =>
        `SELECT COUNT(*), ${keys.join(', ')} FROM (SELECT DISTINCT ${[...keys, ...identity].join(', ')} ` +
        `FROM ${from}) AS jedi_once${groupBy(keys)} HAVING COUNT(*) > 1 ORDER BY 1 DESC`,
    },
    context,
  );
  if (!answer) return;
  context.explained.add(source);
  const [merged, ...cells] = answer.cells;
  const key =
    requiredKeyOf(source, catalog) ??
    source.columns.filter(({ name }) => source.table?.primaryKey.includes(name));
  context.report({
    range: block.groupBy!.items.find(({ expression }) => plainColumn(expression) === names.find(isName))!
      .range,
    message:
      `${answer.isWhole ? '' : 'At least '}${count(Number(merged))} different ${namesOf([source], block)} rows ` +
      `become one group${whereValues(keys, cells)}. Group by ${listed(key.map(columnLabel)) || 'a key'} as well.`,
    subject: `GROUP BY ${subjectOfColumns(names)}`,
    certainty: 'observed',
    evidenceSql:
      key.length === 1 ? selectMixedGroups(rows.plan, keys, columnExpression(key[0]), catalog) : undefined,
    fixes: keyFix(key, context),
  });
}

async function nearlyIdentify(
  names: SourceColumn[],
  source: Source,
  context: BlockContext,
): Promise<boolean> {
  const { catalog } = context;
  const items = names.map((name, position) => `${printColumn(name, catalog)} AS c${position}`);
  const sample = `${selectFrom(planOf({ kind: 'source', source }), items, catalog)} LIMIT ${SAMPLED_ROWS}`;
  const groups = `SELECT COUNT(*) AS n FROM (${sample}) AS jedi_rows${groupBy(names.map((_, at) => `c${at}`))}`;
  const [different, all] = (await firstRow(
    `SELECT COUNT(*), SUM(n) FROM (${groups}) AS jedi_names`,
    context,
  ))!.map(Number);
  return different < all ? different >= LEAST_NAMES_A_ROW * all : all === SAMPLED_ROWS;
}

function keyFix(key: SourceColumn[], { block, catalog, resolved }: BlockContext): Fix[] {
  if (key.length === 0 || block.groupBy?.rollup) return [];
  const terms = key.map((column) => columnAsWritten(column, catalog.syntax.dialect)).join(', ');
  return [
    { title: `Add ${terms} to GROUP BY`, edits: [additionToGroupBy(terms, block, resolved.statement.text)] },
  ];
}
