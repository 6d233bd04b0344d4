// SQLite's own record of its tables, indexes, views and triggers.
import type { DataAccess } from '../profile/data';
import { tokenize, type Token } from '../sql/tokens';

export interface SchemaObject {
  type: string;
  name: string;
  table: string;
  sql: string;
}

/** Long cells are cut, so each statement is read in parts. */
const PART = 2000;
const SCHEMA_QUERY = `WITH RECURSIVE part(rowid, start) AS (
    SELECT rowid, 1 FROM main.sqlite_schema WHERE sql IS NOT NULL
    UNION ALL SELECT s.rowid, start + ${PART} FROM part JOIN main.sqlite_schema s ON s.rowid = part.rowid
    WHERE start + ${PART} <= length(s.sql))
  SELECT s.type, s.name, s.tbl_name, start, substr(s.sql, start, ${PART})
  FROM part JOIN main.sqlite_schema s ON s.rowid = part.rowid ORDER BY s.rowid, start`;

export async function schemaObjects(data: DataAccess): Promise<SchemaObject[]> {
  const objects: SchemaObject[] = [];
  const { rows } = await data.database.query(SCHEMA_QUERY, Infinity, data.budget);
  for (const [type, name, table, start, sql] of rows as string[][]) {
    if (start === '1') objects.push({ type, name, table, sql });
    else objects.at(-1)!.sql += sql;
  }
  return objects;
}

export function tokensOf(sql: string): Token[] {
  return tokenize(sql, { dialect: 'sqlite' }).tokens.slice(0, -1);
}

/** As SQLite does it: only for ASCII. */
export function foldCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}
