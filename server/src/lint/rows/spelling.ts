// Compares what `=` matches between two columns with what a reader would match.
import type { Catalog } from '../../core/catalog';
import type { Cell } from '../../core/profile';
import { count } from '../../core/words';
import { originOf } from '../../logic/references';
import { planOf, planOfPair } from '../../profile/plan';
import { printColumn } from '../../profile/plan-sql';
import type { SourceColumn } from '../../sql/blocks';
import { columnExpression, equalityExpression } from '../../sql/conditions';
import type { BlockContext } from '../rule';
import { twoValues } from '../wording';
import { firstRow, givesRows } from './ask';
import { columnItems, selectFrom, selectUnmatched } from './evidence-sql';

type Spelling = (sql: string) => string;

interface Pairs {
  pairs: number;
  /** One such pair. */
  values: Cell[];
}

export interface UntidyMatch extends Pairs {
  difference: string;
  /** SQL with a ? for the column. */
  cure: string;
  /** The columns that it changes. */
  untidy: SourceColumn[];
}

const TIDYINGS = [
  { difference: 'spaces around them', cure: 'TRIM(?)' },
  { difference: 'letter case', cure: 'LOWER(?)' },
  { difference: 'spaces and letter case', cure: 'LOWER(TRIM(?))' },
];

/** The least tidying under which two text columns would match. */
export async function untidyMatch(
  left: SourceColumn,
  right: SourceColumn,
  context: BlockContext,
): Promise<UntidyMatch | undefined> {
  const { catalog } = context;
  if (![left, right].every((column) => familyOf(column, catalog) === 'text')) return undefined;
  for (const { difference, cure } of TIDYINGS) {
    const spell: Spelling = (sql) => cure.replace('?', () => sql);
    const found = await lookAlikes(left, right, spell, context);
    if (!found) continue;
    const untidy: SourceColumn[] = [];
    for (const column of [left, right]) {
      const sql = printColumn(column, catalog);
      if (await givesRows(selectOwn(column, ['1'], catalog, `${spell(sql)} <> ${sql}`), context))
        untidy.push(column);
    }
    return { ...found, difference, cure, untidy };
  }
  return undefined;
}

/** For two columns of different types: values that read the same and do not match, or the reverse. */
export async function surprisingMatch(
  left: SourceColumn,
  right: SourceColumn,
  context: BlockContext,
): Promise<{ fact: string; evidenceSql: string } | undefined> {
  const { catalog } = context;
  const families = [left, right].map((column) => familyOf(column, catalog));
  const spell = asRead(families.includes('decimal') || families.includes('float'), catalog);
  const summary = ({ pairs, values }: Pairs): string =>
    `${count(pairs, 'pair')} of rows, such as ${twoValues(values)}`;
  const plan = planOfPair(left.source, right.source, [
    equalityExpression(columnExpression(left), columnExpression(right)),
  ]);

  const canMiss = catalog.syntax.dialect === 'sqlite' || families.includes('float');
  const missed = canMiss && (await lookAlikes(left, right, spell, context));
  if (missed) {
    const fact = `values that look the same do not match: ${summary(missed)}`;
    return { fact, evidenceSql: selectUnmatched(plan.steps[0], 'left', catalog) };
  }
  if (!families.includes('text')) return undefined;
  const [one, other] = [left, right].map((column) => printColumn(column, catalog));
  // MySQL compares as doubles, unless an index leads it to convert the text to the number's type.
  const isByDoubles = catalog.server === 'mysql';
  const matches = isByDoubles ? planOfPair(left.source, right.source, []) : plan;
  const differs = `${isByDoubles ? `${one} + 0e0 = ${other} + 0e0 AND ` : ''}${spell(one)} <> ${spell(other)}`;
  const converted = await firstRow(
    `${selectFrom(matches, ['COUNT(*) OVER ()', one, other], catalog, differs)} LIMIT 1`,
    context,
  );
  if (!converted) return undefined;
  return {
    fact: `texts match numbers that are written differently: ${summary({ pairs: Number(converted[0]), values: converted.slice(1) })}`,
    evidenceSql: selectFrom(matches, columnItems([left, right], catalog), catalog, differs),
  };
}

/** The pairs of rows that are spelled alike, and that `=` does not match. */
async function lookAlikes(
  left: SourceColumn,
  right: SourceColumn,
  spell: Spelling,
  context: BlockContext,
): Promise<Pairs | undefined> {
  const { catalog } = context;
  const [one, other] = [left, right].map((column) => {
    const sql = printColumn(column, catalog);
    return `(${selectOwn(column, [`${sql} AS v`, `${spell(sql)} AS s`, 'COUNT(*) AS n'], catalog)} GROUP BY 1, 2)`;
  });
  const row = await firstRow(
    `SELECT SUM(l.n * r.n) OVER (), l.v, r.v FROM ${one} AS l JOIN ${other} AS r ON l.s = r.s WHERE l.v <> r.v LIMIT 1`,
    context,
  );
  return row && { pairs: Number(row[0]), values: row.slice(1) };
}

/** How a value reads. Where one side has fractions, 2.50 and 2.5 read the same. */
function asRead(hasFractions: boolean, { syntax }: Catalog): Spelling {
  const isSqlite = syntax.dialect === 'sqlite';
  return (sql) => {
    const text = `CAST(${sql} AS ${isSqlite ? 'TEXT' : 'CHAR'})`;
    const short = isSqlite
      ? `RTRIM(RTRIM(${text}, '0'), '.')`
      : `TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM ${text}))`;
    return hasFractions ? `(CASE WHEN INSTR(${text}, '.') > 0 THEN ${short} ELSE ${text} END)` : text;
  };
}

/** A test of whether the value is a number, or a text that is nothing but one. */
export function numberTest(sql: string, { syntax }: Catalog): string {
  return syntax.dialect === 'sqlite'
    ? `CAST(${sql} AS NUMERIC) = ${sql}`
    : `${sql} REGEXP '^ *-?[0-9]+([.][0-9]+)? *$'`;
}

function selectOwn({ source }: SourceColumn, items: string[], catalog: Catalog, condition?: string): string {
  return selectFrom(planOf({ kind: 'source', source }), items, catalog, condition);
}

function familyOf(column: SourceColumn, catalog: Catalog): string | undefined {
  return originOf(column, catalog)?.column.family;
}
