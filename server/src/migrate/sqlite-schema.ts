// SQLite's own record of its schema, which holds what the catalog leaves out: defaults, checks, indexes.
import type { Catalog } from '../core/catalog';
import type { DataAccess } from '../profile/data';
import { tokenize, type Token } from '../sql/tokens';

export interface SchemaObject {
  type: string;
  name: string;
  table: string;
  sql: string;
}

/** A column or a constraint of CREATE TABLE. */
export interface TableItem {
  text: string;
  tokens: Token[];
  /** PRIMARY, UNIQUE, CHECK or FOREIGN; absent for a column. */
  constraint?: string;
}

const CONSTRAINTS = ['PRIMARY', 'UNIQUE', 'CHECK', 'FOREIGN'];
/** Long cells are cut, so each statement is read in parts. */
const PART = 2000;
const SCHEMA_QUERY = `WITH RECURSIVE part(rowid, start) AS (
    SELECT rowid, 1 FROM main.sqlite_schema WHERE sql IS NOT NULL
    UNION ALL SELECT s.rowid, start + ${PART} FROM part JOIN main.sqlite_schema s ON s.rowid = part.rowid
    WHERE start + ${PART} <= length(s.sql))
  SELECT s.type, s.name, s.tbl_name, start, substr(s.sql, start, ${PART})
  FROM part JOIN main.sqlite_schema s ON s.rowid = part.rowid ORDER BY s.rowid, start`;

const objectsByCatalog = new WeakMap<Catalog, SchemaObject[]>();

export async function schemaObjects({ catalog, database, budget }: DataAccess): Promise<SchemaObject[]> {
  const known = objectsByCatalog.get(catalog);
  if (known) return known;

  const objects: SchemaObject[] = [];
  const { rows } = await database.query(SCHEMA_QUERY, Infinity, budget);
  for (const [type, name, table, start, sql] of rows as string[][]) {
    if (start === '1') objects.push({ type, name, table, sql });
    else objects.at(-1)!.sql += sql;
  }
  objectsByCatalog.set(catalog, objects);
  return objects;
}

export function tokensOf(sql: string): Token[] {
  return tokenize(sql, { dialect: 'sqlite' }).tokens;
}

/** What stands between the outer parentheses of CREATE TABLE, and the options after them. */
export function splitCreateTable(sql: string): { items: TableItem[]; options: string } {
  const tokens = tokensOf(sql);
  const parts: Token[][] = [[]];
  let at = tokens.findIndex(({ key }) => key === '(') + 1;
  for (let depth = 0; at < tokens.length && (depth > 0 || tokens[at].key !== ')'); at++) {
    const { key } = tokens[at];
    // The comma between two constraints is optional.
    const startsAnother = (key === 'CONSTRAINT' || CONSTRAINTS.includes(key)) && constraintOf(parts.at(-1)!);
    if (depth === 0 && (key === ',' || startsAnother)) parts.push([]);
    if (depth > 0 || key !== ',') parts.at(-1)!.push(tokens[at]);
    depth += Number(key === '(') - Number(key === ')');
  }
  const textOf = (part: Token[]): string =>
    part.length > 0 ? sql.slice(part[0].start, part.at(-1)!.end) : '';
  return {
    items: parts.map((part) => ({ text: textOf(part), tokens: part, constraint: constraintOf(part) })),
    options: textOf(tokens.slice(at + 1, -1)),
  };
}

function constraintOf(tokens: readonly Token[]): string | undefined {
  const key = tokens[tokens[0]?.key === 'CONSTRAINT' ? 2 : 0]?.key;
  return CONSTRAINTS.includes(key) ? key : undefined;
}

/** The tokens within the first parentheses: the columns of a key or an index. */
export function firstList(tokens: readonly Token[]): Token[] {
  const start = tokens.findIndex(({ key }) => key === '(') + 1;
  let end = start;
  for (let depth = 1; depth > 0 && end < tokens.length; end++) {
    depth += Number(tokens[end].key === '(') - Number(tokens[end].key === ')');
  }
  return tokens.slice(start, end - 1);
}
