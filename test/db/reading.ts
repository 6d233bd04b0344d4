// Helpers that drive a Database as the engine does.
import { expect, onTestFinished } from 'vitest';
import { Budget } from '../../server/src/core/budget';
import { quoteName, quoteTable } from '../../server/src/core/quote';
import { DEFAULT_SETTINGS } from '../../server/src/core/settings';
import { openDatabase } from '../../server/src/db/open';

export function budgetOf(limits = {}) {
  return new Budget({ ...DEFAULT_SETTINGS.limits, timeSeconds: 0, ...limits });
}

/** Opens a SQLite path or a spec until the end of the test. */
export async function open(target, options = {}) {
  const spec = typeof target === 'string' ? { dialect: 'sqlite', path: target } : target;
  const database = await openDatabase(spec, options);
  onTestFinished(() => database.close());
  return database;
}

export async function tableNamed(database, name) {
  return (await database.catalog()).tables.find((table) => table.name === name);
}

export async function relationOf(database, name) {
  const table = await tableNamed(database, name);
  const columns = table.columns.map((column) => column.name);
  return { sql: quoteTable(table, database.dialect), label: name, columns, table };
}

export function derived(query, columns) {
  return { sql: `(${query})`, label: 'the query', columns };
}

/** Reads a relation, or a table by name, in a snapshot of its own. */
export async function read(database, source, limits = {}) {
  const relation = typeof source === 'string' ? await relationOf(database, source) : source;
  const budget = budgetOf(limits);
  return database.snapshot(budget, () => database.read(relation, budget));
}

export async function select(database, sql, limits = {}) {
  const budget = budgetOf(limits);
  return (await database.snapshot(budget, () => database.query(sql, Infinity, budget))).rows;
}

export function cellsOf(table, position = 0) {
  return Array.from({ length: table.rows }, (_, row) => table.columns[position].cell(row));
}

/** Renumbers in order of first appearance, so that equal partitions look the same. */
export function pattern(keys) {
  const seen = [...new Set(keys)];
  return [...keys].map((key) => seen.indexOf(key));
}

/** Compares the codes and value ids of each column with GROUP BY. The first column holds row numbers. */
export async function expectOwnGrouping(database, relation) {
  const table = await read(database, relation);
  const rowNumbers = cellsOf(table);
  const groupsBy = async (terms, filter = '') => {
    const groups = await select(
      database,
      `SELECT group_concat(id) FROM ${relation.sql} AS t ${filter} GROUP BY ${terms}`,
    );
    return pattern(rowNumbers.map((id) => groups.findIndex(([ids]) => ids.split(',').includes(id))));
  };
  for (let position = 1; position < relation.columns.length; position++) {
    const column = table.columns[position];
    const sql = quoteName(relation.columns[position], database.dialect);
    const where = `${sql} of ${relation.sql}: ${JSON.stringify(cellsOf(table, position))}`;
    // The NULLs are left to be one group, which MySQL 9.6 does not make of them in a TIME column.
    expect(pattern(column.codes), where).toEqual(await groupsBy(sql, `WHERE ${sql} IS NOT NULL`));
    expect(pattern(column.values), where).toEqual(await groupsBy(database.identityTerms({ sql, column })));
    expect(Math.max(0, ...column.codes)).toBeLessThan(column.size);
  }
}

/**
 * Compares `matchKeys` and `lookUp` with `=`, for every pair of columns but the first, which holds row
 * numbers. Returns how many pairs `matchKeys` decided.
 */
export async function expectOwnMatching(database, leftRelation, rightRelation) {
  const [left, right] = [await read(database, leftRelation), await read(database, rightRelation)];
  const [leftIds, rightIds] = [cellsOf(left), cellsOf(right)];
  const from = `FROM ${leftRelation.sql} AS l JOIN ${rightRelation.sql} AS r`;
  const pairsWhere = (matches) =>
    leftIds.flatMap((a, i) => rightIds.flatMap((b, j) => (matches(i, j) ? `${a},${b}` : []))).sort();
  const itemsOf = (alias, relation, table) =>
    table.columns.map((column, at) => ({ sql: `${alias}.${relation.columns[at]}`, column })).slice(1);
  let decided = 0;
  for (const a of itemsOf('l', leftRelation, left)) {
    for (const b of itemsOf('r', rightRelation, right)) {
      // IS TRUE keeps indexes out of it, which convert values in their own ways.
      const rest = `${from} ON (${a.sql} = ${b.sql}) IS TRUE`;
      const keys = database.matchKeys(a.column, b.column);
      const rows = await select(database, `SELECT l.id, r.id ${rest}`).catch((error) => {
        expect(error.message).toMatch(/error (1267|4078)/);
        expect(keys).toBeUndefined();
      });
      if (!rows) continue;
      const expected = rows.map(String).sort();
      const [x, y] = [a.column.values, b.column.values];
      const budget = budgetOf();
      const [xs, ys] = await database.snapshot(budget, () => database.lookUp([a, b], rest, budget));
      const found = new Set([...xs].map((id, row) => `${id},${ys[row]}`));
      expect(
        pairsWhere((i, j) => found.has(`${x[i]},${y[j]}`)),
        rest,
      ).toEqual(expected);
      if (!keys) continue;
      decided++;
      const equal = (i, j) => keys.left[x[i]] >= 0 && keys.left[x[i]] === keys.right[y[j]];
      expect(pairsWhere(equal), rest).toEqual(expected);
    }
  }
  return decided;
}
