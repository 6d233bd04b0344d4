// Asks the database whether a step would keep every value of today's rows, as strictly as the script will.
// The review is more lenient: it overlooks missing values and letter case.
import type { ColumnInfo, TableInfo } from '../core/catalog';
import { isLocalRefusal } from '../core/errors';
import { isNumeric, namesAt } from '../core/tables';
import { count } from '../core/words';
import type { CopyAnalysis } from '../design/analysis';
import { listedAt } from '../design/labels';
import type { DataAccess } from '../profile/data';
import { generatesStoredValue } from './formula';
import { emptyPlan, type Generation, type Move } from './plan';
import { inBatches } from './proofs';
import { Rejoin } from './rejoin';
import { allFilled, identical, qualifiedBy, written } from './sql-text';
import { askRow } from './stored-schema';

/** So many columns are checked in one query. SQLite allows a result 2,000. */
const BATCH = 200;
/** Keys that are longer on average are prose. */
const LONGEST_USUAL_KEY = 40;

/** A reason against moving a column, and a condition that is true when it applies, on the groups `g` of the key. */
type Test = [reason: string, sql: string];

/** For each column, why it cannot move, or is not worth moving. */
export async function objectionsToMoving(
  move: Move,
  columns: number[],
  data: DataAccess,
): Promise<(string | undefined)[]> {
  const reasons: (string | undefined)[] = [];
  for (const batch of inBatches(columns, BATCH))
    reasons.push(...(await objectionsToBatch(move, batch, data)));
  const moving = reasons.filter((reason) => !reason).length;
  if (moving === 0 || move.parent || move.columns.length > 0) return reasons;
  const waste = await objectionToNewTable(move, moving, data);
  return reasons.map((reason) => reason ?? waste);
}

async function objectionToNewTable(
  { table, key }: Move,
  columns: number,
  data: DataAccess,
): Promise<string | undefined> {
  const { dialect } = data.database;
  const names = qualifiedBy('', namesAt(table, key), dialect);
  const sql = `SELECT COUNT(*), SUM(size), AVG(width) FROM (
    SELECT COUNT(*) AS size, ${dialect === 'sqlite' ? 'LENGTH' : 'CHAR_LENGTH'}(MIN(${names[0]})) AS width
    FROM ${written(table.name, dialect)} WHERE ${allFilled(names)} GROUP BY ${names.join(', ')}) g`;
  const [objection] = await objections(sql, [table], data, ([keys, rows, width]) => {
    if (width > LONGEST_USUAL_KEY) return [`${listedAt(table, key)} is too wordy to key a table`];
    const isWasteful = keys * (key.length + columns) > rows * columns;
    return [
      isWasteful
        ? `a table keyed by ${listedAt(table, key)} would store more values than it saves`
        : undefined,
    ];
  });
  return objection;
}

function objectionsToBatch(move: Move, columns: number[], data: DataAccess): Promise<(string | undefined)[]> {
  const { table, key, parent } = move;
  const { dialect } = data.database;
  const rejoin = new Rejoin(table, emptyPlan(), dialect);
  const path = parent && [{ child: { table, key }, parent }];
  const groups = key.map(
    (column, i) => (path ? rejoin.original({ path, original: parent.key[i] }) : rejoin.stored(column)).sql,
  );
  const blanks = groups.filter((_, i) => table.columns[key[i]].family === 'text').map((sql) => `${sql} = ''`);
  const asText = (sql: string): string =>
    dialect === 'sqlite' ? `CAST(${sql} AS TEXT)` : `CAST(CONVERT(${sql} USING utf8mb4) AS BINARY)`;
  const measures = columns.map((column, i) => {
    const { sql, column: info } = rejoin.stored(column);
    const inMysql = isNumeric(info) ? sql : `CAST(${sql} AS BINARY)`;
    const spelling = dialect === 'sqlite' ? `nullif(quote(${sql}), 'NULL')` : inMysql;
    // SQLite writes a whole REAL with a fraction.
    const part =
      info.family === 'float' ? `REPLACE(${asText(`MIN(${sql})`)}, '.0', '')` : asText(`MIN(${sql})`);
    const wholes = groups.filter((_, i) => isPrintable(info) && isPrintable(table.columns[key[i]]));
    const isPart = wholes.map((whole) => `INSTR(${asText(`MIN(${whole})`)}, ${part}) > 0`).join(' OR ') || 0;
    return `COUNT(${sql}) AS filled${i}, COUNT(DISTINCT ${spelling}) + (COUNT(${sql}) < COUNT(*)) AS ways${i},
      ${isPart} AS part${i}`;
  });
  const tests = columns.map((_, i) => testsOfColumn(move, i));
  const items = tests.flat().map(([, sql]) => sql);
  const sql = `SELECT ${items.join(', ')} FROM (
    SELECT MIN(${allFilled(groups)}) AS placed, MIN(${blanks.join(' OR ') || 0}) AS blank,
      ${measures.join(', ')}
    ${rejoin.from().join(' ')} GROUP BY ${groups.join(', ')}) g`;

  return objections(sql, columns, data, (answers) =>
    tests.map((own, i) => own.find((_, n) => answers[i * own.length + n] > 0)?.[0]),
  );
}

function isPrintable({ family }: ColumnInfo): boolean {
  return family !== 'binary' && family !== 'other';
}

function testsOfColumn({ table, key, parent }: Move, i: number): Test[] {
  const [all, any] = [listedAt(table, key), namesAt(table, key).join(' or ')];
  const isPart: Test = [`it is a part of ${any}, and so is better computed than looked up`, `MIN(part${i})`];
  return [
    ...(parent ? [] : [isPart]),
    [
      `it has values in rows ${parent ? `with no match in ${parent.table.name}` : `where ${any} is NULL`}`,
      `MAX(NOT placed AND filled${i} > 0)`,
    ],
    [`it has several values in rows where ${any} is empty`, `MAX(blank AND ways${i} > 1)`],
    [`rows with the same ${all} write it in different ways, or leave it out`, `MAX(placed AND ways${i} > 1)`],
  ];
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
  return objections(`SELECT ${items.join(', ')} ${rejoin.from().join(' ')}`, copies, data, (answers) =>
    answers.map((rows) =>
      rows > 0 ? `${parent} does not give back exactly its value in ${count(rows, 'row')}` : undefined,
    ),
  );
}

export async function objectionToGenerating(
  generation: Generation,
  data: DataAccess,
): Promise<string | undefined> {
  const { dialect } = data.database;
  const sql = `SELECT SUM(NOT (${generatesStoredValue(generation, dialect)}))
    FROM ${written(generation.table.name, dialect)}`;
  const [objection] = await objections(sql, [generation], data, ([rows]) => [
    rows > 0 ? `computing it would change the stored value in ${count(rows, 'row')}` : undefined,
  ]);
  return objection;
}

async function objections(
  sql: string,
  subjects: readonly unknown[],
  data: DataAccess,
  judge: (answers: number[]) => (string | undefined)[],
): Promise<(string | undefined)[]> {
  try {
    return judge((await askRow(sql, data)).map(Number));
  } catch (error) {
    if (!isLocalRefusal(error)) throw error;
    return subjects.map(() => `its values could not be checked: ${error.message}`);
  }
}
