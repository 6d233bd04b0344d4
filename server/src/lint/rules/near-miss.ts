import type { Fix } from '../../core/findings';
import { quoteName, quoteTable } from '../../core/quote';
import { isInForeignKey, isNumeric } from '../../core/tables';
import { isCut } from '../../db/cells';
import type { TableColumn } from '../../logic/meaning';
import { originOf } from '../../logic/references';
import type { Expression } from '../../sql/ast';
import type { SourceColumn } from '../../sql/blocks';
import { joinsIn, partsOf, plainColumn } from '../../sql/conditions';
import { columnLabel, tableColumnLabel, valueLabel } from '../../sql/labels';
import { printExpression } from '../../sql/print';
import { comparisonsIn, isNumberText, numberIn, textIn } from '../comparisons';
import { nodesOf } from '../nesting';
import { firstRow, givesRows, sizeOfTable } from '../rows/ask';
import { numberTest } from '../rows/spelling';
import type { BlockContext, Rule } from '../rule';
import { twoValues } from '../wording';

export const nearMiss: Rule = {
  code: 'near-miss',
  manual: {
    summary: 'A constant matches no row, but would after trimming or in another letter case.',
    details:
      'Constants that are compared with `=`, `<>` or IN are looked for in the whole table, and the message names ' +
      'the stored value. The rule also fires where the column spells its values in another way altogether: `1` for ' +
      "`'yes'`, `'female'` for `'F'`, or a name for a numeric id.",
    example: "SELECT * FROM customers WHERE city = 'lyon';",
    silent: [
      'Nothing like the constant is stored: a query may well look for what is not there yet.',
      'The query names a stored spelling too, or is an UPDATE of that column.',
    ],
    fix: 'Writes the stored value.',
  },
  checkClauses,
};

/** Each costs a pass over the table, and a longer list was not typed by hand. */
const MOST_CONSTANTS = 20;

interface Constant {
  column: SourceColumn;
  literal: Expression;
  written: string;
}

interface Miss {
  fact: string;
  evidenceSql: string;
  stored?: string;
}

async function checkClauses(context: BlockContext): Promise<void> {
  const { block, catalog, explained } = context;
  if (explained.has(block)) return;
  const constants = nodesOf(block).flatMap(constantsIn);
  for (const constant of constants.slice(0, MOST_CONSTANTS)) {
    const { column, literal, written } = constant;
    const origin = originOf(column, catalog);
    if (!origin || origin.table.module || block.assignments.some(({ target }) => target === column)) continue;
    const miss = await context.attempt(literal.range, () => missOf(constant, origin, context));
    if (!miss || constants.some((other) => other.column === column && other.written === miss.stored))
      continue;
    for (const condition of joinsIn(block.from).flatMap((join) => join.conditions)) {
      if (partsOf(condition).includes(literal)) explained.add(condition);
    }
    context.report({
      range: literal.range,
      message: `No row has ${valueLabel(written)} in ${columnLabel(column)}. ${miss.fact}`,
      subject: `${tableColumnLabel(column)} = ${valueLabel(written)}`,
      certainty: 'observed',
      evidenceSql: miss.evidenceSql,
      fixes: spellingFix(literal, miss),
    });
  }
}

function constantsIn(node: Expression): Constant[] {
  const column = node.kind === 'in' && plainColumn(node.operand);
  const all = column
    ? node.list.map((other) => ({ column, other }))
    : comparisonsIn(node).filter(({ operator }) => operator === '=' || operator === '<>');
  return all.flatMap(({ column, other: literal }) => {
    const written = textIn(literal) ?? numberIn(literal)?.toString();
    return written?.trim() ? [{ column, literal, written }] : [];
  });
}

async function missOf(
  { literal, written }: Constant,
  { table, column }: TableColumn,
  context: BlockContext,
): Promise<Miss | undefined> {
  const { catalog } = context;
  const isWord = !isNumberText(written);
  const isText = column.family === 'text' || column.family === 'other';
  if (!(isText || (isWord && isNumeric(column))) || (await sizeOfTable(table, context)) === 0)
    return undefined;
  const [name, value] = [quoteName(column.name, catalog.syntax.dialect), printExpression(literal, catalog)];
  const from = `FROM ${quoteTable(table, catalog.syntax.dialect)} WHERE`;
  if (await givesRows(`SELECT 1 ${from} ${name} = ${value}`, context)) return undefined;

  const alike = `SELECT ${name} ${from} LOWER(TRIM(${name})) = LOWER(TRIM(${value}))`;
  const [stored] = (isText && (await firstRow(`${alike} LIMIT 1`, context))) || [];
  if (stored && stored !== written) {
    const fact = `The stored value is ${valueLabel(stored)}, which differs in ${differenceOf(stored, written)}.`;
    return { fact, stored, evidenceSql: alike };
  }
  const filled = `${from} ${name} IS NOT NULL`;
  const holdsOnly = async (kind: string, test: string): Promise<Miss | undefined> => {
    if (await givesRows(`SELECT 1 ${filled} AND NOT (${test})`, context)) return undefined;
    const ends = (await firstRow(`SELECT MIN(${name}), MAX(${name}) ${filled}`, context))!;
    const fact = `It holds only ${kind}, such as ${twoValues([...new Set(ends)])}.`;
    return ends[0] === null ? undefined : { fact, evidenceSql: `SELECT DISTINCT ${name} ${filled}` };
  };
  if (isWord && (isNumeric(column) || isInForeignKey(table, column.name))) {
    const miss = await holdsOnly('numbers', numberTest(name, catalog));
    if (miss || !isText) return miss;
  }
  if (written === '0' || written === '1') {
    return holdsOnly('words', `LOWER(${name}) IN ('y', 'n', 'yes', 'no', 't', 'f', 'true', 'false')`);
  }
  const initial = `SELECT 1 ${from} LOWER(${name}) = LOWER(SUBSTR(${value}, 1, 1))`;
  const mayBeSpeltOut =
    isWord && written.length > 1 && (await holdsOnly('single letters', `LENGTH(${name}) <= 1`));
  return mayBeSpeltOut && (await givesRows(initial, context)) ? mayBeSpeltOut : undefined;
}

function differenceOf(stored: string, written: string): string {
  if (stored.trim() === written.trim()) return 'spaces';
  return stored.toLowerCase() === written.toLowerCase() ? 'letter case' : 'spaces and letter case';
}

function spellingFix({ range }: Expression, { stored }: Miss): Fix[] {
  // What a backslash means depends on the server's mode.
  if (!stored || isCut(stored) || stored.includes('\\')) return [];
  return [
    { title: `Write ${valueLabel(stored)}`, edits: [{ range, text: `'${stored.replaceAll("'", "''")}'` }] },
  ];
}
