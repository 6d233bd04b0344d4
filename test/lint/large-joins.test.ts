import { expect, test, vi } from 'vitest';
import { lintStatement } from '../../server/src/lint/lint';
import { resolveSql } from '../../server/src/sql/resolve';
import { withData } from '../support/service';
import { makeSqlite } from '../support/sqlite';

function lint(db, sql, settings?) {
  const work = async (data) => {
    const read = vi.spyOn(data.database, 'read');
    return {
      ...(await lintStatement(resolveSql(sql, data.catalog), data)),
      tablesRead: read.mock.calls.length,
    };
  };
  return withData(db, work, settings);
}

test('a join that is too large to list is answered from key counts', async () => {
  const children = Array.from({ length: 20 }, (_, n) => `child${n}`);
  const db =
    makeSqlite(`CREATE TABLE root (id INTEGER PRIMARY KEY, total INT); INSERT INTO root VALUES (1, 5), (2, 7);
    ${children.map((name) => `CREATE TABLE ${name} (root_id REFERENCES root); INSERT INTO ${name} VALUES (1), (1), (1), (2);`).join('')}`);
  const joins = children.map((name) => `JOIN ${name} ON ${name}.root_id = r.id`).join(' ');
  const { findings } = await lint(db, `SELECT SUM(r.total) FROM root r ${joins} GROUP BY r.id`);
  expect(findings[0].message).toMatch(/up to 3,486,784,401 times/);
});

test('large tables stay in the database, and the schema rules say that they were left out', async () => {
  const db = makeSqlite(`
    CREATE TABLE meters (id INTEGER PRIMARY KEY, balance INT); INSERT INTO meters VALUES (1, 5), (2, 7);
    CREATE TABLE readings (id INTEGER PRIMARY KEY, meter_id INT REFERENCES meters);
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 600000)
    INSERT INTO readings SELECT i, IIF(i = 600000, 9, 1 + i % 2) FROM n;`);
  const sql = 'SELECT SUM(m.balance) FROM readings r JOIN meters m ON m.id = r.meter_id';
  const { findings, skipped, tablesRead } = await lint(db, sql, { limits: { memoryMegabytes: 4 } });
  expect(findings.map(({ message }) => message)).toEqual([
    expect.stringMatching(/same meters row at least 50,000 times/),
    expect.stringMatching(/drops 1 of 600,000 rows/),
  ]);
  expect(skipped.map(({ reason }) => reason)).toEqual([expect.stringMatching(/schema rules were left out/)]);
  expect(tablesRead).toBe(0);
});
