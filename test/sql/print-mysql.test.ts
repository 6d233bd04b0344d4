import * as fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { printExpression, printSource } from '../../server/src/sql/print';
import { resolveView } from '../../server/src/sql/resolve';
import { FUZZ_TIMEOUT, fuzzing } from '../support/fuzzing';
import { onEachServer } from '../support/servers';
import { expressions, joins, QUERIES_IN_BOTH, ROWS, sorted } from './meaning';
import { blocksOf, catalogOf, rebuild, shapeOf, spellOut } from './support';

const ONLY_MYSQL = [
  "SELECT k FROM l WHERE k MEMBER OF ('[1, 2]')",
  "SELECT JSON_VALUE(JSON_ARRAY(t), '$[0]' RETURNING DECIMAL(4, 1) DEFAULT '0' ON ERROR) AS j FROM l",
  'SELECT a.k FROM (TABLE m) a',
];

onEachServer('printing', (server) => {
  let catalog;
  let connection;

  beforeAll(async () => {
    const spec = await server.makeDatabase(
      `CREATE TABLE l (k INT, n INT, t VARCHAR(9));
       CREATE TABLE r (t VARCHAR(9), k INT, v INT);
       CREATE TABLE m (k INT, w INT);
       CREATE FUNCTION touch(i INT) RETURNS INT DETERMINISTIC RETURN i;
       CREATE VIEW joined AS SELECT l.k, CONCAT(l.t, '\\\\', '''') AS t, CAST(v AS CHAR) AS v, n MOD 2 AS odd,
         DATE '2020-01-01' + INTERVAL n DAY AS d FROM l LEFT JOIN r USING (k) WHERE l.t NOT LIKE 'x%';
       CREATE TABLE hidden (k INT, n INT INVISIBLE);
       INSERT INTO hidden (k, n) VALUES (1, 7), (2, 2);
       CREATE VIEW picked AS SELECT JSON_VALUE(JSON_ARRAY(k), '$[0]') AS k FROM l;
       CREATE VIEW recent AS SELECT k FROM l WHERE n > 0 AND YEAR(NOW()) > 2000;
       CREATE VIEW touching AS SELECT touch(k) AS k FROM l;
       CREATE VIEW above AS SELECT * FROM touching;
       ${ROWS}`,
      { privileges: 'SELECT, SHOW VIEW' },
    );
    catalog = await catalogOf(spec);
    connection = await server.connect(spec);
  });
  afterAll(() => connection?.end());

  const rowsOf = async (sql) => sorted((await connection.query(sql))[0]);

  async function expectSameRows(query, using = catalog) {
    const { sql, names } = rebuild(query, using);
    const [rows, fields] = await connection.query(`SELECT * FROM ${sql} AS rebuilt`);
    expect(fields.map(({ name }) => name)).toEqual(names);
    expect(sorted(rows)).toEqual(await rowsOf(query));
  }

  async function expectSameRowsIfValid(query) {
    fc.pre(await rowsOf(query).catch(() => false));
    fc.pre(!blocksOf(query, catalog)[0].resultProblem?.includes('need parentheses'));
    await expectSameRows(query);
  }

  test.each([
    ...QUERIES_IN_BOTH,
    'SELECT l.n, r.v, m.w FROM l LEFT JOIN r JOIN m ON m.k = r.k ON l.k = r.k',
    'SELECT l.n, r.v, m.w FROM l LEFT JOIN (r, m) ON l.k = r.k AND m.k = r.k',
    'SELECT STRAIGHT_JOIN l.n FROM l USE INDEX FOR ORDER BY () STRAIGHT_JOIN r ON l.k <=> r.k',
    '(SELECT k FROM l ORDER BY k DESC LIMIT 1) UNION (SELECT k FROM m ORDER BY k DESC LIMIT 1) ORDER BY 1 LIMIT 1',
    'SELECT k, SUM(n) FROM l GROUP BY k WITH ROLLUP',
    'SELECT l.k FROM l JOIN r ON r.v = l.n GROUP BY k',
    'SELECT k, SUM(n) AS n FROM l GROUP BY k HAVING n < 0 AND SUM(n) < 1',
    'SELECT SUM(n) AS k FROM l GROUP BY l.k HAVING k = 1',
    'SELECT k FROM l WHERE k > ALL (SELECT w FROM m WHERE w < 3) OR n = ANY (SELECT k FROM r)',
    "SELECT GROUP_CONCAT(DISTINCT t ORDER BY t DESC SEPARATOR '\\\\') AS g FROM r",
    "SELECT TRIM(LEADING '0' FROM t), TRIM(t), POSITION('1' IN t), SUBSTRING(t FROM 2 FOR 1), LEFT(t, 1) FROM r",
    "SELECT EXTRACT(DAY FROM DATE '2020-02-28' + INTERVAL n + 1 DAY) AS d, TIMESTAMPDIFF(DAY, '2020-01-01', '2020-03-01') FROM l",
    'SELECT CONVERT(t USING latin1) AS a, CONVERT(t, SIGNED) AS b, CAST(n AS DECIMAL(5, 2)) AS c FROM l',
    `SELECT 'a' "b", N'é', _latin1'x' AS x, _utf8mb4 0x41 AS y, b'101' + 0, 'tab\\t', '\\%', '😀\\\\' AS z`,
    "SELECT t FROM l WHERE t LIKE 'b\\\\\\\\' OR t RLIKE '^\\\\d' OR t SOUNDS LIKE 'a'",
    'SELECT 1--1, 2 -- 3',
    'SELECT * FROM l NATURAL JOIN hidden',
    'SELECT h.*, h.n AS own FROM l JOIN hidden h USING (n)',
    'SELECT k FROM l WHERE EXISTS (SELECT 1 FROM hidden h WHERE h.k = l.k AND n = 7)',
    'SELECT * FROM picked',
    'SELECT * FROM recent',
    ...(server.isMariaDb ? [] : ONLY_MYSQL),
  ])('%s', (query) => expectSameRows(query));

  test('random expressions keep their values', { timeout: FUZZ_TIMEOUT }, async () => {
    const expression = expressions({
      atoms: ['l.k', 'n', 'l.t', 'r.t', 'v', '0', '1', '2', "'1'", "'A'", 'NULL', 'TRUE'],
      prefixes: ['NOT', '-', '!', '~', 'BINARY'],
      infixes: [
        ...'OR || XOR AND && = != <> < <= > >= <=> LIKE & | ^ << >> + - * / % DIV MOD'.split(' '),
        ...['NOT LIKE', 'BETWEEN n AND', 'NOT BETWEEN 0 + 1 AND'],
      ],
      postfixes: ['IS NULL', 'IS NOT TRUE', 'IS UNKNOWN', 'IN (1, 2)', 'NOT IN (0, n)'],
    });
    const query = expression.map((text) => `SELECT l.n AS i, r.k AS j, CONCAT(${text}) AS value FROM l, r`);
    await fc.assert(fc.asyncProperty(query, expectSameRowsIfValid), fuzzing(600, 20));
  });

  test('random USING and NATURAL joins keep their columns', { timeout: FUZZ_TIMEOUT }, async () => {
    const query = joins(['JOIN', 'LEFT JOIN', 'RIGHT JOIN'], ['*', 'k', 'l.*', 't, k']);
    const check = async (sql) => {
      await expectSameRowsIfValid(sql);
      expect(await rowsOf(spellOut(sql, catalog))).toEqual(await rowsOf(sql));
    };
    await fc.assert(fc.asyncProperty(query, check), fuzzing(200, 20));
  });

  async function inMode(mode, work) {
    await connection.query(`SET sql_mode = '${mode}'`);
    try {
      await work();
    } finally {
      await connection.query('SET sql_mode = DEFAULT');
    }
  }

  test.each(['', 'NO_BACKSLASH_ESCAPES', 'ANSI_QUOTES'])(
    'strings stay text in the mode "%s"',
    async (mode) => {
      const text = fc.string({ unit: fc.constantFrom(...`'"\\%_\0\n;#-/*?é😀a`) });
      const range = { start: 0, end: 0 };
      await inMode(mode, async () => {
        for (const value of await fc.sample(text, { seed: 1, numRuns: 100 })) {
          const literal = printExpression({ kind: 'literal', type: 'string', value, range }, catalog);
          expect(await rowsOf(`SELECT ${literal}`)).toEqual(sorted([[value]]));
        }
      });
    },
  );

  test("the file is read in the server's mode", async () => {
    const syntax = { dialect: 'mysql', ansiQuotes: true, noBackslashEscapes: true, pipesAsConcat: true };
    await inMode('ANSI_QUOTES,NO_BACKSLASH_ESCAPES,PIPES_AS_CONCAT', () =>
      expectSameRows(`SELECT "t" || '\\' AS "a""b", 2 * n || 1 AS c FROM "l"`, { ...catalog, syntax }),
    );
  });

  test('a source is read without what only the application knows', async () => {
    const script = `CREATE TEMPORARY TABLE few (k INT, n INT); INSERT INTO few (k) VALUES (1), (2);
      WITH w AS (SELECT k, k = ? AS own FROM few WHERE k < YEAR(NOW()) LIMIT ?) SELECT * FROM w`;
    const [source] = blocksOf(script, catalog).at(-1).sources;
    expect(await rowsOf(`SELECT * FROM ${printSource(source, catalog)} AS w`)).toEqual(
      sorted([
        [1, null],
        [2, null],
      ]),
    );
  });

  test('views are checked as the server writes them', () => {
    const print = (name) => printSource(blocksOf(`SELECT * FROM ${name}`, catalog)[0].sources[0], catalog);
    const view = catalog.tables.find(({ name }) => name === 'joined');
    const [block] = resolveView(view, catalog).blocks;
    expect([shapeOf(block.from), block.problem, block.resultProblem]).toEqual([
      '(l left r)',
      undefined,
      undefined,
    ]);
    expect(print('joined')).toContain('`joined`');
    expect(() => print('above')).toThrow(/above.*touching.*TOUCH/);
  });
});
