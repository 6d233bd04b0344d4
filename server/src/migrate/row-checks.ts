// Asks the database whether a step would keep every value of today's rows, as strictly as the script will.
// The review is more lenient: it overlooks missing values and letter case.
import type { TableInfo } from '../core/catalog';
import { isLocalRefusal } from '../core/errors';
import { isNumeric, namesAt } from '../core/tables';
import { count } from '../core/words';
import type { CopyAnalysis } from '../design/analysis';
import { listedAt } from '../design/labels';
import type { DataAccess } from '../profile/data';
import { generatesStoredValue } from './formula';
import { emptyPlan, type Generation, type Move } from './plan';
import { Rejoin } from './rejoin';
import { allFilled, identical, written } from './sql-text';
import { askRow } from './stored-schema';

/** For each column, why it cannot move. */
export function objectionsToMoving(
  { table, key, parent }: Move,
  columns: number[],
  data: DataAccess,
): Promise<(string | undefined)[]> {
  const { dialect } = data.database;
  const rejoin = new Rejoin(table, emptyPlan(), dialect);
  const groups = (
    parent
      ? parent.key.map((original) => rejoin.original({ path: [{ child: { table, key }, parent }], original }))
      : key.map((column) => rejoin.stored(column))
  ).map(({ sql }) => sql);
  const blanks = groups.filter((_, i) => table.columns[key[i]].family === 'text').map((sql) => `${sql} = ''`);
  const counts = columns.map((column, i) => {
    const { sql, column: info } = rejoin.stored(column);
    const spelling =
      dialect === 'sqlite'
        ? `nullif(quote(${sql}), 'NULL')`
        : isNumeric(info)
          ? sql
          : `CAST(${sql} AS BINARY)`;
    return `COUNT(${sql}) AS filled${i}, COUNT(DISTINCT ${spelling}) + (COUNT(${sql}) < COUNT(*)) AS ways${i}`;
  });
  const items = columns.map(
    (_, i) => `MAX(NOT placed AND filled${i} > 0), MAX(blank AND ways${i} > 1), MAX(placed AND ways${i} > 1)`,
  );
  const sql = `SELECT ${items.join(', ')} FROM (
    SELECT MIN(${allFilled(groups)}) AS placed, MIN(${blanks.join(' OR ') || 0}) AS blank, ${counts.join(', ')}
    ${rejoin.from().join(' ')} GROUP BY ${groups.join(', ')}) g`;
  const missing = namesAt(table, key).join(' or ');
  const reasons = [
    `it has values in rows ${parent ? `with no match in ${parent.table.name}` : `where ${missing} is NULL`}`,
    `it has several values in rows where ${missing} is empty`,
    `rows with the same ${listedAt(table, key)} write it in different ways, or leave it out`,
  ];
  return objections(sql, columns, data, (answer, i) => reasons.find((_, n) => answer[3 * i + n] > 0));
}

/** For each copy, why it cannot be dropped. They all have the same path. */
export function objectionsToDropping(
  table: TableInfo,
  copies: CopyAnalysis[],
  data: DataAccess,
): Promise<(string | undefined)[]> {
  const { dialect } = data.database;
  const rejoin = new Rejoin(table, emptyPlan(), dialect);
  const items = copies.map(
    (copy) => `SUM(NOT (${identical(rejoin.stored(copy.column), rejoin.original(copy), dialect)}))`,
  );
  const parent = copies[0].path.at(-1)!.parent.table.name;
  return objections(`SELECT ${items.join(', ')} ${rejoin.from().join(' ')}`, copies, data, (answer, i) =>
    answer[i] > 0
      ? `${parent} does not give back exactly its value in ${count(answer[i], 'row')}`
      : undefined,
  );
}

export async function objectionToGenerating(
  generation: Generation,
  data: DataAccess,
): Promise<string | undefined> {
  const { dialect } = data.database;
  const sql = `SELECT SUM(NOT (${generatesStoredValue(generation, dialect)}))
    FROM ${written(generation.table.name, dialect)}`;
  const [objection] = await objections(sql, [generation], data, ([rows]) =>
    rows > 0 ? `computing it would change the stored value in ${count(rows, 'row')}` : undefined,
  );
  return objection;
}

async function objections(
  sql: string,
  subjects: readonly unknown[],
  data: DataAccess,
  judge: (answer: number[], subject: number) => string | undefined,
): Promise<(string | undefined)[]> {
  try {
    const answer = (await askRow(sql, data)).map(Number);
    return subjects.map((_, i) => judge(answer, i));
  } catch (error) {
    if (!isLocalRefusal(error)) throw error;
    return subjects.map(() => `its values could not be checked: ${error.message}`);
  }
}
