import { quoteName, quoteTable } from '../../core/quote';
import { isCut } from '../../db/cells';
import { originOf } from '../../logic/references';
import type { Expression } from '../../sql/ast';
import type { SourceColumn } from '../../sql/blocks';
import { joinsIn, partsOf, plainColumn } from '../../sql/conditions';
import { columnLabel, tableColumnLabel, valueLabel } from '../../sql/labels';
import { printExpression } from '../../sql/print';
import { comparisonsIn, textIn } from '../comparisons';
import { nodesOf } from '../nesting';
import { firstRow, givesRows, sizeOfTable } from '../rows/ask';
import type { BlockContext, Rule } from '../rule';

export const nearMiss: Rule = {
  code: 'near-miss',
  manual: {
    summary: 'A constant matches no row, but would after trimming or in another letter case.',
    details:
      'Texts that are compared with `=`, `<>` or IN are looked for in the whole table. The message names the stored value.',
    example: "SELECT * FROM customers WHERE city = 'lyon';",
    silent: [
      'Nothing like the constant is stored: a query may well look for what is not there yet.',
      'The query names the stored spelling too.',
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
}

async function checkClauses(context: BlockContext): Promise<void> {
  const constants = nodesOf(context.block).flatMap(constantsIn);
  for (const constant of constants.slice(0, MOST_CONSTANTS)) {
    await context.attempt(constant.literal.range, () => check(constant, constants, context));
  }
}

function constantsIn(node: Expression): Constant[] {
  const column = node.kind === 'in' && plainColumn(node.operand);
  const all = column
    ? node.list.map((literal) => ({ column, literal }))
    : comparisonsIn(node).flatMap(({ column, operator, other }) =>
        ['=', '<>'].includes(operator) ? { column, literal: other } : [],
      );
  return all.filter(({ literal }) => textIn(literal)?.trim());
}

async function check({ column, literal }: Constant, all: Constant[], context: BlockContext): Promise<void> {
  const { block, catalog, explained } = context;
  const { dialect } = catalog.syntax;
  const origin = originOf(column, catalog);
  if (!origin || !['text', 'other'].includes(origin.column.family) || origin.table.module) return;
  if (explained.has(block) || (await sizeOfTable(origin.table, context)) === 0) return;
  const [name, value] = [quoteName(origin.column.name, dialect), printExpression(literal, catalog)];
  const select = `SELECT ${name} FROM ${quoteTable(origin.table, dialect)} WHERE`;
  if (await givesRows(`${select} ${name} = ${value}`, context)) return;
  const evidenceSql = `${select} LOWER(TRIM(${name})) = LOWER(TRIM(${value}))`;
  const [stored] = (await firstRow(`${evidenceSql} LIMIT 1`, context)) ?? [];
  const written = textIn(literal)!;
  if (
    !stored ||
    stored === written ||
    all.some((other) => other.column === column && textIn(other.literal) === stored)
  )
    return;

  for (const { conditions } of joinsIn(block.from)) {
    for (const condition of conditions.filter((each) => partsOf(each).includes(literal)))
      explained.add(condition);
  }
  const difference =
    stored.trim() === written.trim()
      ? 'spaces'
      : stored.length === written.length
        ? 'letter case'
        : 'spaces and letter case';
  const text = `'${stored.replaceAll("'", "''")}'`;
  context.report({
    range: literal.range,
    message: `No row has ${valueLabel(written)} in ${columnLabel(column)}. The stored value is ${valueLabel(stored)}, which differs in ${difference}.`,
    subject: `${tableColumnLabel(column)} = ${valueLabel(written)}`,
    certainty: 'observed',
    evidenceSql,
    // What a backslash means depends on the server's mode.
    fixes:
      isCut(stored) || stored.includes('\\')
        ? []
        : [{ title: `Write ${valueLabel(stored)}`, edits: [{ range: literal.range, text }] }],
  });
}
