// Findings on random data and random conditions, against what SQLite itself computes.
import Sqlite from 'better-sqlite3';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEdits } from '../../server/src/core/range';
import { lintSql } from '../support/service';
import { makeSqlite } from '../support/sqlite';

const RUNS = { seed: 4, numRuns: 60 };

const value = fc.constantFrom('NULL', '1', '2', '3');
const rows = fc.array(fc.tuple(value, value), { minLength: 1, maxLength: 7 });
const tables = fc.tuple(rows, rows).map((both) => {
  const [parents, children] = both.map((table) => table.map((row, index) => `(${index + 1}, ${row})`));
  return `CREATE TABLE p (id INTEGER PRIMARY KEY, x INTEGER, y INTEGER); INSERT INTO p VALUES ${parents};
    CREATE TABLE c (id INTEGER PRIMARY KEY, p INTEGER REFERENCES p, z INTEGER); INSERT INTO c VALUES ${children};`;
});
const column = fc.constantFrom('p.id', 'p.x', 'p.y', 'c.id', 'c.p', 'c.z');
const operand = fc.oneof(
  column,
  column.map((name) => `COALESCE(${name}, 2)`),
  value,
);
const comparison = fc.oneof(
  fc.tuple(operand, fc.constantFrom('=', '<>', '<', 'IS', 'IS NOT'), operand).map((parts) => parts.join(' ')),
  fc
    .tuple(operand, fc.constantFrom('', 'NOT'), operand)
    .map(([a, not, b]) => `${a} ${not} BETWEEN ${b} AND 2`),
  fc.tuple(operand, fc.constantFrom('', 'NOT'), operand).map(([a, not, b]) => `${a} ${not} IN (${b}, 3)`),
);
const condition = fc.oneof(
  comparison,
  fc
    .tuple(fc.constantFrom('', 'NOT'), comparison, fc.constantFrom('AND', 'OR'), comparison)
    .map(([not, ...parts]) => `${not} (${parts.join(' ')})`),
);
const from = fc
  .constantFrom('JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN')
  .map((join) => `FROM p ${join} c ON c.p = p.id`);

/** `verify` gets the findings of one rule, and a way to run SQL. */
async function withFindings(script, code, sql, verify) {
  const file = makeSqlite(script);
  const findings = (await lintSql(file, sql, { rules: { 'empty-join': 'off' } })).filter(
    (finding) => finding.code === code,
  );
  const database = new Sqlite(file, { readonly: true });
  try {
    verify(findings, (query) => database.prepare(query).raw().all().map(String).sort());
  } finally {
    database.close();
  }
}

test('fan-out fires exactly when a summed row repeats in a group, and its fix sums each once', async () => {
  await fc.assert(
    fc.asyncProperty(
      tables,
      from,
      fc.oneof(fc.constant('1'), condition),
      column,
      (script, join, where, key) => {
        const sql = `SELECT ${key}, SUM(p.x) ${join} WHERE ${where} GROUP BY ${key}`;
        const once = `SELECT ${key} AS k, p.x AS x, COUNT(*) AS n ${join} WHERE ${where} GROUP BY ${key}, p.id`;
        return withFindings(script, 'fan-out', sql, (findings, run) => {
          expect(findings.length > 0).toBe(
            run(`SELECT 1 FROM (${once}) WHERE n > 1 AND x IS NOT NULL`).length > 0,
          );
          for (const { edits } of findings.flatMap(({ fixes }) => fixes)) {
            expect(run(applyEdits(sql, edits))).toEqual(run(`SELECT k, SUM(x) FROM (${once}) GROUP BY k`));
          }
        });
      },
    ),
    RUNS,
  );
});

test('ambiguous-group-by fires exactly when a group has two values', async () => {
  await fc.assert(
    fc.asyncProperty(tables, from, condition, column, column, (script, join, where, key, selected) => {
      const rest = `${join} WHERE ${where} GROUP BY ${key}`;
      return withFindings(script, 'ambiguous-group-by', `SELECT ${selected} ${rest}`, (findings, run) => {
        const mixed = run(`SELECT 1 ${rest} HAVING COUNT(DISTINCT COALESCE(${selected}, 0)) > 1`);
        expect(findings.length > 0).toBe(mixed.length > 0);
      });
    }),
    RUNS,
  );
});

test('outer-join-undone fires only when no padded row passes', async () => {
  await fc.assert(
    fc.asyncProperty(tables, condition, (script, where) => {
      const sql = `SELECT * FROM p LEFT JOIN c ON c.p = p.id WHERE (${where})`;
      return withFindings(script, 'outer-join-undone', sql, (findings, run) => {
        if (findings.length > 0) expect(run(`${sql} AND c.id IS NULL`)).toEqual([]);
      });
    }),
    RUNS,
  );
});

test('removing a redundant clause changes no row', async () => {
  await fc.assert(
    fc.asyncProperty(
      tables,
      from,
      fc.uniqueArray(column, { minLength: 1 }),
      fc.boolean(),
      (script, join, columns, isGrouped) => {
        const sql = isGrouped
          ? `SELECT COUNT(*), COUNT(DISTINCT c.id), SUM(DISTINCT p.id) ${join} GROUP BY ${columns}`
          : `SELECT DISTINCT ${columns} ${join}`;
        return withFindings(script, 'redundant-clause', sql, (findings, run) => {
          for (const { fixes } of findings) expect(run(applyEdits(sql, fixes[0].edits))).toEqual(run(sql));
        });
      },
    ),
    RUNS,
  );
});
