// Asks one aggregate question of a join's rows, in the way that its size allows.
import type { Catalog } from '../../core/catalog';
import { sumOf } from '../../core/collections';
import { LimitReached } from '../../core/errors';
import type { Cell } from '../../core/profile';
import { quoteName } from '../../core/quote';
import { freeRowidName } from '../../core/tables';
import { count } from '../../core/words';
import { meaningOfJoin } from '../../logic/meaning';
import type { JoinView } from '../../profile/data';
import type { JoinPlan } from '../../profile/plan';
import { printColumn } from '../../profile/plan-sql';
import type { Expression } from '../../sql/ast';
import type { Source } from '../../sql/blocks';
import { printExpression, printSource } from '../../sql/print';
import type { BlockContext, RuleContext } from '../rule';
import { firstRow, givesRows, sizesUnder } from './ask';
import { requiredKeyOf, selectFrom } from './evidence-sql';

/** Grouping this many rows takes under a second. */
const QUICKLY_GROUPED = 500_000;
/** Of a larger join, these are tried first: a repeat among them is one in the whole. */
const FIRST_ROWS = 100_000;
/** Tables with up to this many rows between them are read into memory for their key counts. */
const QUICKLY_READ = 500_000;

/** A count that only illustrates a finding stops here. */
export const MOST_COUNTED = 1_000_000;

export interface Question {
  /** What the rows are grouped by. */
  keys: readonly Expression[];
  /** Printed; they are listed as v0, v1 and so on. */
  values?: readonly string[];
  /** The sources whose rows must be told apart. Rows in which all of them are padding are left out. */
  identified?: readonly Source[];
  /** Printed; only rows that meet them are listed. */
  conditions?: readonly string[];
  /** Gives a SELECT that has a row only if the fault is there. A fault among some rows must be one among all. */
  select(listed: { from: string; keys: string[]; identity: string[] }): string;
}

export interface Answer {
  cells: Cell[];
  /** False if only the join's first rows were needed, so that its figures are lower bounds. */
  isWhole: boolean;
}

export async function askOfRows(
  plan: JoinPlan,
  question: Question,
  context: BlockContext,
): Promise<Answer | undefined> {
  const ask = async (limit?: number): Promise<Answer | undefined> => {
    const cells = await firstRow(
      `${question.select(listing(plan, question, context, limit))} LIMIT 1`,
      context,
    );
    return cells && { cells, isWhole: limit === undefined };
  };
  const { rows, isCounted } = await sizeOfJoin(plan, context);
  if (isQuick(rows, context) || (!isCounted && (await countUpTo(FIRST_ROWS, plan, context)) < FIRST_ROWS)) {
    return ask();
  }
  const early = await ask(FIRST_ROWS);
  if (early) return early;
  const { limits } = context.data.settings;
  if (rows > limits.rows && (await countUpTo(limits.rows + 1, plan, context)) > limits.rows) {
    throw new LimitReached(`the join has more than ${count(limits.rows, 'row')} to compare`, 'rows');
  }
  return ask();
}

/** The join as counts of matches by key, where it is too large to list and its tables are small. */
export async function keyCounts(plan: JoinPlan, context: BlockContext): Promise<JoinView | undefined> {
  const { rows, isCounted } = await sizeOfJoin(plan, context);
  return isCounted && !isQuick(rows, context) ? context.data.join(plan) : undefined;
}

/** The number of the plan's rows, or `most` if it has more. */
export async function countUpTo(most: number, plan: JoinPlan, context: BlockContext): Promise<number> {
  const { rows, isCounted } = await sizeOfJoin(plan, context);
  if (isCounted) return Math.min(rows, most);
  const all = selectFrom(plan, ['1 AS one'], context.catalog);
  if (most === 1) return Number(await givesRows(all, context));
  const limit = Number.isFinite(most) ? ` LIMIT ${most}` : '';
  return Number((await firstRow(`SELECT COUNT(*) FROM (${all}${limit}) AS jedi_rows`, context))?.[0]);
}

export async function hasAnyRow(plan: JoinPlan, context: BlockContext): Promise<boolean> {
  return (await countUpTo(1, plan, context)) > 0;
}

export async function areQuicklyRead(sources: readonly Source[], context: RuleContext): Promise<boolean> {
  return sumOf(await sizesUnder(sources, context), (rows) => rows) <= QUICKLY_READ;
}

function isQuick(rows: number, { data }: RuleContext): boolean {
  return rows <= Math.min(QUICKLY_GROUPED, data.settings.limits.rows);
}

/** A bound, from the sizes of the tables that the keys leave free; or the count, where that bound is too loose. */
async function sizeOfJoin(
  plan: JoinPlan,
  context: BlockContext,
): Promise<{ rows: number; isCounted: boolean }> {
  const productOf = async (sources: readonly Source[]): Promise<number> => {
    let product = 1;
    for (const source of sources) product *= Math.max(1, ...(await sizesUnder([source], context)));
    return product;
  };
  let rows = await productOf(plan.sources);
  if (!isQuick(rows, context)) {
    rows = await productOf(meaningOfJoin(plan.root, context.block.sources, context.catalog).grain());
  }
  if (isQuick(rows, context) || !(await areQuicklyRead(plan.sources, context)))
    return { rows, isCounted: false };
  return { rows: (await context.data.join(plan)).rows, isCounted: true };
}

function listing(
  plan: JoinPlan,
  { keys, values = [], identified = [], conditions = [] }: Question,
  { catalog }: BlockContext,
  limit?: number,
): Parameters<Question['select']>[0] {
  const identities = identified.map((source) => identityOf(source, catalog));
  const lists = {
    k: keys.map((key) => printExpression(key, catalog)),
    r: identities.flatMap(({ terms }) => terms),
    v: values,
  };
  const namesOf = (prefix: keyof typeof lists): string[] => lists[prefix].map((_, at) => prefix + at);
  const items = Object.entries(lists).flatMap(([prefix, list]) =>
    list.map((sql, at) => `${sql} AS ${prefix}${at}`),
  );
  const isPresent = identities.map(({ terms }) => `${terms[0]} IS NOT NULL`).join(' OR ');
  const mayBeAbsent = identified.length > 0 && identified.every(({ padded }) => padded);
  const select = selectFrom(
    plan,
    items,
    catalog,
    [...conditions, ...(mayBeAbsent ? [`(${isPresent})`] : [])].join(' AND '),
    (source) => identities[identified.indexOf(source)]?.standIn,
  );
  const from = `(${select}${limit ? ` LIMIT ${limit}` : ''}) AS jedi_rows`;
  return { from, keys: namesOf('k'), identity: namesOf('r') };
}

/** Terms that tell the source's rows apart and are never NULL. A source without a key has its rows numbered. */
function identityOf(source: Source, catalog: Catalog): { terms: string[]; standIn?: string } {
  const quote = (name: string): string => quoteName(name, catalog.syntax.dialect);
  const alias = quote(source.alias);
  const rowid = source.table?.hasRowid && freeRowidName(source.table.columns);
  if (rowid) return { terms: [`${alias}.${rowid}`] };
  const key = requiredKeyOf(source, catalog);
  if (key) return { terms: key.map((column) => printColumn(column, catalog)) };
  const columns = source.columns.map(({ name }) => quote(name)).join(', ');
  const standIn = `(SELECT ROW_NUMBER() OVER () AS jedi_row, ${columns} FROM ${printSource(source, catalog)} AS ${alias})`;
  return { terms: [`${alias}.jedi_row`], standIn };
}
