// Small questions to the database. Each is asked once for each state of the data.
import type { TableInfo } from '../../core/catalog';
import { obtain } from '../../core/collections';
import { LruCache } from '../../core/lru-cache';
import type { Cell } from '../../core/profile';
import { quoteTable } from '../../core/quote';
import { isAssumed, isSourceAssumed } from '../../sql/assumptions';
import type { Source } from '../../sql/blocks';
import { tablesUnder } from '../nesting';
import type { RuleContext } from '../rule';

type Asker = Pick<RuleContext, 'data' | 'catalog'>;

const REMEMBERED_CHARACTERS = 4_000_000;

const answers = new WeakMap<object, LruCache<string, { row?: Cell[]; length: number }>>();
const sizes = new WeakMap<object, Map<TableInfo, number>>();

export async function firstRow(sql: string, { data }: Asker): Promise<Cell[] | undefined> {
  const known = obtain(
    answers,
    data.state,
    () => new LruCache(REMEMBERED_CHARACTERS, ({ length }) => length),
  );
  let answer = known.get(sql);
  if (!answer) {
    const [row] = (await data.database.query(sql, 1, data.budget)).rows;
    known.set(sql, (answer = { row, length: sql.length + String(row).length }));
  }
  return answer.row;
}

export async function givesRows(select: string, asker: Asker): Promise<boolean> {
  return (await firstRow(`${select} LIMIT 1`, asker)) !== undefined;
}

/** A guess, but 0 only for a table that is empty. */
export async function sizeOfTable(table: TableInfo, asker: Asker): Promise<number> {
  const { data, catalog } = asker;
  if (catalog.schemaOnly) return 0;
  const known = obtain(sizes, data.state, () => new Map());
  let rows = known.get(table);
  if (rows === undefined) {
    const isFilled = await givesRows(`SELECT 1 FROM ${quoteTable(table, catalog.syntax.dialect)}`, asker);
    known.set(table, (rows = isFilled ? Math.max((await data.database.estimate(table)).rows, 1) : 0));
  }
  return rows;
}

export async function sizesUnder(sources: readonly Source[], asker: Asker): Promise<number[]> {
  const all: number[] = [];
  for (const table of new Set(sources.flatMap((source) => tablesUnder(source, asker.catalog)))) {
    all.push(await sizeOfTable(table, asker));
  }
  return all;
}

/** Whether the sources have rows to ask: none of their tables is empty, and no unknown value selects among them. */
export async function haveRows(sources: readonly Source[], asker: Asker): Promise<boolean> {
  if (
    asker.catalog.schemaOnly ||
    sources.some((source) => isSourceAssumed(source) || source.args?.some(isAssumed))
  )
    return false;
  return !(await sizesUnder(sources, asker)).includes(0);
}
