import { describe, expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../server/src/core/settings';
import { conjunctsOf } from '../../server/src/sql/expressions';
import { resolveSql, resolveStatement } from '../../server/src/sql/resolve';
import { readScript } from '../../server/src/sql/script';
import { blocksOf, CATALOGS, soundJoins, sqlite } from './support';

describe.each(['sqlite', 'mysql'])('on %s', (dialect) => {
  const catalog = CATALOGS[dialect];
  const joinOf = (sql) => blocksOf(sql, catalog).findLast((block) => block.sources.length > 1);

  test.each([
    'SELECT COUNT( FROM a;',
    'SELECT COUNT( FROM a',
    'SELEC x FROM a;',
    'SELEC x FROM a',
    'SELECT x) FROM a;',
    "SELECT 'open FROM a;",
    "SELECT 'open FROM a",
    'SELECT "open FROM a;',
    'SELECT `open FROM a;',
    'SELECT [open FROM a;',
    'SELECT x FROM a',
    'SELECT x FROM a WHERE',
    'SELECT x FROM a JOIN',
    'SELECT x FROM a WHERE x IN (',
    'SELECT a. FROM a;',
    'INSERT INTO a VALUES (1, 2, 3)',
    'WITH w AS (SELECT 1 FROM a;',
    'CREATE TABLE t (x INT,',
  ])('%j hides no other statement', (broken) => {
    for (const text of ["'q'", "''", "', '", "'%q'"]) {
      const script = `SELECT * FROM a, b;\n${broken}\nSELECT * FROM b JOIN c ON z = ${text};\nSELECT ${text} FROM c, a;`;
      expect(soundJoins(script, catalog)).toEqual(['(a inner b)', '(b inner c)', '(c inner a)']);
    }
  });

  test.each([
    ['SELECT * FROM {{ this }} r JOIN b ON r.id = a_id', /\{\{ this \}\} is a template/],
    ['SELECT * FROM a JOIN ${schema}.b ON a_id = a.id', /\$\{schema\} is a template/],
    ['SELECT * FROM a JOIN b_${year} b ON a_id = a.id', /b_\$\{year\} is a template/],
    ['SELECT * FROM a JOIN b ON {{ condition }}', /template/],
    ['SELECT * FROM a ${kind} JOIN b ON a_id = a.id', /template/],
    ['SELECT * FROM a JOIN b ON a_id = a.name::int', /PostgreSQL cast/],
    ['SELECT * FROM a JOIN b ON a.name ILIKE y', /not understood at "ILIKE"/],
    ['SELECT * FROM a JOIN b ON a_id = a.id) AND y = 1', /not understood at "\)"/],
    ['SELECT * FROM a JOIN b ON a_id =', /incomplete/],
    ['SELECT * FROM a JOIN', /incomplete/],
    ['SELECT * FROM a LEFT b ON a_id = a.id JOIN c', /not understood/],
    ['SELECT * FROM a JOIN b WITH (NOLOCK) ON a_id = a.id', /not understood/],
    ['SELECT * FROM a JOIN b FOR SYSTEM_TIME ALL ON a_id = a.id', /not understood/],
    ['SELECT * FROM a JOIN b order ON a_id = a.id', /not understood/],
    ['SELECT x FROM a, b GROUP BY x WHERE a_id = a.id', /not understood at "WHERE"/],
    ['SELECT * FROM a JOIN nothing ON x = 1', /has no table nothing/],
    ['SELECT * FROM a JOIN b ON b.nope = x', /^b has no column nope$/],
    ['SELECT * FROM a JOIN b ON id = 1', /id is ambiguous: it is in a and b/],
    ['SELECT * FROM a JOIN b USING (x)', /USING names x, which is not in b/],
    ['SELECT * FROM a, b WHERE a.id = b.nope', /no column nope/],
    ['SELECT * FROM a JOIN (SELECT nope FROM b) s', /nope/],
    ['SELECT * FROM a JOIN generate_series(1, 9) j ON j.value = x', /table-valued function/],
    ['CREATE TABLE fresh (id INT); SELECT * FROM a JOIN fresh USING (id)', /created by the script/],
    ['CREATE TEMPORARY TABLE b (id INT); SELECT * FROM a JOIN b USING (id)', /temporary table/],
    [
      'WITH RECURSIVE p AS (SELECT * FROM q), q AS (SELECT * FROM p) SELECT * FROM p, q',
      /in terms of itself/,
    ],
    ['SELECT * FROM a JOIN b ON a_id = a.id WHERE y = 1 JOIN c ON b_id = b.id', /not understood at "JOIN"/],
  ])('the join is skipped: %s', (sql, reason) => expect(joinOf(sql).problem).toMatch(reason));

  test.each([
    ['SELECT COUNT( FROM a JOIN b ON a_id = a.id', /not understood/],
    ['SELECT x, FROM a JOIN b ON a_id = a.id', /not understood/],
    ['SELECT x::text, {{ more }} FROM a JOIN b ON a_id = a.id', /PostgreSQL/],
    ['SELECT nope FROM a JOIN b ON a_id = a.id', /nope/],
    ['SELECT x FROM a JOIN b ON a_id = a.id WHERE ${y} = 1', /template/],
    ['SELECT x FROM a JOIN b ON a_id = a.id WHERE', /incomplete/],
    ['SELECT x FROM a JOIN b ON a_id = a.id GROUP BY 2', /no column 2/],
    ['SELECT x FROM a JOIN b ON a_id = a.id GROUP x', /not understood/],
    ['SELECT x FROM a JOIN b ON a_id = a.id ORDER BY x +', /incomplete/],
  ])('only the result is unknown: %s', (sql, reason) => {
    expect(joinOf(sql).problem).toBeUndefined();
    expect(joinOf(sql).resultProblem).toMatch(reason);
  });

  test('a table that the script creates is read from the database once it is there', () => {
    expect(soundJoins('CREATE TABLE b (id INT); SELECT * FROM a JOIN b USING (id)', catalog)).toEqual([
      '(a inner b)',
    ]);
  });
});

describe('limits', () => {
  const MANY = 10_000;
  const nest = (open, inner, close) => open.repeat(MANY) + inner + close.repeat(MANY);
  const deep = {
    parentheses: `SELECT * FROM a JOIN b ON ${nest('(', 'x = y', ')')}`,
    'open parentheses': `SELECT * FROM a JOIN b ON ${nest('(', 'x = y', '')}`,
    sources: `SELECT * FROM a JOIN ${nest('(', 'b', ')')}`,
    'derived tables': `SELECT * FROM a JOIN ${nest('(SELECT * FROM ', 'b', ')')}`,
    subqueries: `SELECT * FROM a JOIN b ON ${nest('(SELECT ', '1', ')')}`,
    calls: `SELECT * FROM a JOIN b ON ${nest('abs(', 'x', ')')}`,
    negations: `SELECT * FROM a JOIN b ON ${nest('NOT ', 'x', '')}`,
    sums: `SELECT * FROM a JOIN b ON ${nest('', 'x', ' + 1')}`,
    CTEs: `WITH ${Array.from({ length: MANY }, (_, i) => `w${i} AS (SELECT * FROM w${i + 1})`)} SELECT * FROM a, w0`,
  };

  test.each(Object.keys(deep))('10,000 nested %s are refused by name', (kind) => {
    const join = resolveSql(deep[kind], sqlite).blocks.find((block) => block.sources.length === 2);
    expect(join.problem).toMatch(/limits\.nesting/);
  });

  test('a limit that is raised past the stack still gives an answer', () => {
    const [statement] = readScript(deep.parentheses, sqlite.syntax);
    const limits = { ...DEFAULT_SETTINGS.limits, nesting: 1e6 };
    expect(resolveStatement(statement, sqlite, limits).problem).toMatch(/could not be read/);
  });

  test('10,000 conditions in a row are no nesting', () => {
    const chain = nest('', 'x = y', ' AND x = y');
    const [block] = blocksOf(`SELECT * FROM a JOIN b ON ${chain} WHERE ${chain}`);
    expect(block.problem).toBeUndefined();
    expect([block.from.conditions.length, conjunctsOf(block.where.condition).length]).toEqual([
      MANY + 1,
      MANY + 1,
    ]);
  });

  test('a join of 60 tables is read, and one of 10,000 is refused by name', () => {
    const join = (tables) =>
      `SELECT * FROM a${Array.from({ length: tables - 1 }, (_, i) => ` JOIN b t${i} ON t${i}.y = x`).join('')}`;
    expect(blocksOf(join(60)).map(({ sources, problem }) => [sources.length, problem])).toEqual([
      [60, undefined],
    ]);
    expect(blocksOf(join(MANY))[0].problem).toMatch(/limits\.tables/);
  });

  test('columns that double at each CTE are refused by name', () => {
    const ctes = Array.from({ length: 40 }, (_, i) => `w${i + 1} AS (SELECT *, * FROM w${i})`);
    expect(blocksOf(`WITH w0 AS (SELECT 1), ${ctes} SELECT * FROM a, w40`).at(-1).problem).toMatch(
      /limits\.columns/,
    );
  });
});
