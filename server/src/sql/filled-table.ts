// A temporary table that plain INSERTs fill, as a query that gives the same rows.
import type { Syntax } from '../core/catalog';
import { quoteName } from '../core/quote';
import { DEFAULT_SETTINGS } from '../core/settings';
import { sameName } from './names';
import { parseStatement } from './parse/statement';
import { tokenize } from './tokens';

const MOST_INSERTS = 50;

export interface Filling {
  columns: string[];
  /** For each INSERT so far, a CTE for its rows and a SELECT that gives them all the columns. */
  inserts: { cte: string; select: string }[];
}

/** Undefined where the definition makes values compare otherwise, or drops rows. */
export function emptyFilling(create: string, syntax: Syntax): Filling | undefined {
  if (/\b(collate|conflict|charset|character set|as)\b/i.test(create)) return undefined;
  const [table] = parseStatement(create, syntax, DEFAULT_SETTINGS.limits).createdTables;
  return table?.columns.length ? { columns: table.columns.map(({ text }) => text), inserts: [] } : undefined;
}

/** Undefined unless the statement does nothing but add rows. */
export function afterInsert(
  { columns, inserts }: Filling,
  statement: string,
  syntax: Syntax,
): Filling | undefined {
  const { tokens } = tokenize(statement, syntax);
  const start = tokens.find(({ key }) => key === 'VALUES' || key === 'SELECT' || key === 'WITH')?.start;
  const [insertion] = parseStatement(statement, syntax, DEFAULT_SETTINGS.limits).insertions;
  const isPlain =
    tokens[0].key === 'INSERT' &&
    tokens[1].key === 'INTO' &&
    !tokens.some(({ key }) => /^(CONFLICT|DUPLICATE|RETURNING)$/.test(key));
  if (!isPlain || inserts.length >= MOST_INSERTS || !insertion || start === undefined) return undefined;
  const quote = (name: string): string => quoteName(name, syntax.dialect);
  const given = insertion.columns.length > 0 ? insertion.columns.map(({ text }) => text) : columns;
  // What the database fills in for the other columns is not known.
  const items = columns.map(
    (name) => `${given.some((other) => sameName(other, name)) ? '' : 'DEFAULT AS '}${quote(name)}`,
  );
  const name = quote(`INSERT ${inserts.length + 1}`);
  const cte = `${name} (${given.map(quote).join(', ')}) AS (${statement.slice(start)}\n)`;
  return { columns, inserts: [...inserts, { cte, select: `SELECT ${items.join(', ')} FROM ${name}` }] };
}

export function queryOf({ inserts }: Filling): string {
  return `WITH ${inserts.map(({ cte }) => cte).join(', ')} ${inserts.map(({ select }) => select).join(' UNION ALL ')}`;
}
