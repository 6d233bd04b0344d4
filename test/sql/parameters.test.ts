import { describe, expect, test } from 'vitest';
import { planJoin, planSemiJoin } from '../../server/src/profile/plan';
import { printFrom } from '../../server/src/profile/plan-sql';
import { resolveStatement, schemasNamedIn } from '../../server/src/sql/resolve';
import { readScript } from '../../server/src/sql/script';
import { openDatabase } from '../../server/src/db/open';
import { Budget } from '../../server/src/core/budget';
import { DEFAULT_SETTINGS } from '../../server/src/core/settings';
import { makeSqlite } from '../support/sqlite';
import { blocksOf, mysql, resolveScript, sqlite } from './support';

const path = makeSqlite(`
  CREATE TABLE team (id INTEGER PRIMARY KEY, org INT, name TEXT, tags TEXT);
  INSERT INTO team VALUES (1, 1, 'red', '[1,2]'), (2, 1, 'blue', '[1,2]'), (3, 2, 'green', '[4]'), (4, 2, 'grey', NULL);
  CREATE TABLE player (id INTEGER PRIMARY KEY, team_id INT, org INT, age INT, until TEXT);
  INSERT INTO player VALUES (1, 1, 1, 20, '2001'), (2, 1, 1, 30, NULL), (3, 2, 2, 30, NULL), (4, 3, 2, 40, NULL);
  CREATE TABLE label (word TEXT);
  INSERT INTO label VALUES ('a'), ('b');
  CREATE VIRTUAL TABLE notes USING fts5(body);
  INSERT INTO notes (rowid, body) VALUES (1, 'fast'), (3, 'slow'), (9, 'gone');
  CREATE VIEW current AS SELECT id, team_id FROM player WHERE age > 20 AND IFNULL(until, '9') > date('now');
  CREATE TABLE "Été" (a); CREATE TABLE "été" (a);
  INSERT INTO "Été" VALUES (1); INSERT INTO "été" VALUES (1), (2);`);

/** Has SQLite count the rows of the plan for the last statement's outermost join. */
async function measure(script, { semiJoin = false } = {}) {
  const statement = readScript(script, sqlite.syntax).at(-1);
  const database = await openDatabase({ dialect: 'sqlite', path });
  try {
    const catalog = await database.catalog(schemasNamedIn(statement, sqlite.syntax));
    const block = resolveStatement(statement, catalog).blocks.findLast(({ parent }) => !parent);
    const plan = semiJoin ? planSemiJoin(planJoin(block), block.semiJoins[0], block) : planJoin(block);
    const budget = new Budget(DEFAULT_SETTINGS.limits);
    const sql = `SELECT COUNT(*) ${printFrom(plan, catalog)}`;
    const { rows } = await database.snapshot(budget, () => database.query(sql, 1, budget));
    return { rows: Number(rows[0][0]), assumed: plan.assumed.join(' ') };
  } finally {
    await database.close();
  }
}

const JOIN = 'SELECT * FROM team t JOIN player p ON p.team_id = t.id';
const from = (query) => `SELECT * FROM team t JOIN (${query}) p ON p.team_id = t.id`;

describe('what only the application knows', () => {
  test.each([
    [`${JOIN} AND p.age = ?`, 4, 'The filter on p.age is left out, because it depends on a parameter.'],
    [`${JOIN} AND p.age = 30 AND p.until > CURRENT_DATE`, 2, 'depends on the clock'],
    [`${JOIN} AND allowed(p.id, t.id)`, 4, 'ALLOWED(), which is never run'],
    [`${JOIN} OR t.id = :any`, 4, 'the parameter :any'],
    [`-- jedi-sql param age = 30\n${JOIN} AND p.age = :age`, 2, ':age is taken to be 30.'],
    [`-- jedi-sql param 2 = 'red'\n${JOIN} AND p.age = ? AND t.name = ?`, 2, "? is taken to be 'red'."],
    [from('SELECT * FROM player WHERE age = @age AND org = 2'), 2, 'player.age in p is left out'],
    [from('SELECT * FROM player ORDER BY age LIMIT ?'), 4, 'The LIMIT in p is left out'],
    [
      from('SELECT team_id, SUM(age > ?) AS old FROM player GROUP BY 1 HAVING old > 0'),
      3,
      'p.old is not measured',
    ],
    [from('SELECT 1 AS team_id, SUM(age > ?) AS old FROM player'), 1, 'p.old is not measured'],
    [`WITH given AS (SELECT ? AS age) ${JOIN} JOIN given g ON g.age = p.age`, 4, 'depends on g.age'],
    ['SELECT * FROM team t JOIN current c ON c.team_id = t.id', 3, 'in current is left out'],
    ['SELECT * FROM notes(?) n JOIN team t ON t.id = n.rowid', 2, 'The search of n is left out'],
    ['SELECT * FROM team t JOIN notes n ON t.id = n.rowid AND notes MATCH ?', 2, 'left out'],
    [`${JOIN} AND \${filter}`, 4, 'Only the SQL that is written here'],
    [
      from('SELECT * FROM player {% if late %} WHERE age > 35 {% endif %}'),
      4,
      'Only the SQL that is written here',
    ],
  ])('%s has %i rows, and says: %s', async (sql, rows, sentence) => {
    expect(await measure(sql)).toEqual({ rows, assumed: expect.stringContaining(sentence) });
  });

  test.each([
    'SELECT * FROM team t JOIN player p ON p.team_id = t.id + ?',
    from('SELECT DISTINCT team_id, age > ? FROM player'),
    from('SELECT team_id, age / ? AS band FROM player GROUP BY 1, band'),
    `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) SELECT * FROM team JOIN n ON i = id`,
  ])('cannot be left out of %s', (sql) => expect(measure(sql)).rejects.toThrow(/parameter/));

  test('columns that are compared with one named parameter are equal', async () => {
    expect(await measure(`${JOIN} WHERE t.org = :org AND p.org = :org`)).toEqual({ rows: 3, assumed: '' });
    expect(await measure(`${JOIN} WHERE t.org = ? AND p.org = ?`)).toEqual({ rows: 4, assumed: '' });
    const outer = 'SELECT * FROM team t LEFT JOIN player p ON p.org = $1 WHERE t.org = $1';
    expect((await measure(outer)).rows).toBe(8);
  });

  test.each([
    ['EXISTS (SELECT 1 FROM player p WHERE p.team_id = t.id AND p.age > ?)', 3],
    ['t.id NOT IN (SELECT team_id FROM player WHERE org = 1 AND age IN (:ages))', 3],
  ])('%s is measured without its parameter', async (filter, rows) => {
    const result = await measure(`SELECT * FROM team t WHERE ${filter}`, { semiJoin: true });
    expect(result).toEqual({ rows, assumed: expect.stringContaining('in the subquery is left out') });
  });
});

describe('ordinary SQLite', () => {
  const archive = makeSqlite('CREATE TABLE past (team_id INT); INSERT INTO past VALUES (1), (1), (7);');

  test.each([
    ['SELECT * FROM label l JOIN team t ON t.id = l.rowid', 2],
    ['SELECT * FROM notes n JOIN team t ON t.id = n.rowid WHERE notes MATCH ? ORDER BY rank', 2],
    ['SELECT * FROM team t, json_each(t.tags) j JOIN player p ON p.id = j.value', 5],
    ['SELECT * FROM team t LEFT JOIN json_each(t.tags) ON value > 1', 4],
    ["SELECT * FROM json_each('[1,1,3]') j JOIN team t ON t.id = j.value", 3],
    [from('SELECT j.value AS team_id FROM team, json_tree(tags) j'), 5],
    ["SELECT * FROM sqlite_master m JOIN sqlite_schema n ON n.name = m.name AND m.name = 'team'", 1],
    ['SELECT * FROM "Été" x JOIN "été" y', 2],
    [`ATTACH '${archive}' AS old; SELECT * FROM team t JOIN old.past a ON a.team_id = t.id, past`, 6],
    [`CREATE TEMP TABLE player AS SELECT * FROM player WHERE age = 30; ${JOIN}`, 2],
    [
      'CREATE VIEW v (n) AS SELECT id FROM team; CREATE TABLE w AS SELECT n FROM v WHERE n > 1; SELECT * FROM w JOIN v USING (n)',
      3,
    ],
    [`.shell ls in/*.csv\n${JOIN}`, 4],
  ])('%s has %i rows', async (sql, rows) => expect(await measure(sql)).toEqual({ rows, assumed: '' }));

  test('a temporary table holds what plain INSERTs put into it', async () => {
    const script = `CREATE TEMP TABLE few (id INTEGER PRIMARY KEY, team_id INT, note TEXT);
      INSERT INTO few (team_id) SELECT team_id FROM player WHERE age = 30;
      INSERT INTO few VALUES (7, 1, 'a'), (8, 9, 'b');
      SELECT * FROM few f JOIN team t ON t.id = f.team_id`;
    expect(await measure(script)).toEqual({
      rows: 3,
      assumed: expect.stringMatching(/^few is taken to hold .* few.id is not measured, .* a default/),
    });
    await expect(measure(script.replace('INSERT', 'INSERT OR IGNORE'))).rejects.toThrow(/temporary/);
  });

  test('a table that the script goes on to change is not taken for its query', () =>
    expect(
      measure(
        `CREATE TEMP TABLE few AS SELECT * FROM team; DELETE FROM few WHERE id = 1; SELECT * FROM few, team`,
      ),
    ).rejects.toThrow(/few is a temporary table/));

  test("an upsert's subquery sees the statement's CTEs and the rows that it is about", () => {
    const [{ blocks, unknownNames }] =
      resolveScript(`WITH w AS (SELECT y FROM b) INSERT INTO a AS old VALUES (1, 2, 3)
      ON CONFLICT (id) DO UPDATE SET x = (SELECT y FROM w WHERE y IN (excluded.x, old.x, name))`);
    expect(blocks.map((block) => block.problem ?? block.resultProblem)).toEqual([undefined, undefined]);
    expect(unknownNames).toEqual([]);
  });
});

describe.each([sqlite, mysql])('templates on $syntax.dialect', (catalog) => {
  const AB = 'FROM a JOIN b ON a_id = a.id';
  const stateOf = (sql) => {
    const block = blocksOf(sql, catalog).findLast(({ sources }) => sources.length > 1);
    return block.problem ? 'skipped' : block.openEnded ? 'open' : block.resultProblem ? 'unknown' : 'known';
  };

  test.each([
    [
      `SELECT sqlc.embed(a), y ${AB} WHERE x = sqlc.arg(x) AND y IN (sqlc.slice('ys')) LIMIT sqlc.narg(n)`,
      'known',
    ],
    [
      "{{ config(tags=['x']) }} WITH a AS (SELECT * FROM {{ ref('a') }}) SELECT x FROM a JOIN {{ source('s', 'b') }} ON a_id = a.id",
      'known',
    ],
    [`SELECT x ${AB} WHERE x = {{x}} [[AND y = {{y}}]]`, 'known'],
    [
      `SELECT $__timeGroup(x, 5m) ${AB} WHERE $__timeFilter(y) AND name IN (\${names:csv}) AND name = '$one'`,
      'known',
    ],
    [
      `SELECT x ${AB} WHERE x = %s AND y = %(y)s AND name LIKE '%\${part}%' AND x IN (<xs>) AND y = :two-words`,
      'known',
    ],
    [`SELECT x ${AB} ORDER BY \${column} \${direction} LIMIT \${count}`, 'known'],
    [`SELECT %s AS s ${AB} WHERE \${x} = x`, 'known'],
    [`SELECT x ${AB} WHERE %s`, 'open'],
    [`SELECT x ${AB} %s`, 'open'],
    [
      'SELECT x FROM a JOIN (SELECT a_id, {% for n in ns %} y + {{ n }}, {% endfor %} y FROM b) b ON a_id = a.id',
      'open',
    ],
    [`SELECT x ${AB}\${where} GROUP BY x`, 'open'],
    [`SELECT x ${AB} WHERE b.\${column} = 1`, 'open'],
    [`SELECT x ${AB} GROUP BY x, \${more}`, 'open'],
    ['SELECT x FROM a, b WHERE a_id = a.id ${more}', 'open'],
    ['SELECT x FROM a JOIN b ON a_id = ${column}', 'open'],
    ['SELECT x FROM a, b ${where}', 'skipped'],
    [`SELECT x ${AB} \${joins} JOIN c ON z = y`, 'skipped'],
    ['SELECT x FROM a JOIN `${table}` b ON a_id = a.id', 'skipped'],
  ])('%s is %s', (sql, state) => expect(stateOf(sql)).toBe(state));
});

describe('unknown names', () => {
  const namesIn = (script) =>
    resolveScript(script)
      .at(-1)
      .unknownNames.map(({ kind, name }) => `${kind} ${name}`);

  test.each([
    ['SELECT a.nme, q.id, zz FROM a', ['column nme', 'qualifier q', 'column zz']],
    ['INSERT INTO a (id, nme) SELECT w, 1 FROM bb', ['table bb', 'column nme']],
    ['SELECT nme FROM a WHERE', []],
    ["SELECT RAISE(ABORT, 'no') FROM a", []],
    ['SELECT `%1$s` FROM a', []],
    ['SELECT nme FROM a ${joins}', []],
    ["SELECT 1 FROM {{ ref('later') }}", []],
    ['ALTER TABLE a ADD nme TEXT; SELECT nme FROM (SELECT * FROM a)', []],
    ['ALTER TABLE a RENAME TO d; SELECT 1 FROM d', []],
  ])('in %s: %j', (script, names) => expect(namesIn(script)).toEqual(names));
});
