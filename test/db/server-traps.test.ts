// Values and syntax that trip MySQL tools, from the command's input to its output.
import { expect, test } from 'vitest';
import { runCli } from '../support/cli';
import { onEachServer, urlOf } from '../support/servers';

onEachServer('the command line', (server) => {
  const run = async (command, spec, input) =>
    JSON.parse((await runCli([command, '--db', urlOf(spec), '--format', 'json'], { input })).stdout);

  test('a counterexample shows BINARY(16) keys as hex', async () => {
    const key = '00FF'.repeat(8);
    const spec = await server.makeDatabase(
      `CREATE TABLE t (k BINARY(16), v INT); INSERT INTO t VALUES (x'${key}', 1), (x'${key}', 2)`,
    );
    const { diagnostics } = await run('lint', spec, '-- jedi-sql expect k -> v\nSELECT * FROM t');
    expect(diagnostics).toMatchObject([
      { code: 'broken-expectation', message: expect.stringContaining(`0x${key}`) },
    ]);
  });

  test("mixed types, negative zero, JSON and hidden columns give the server's own counts", async () => {
    const tables = {
      f: ['FLOAT(7,2)', '(0.1), (19.99)'],
      d: ['DOUBLE(7,2)', '(0.1), (19.99)'],
      word: ['VARCHAR(30)', "('12abc'), ('9007199254740993')"],
      price: ['DECIMAL(8,1)', '(12), (13)'],
      long_id: ['BIGINT', '(9007199254740992), (9007199254740993)'],
      zero: ['DOUBLE', '(0), (ROUND(-0.001e0, 2))'],
      doc: ['JSON', `(JSON_OBJECT('d', DATE '2020-01-01')), ('{"d": "2020-01-01"}')`],
    };
    const spec = await server.makeDatabase(
      Object.entries(tables)
        .map(
          ([name, [type, rows]]) => `CREATE TABLE ${name} (k ${type}); INSERT INTO ${name} VALUES ${rows};`,
        )
        .join('') +
        `CREATE TABLE note (k INT, hidden INT INVISIBLE); INSERT INTO note (k, hidden) VALUES (12, 13), (13, 13);
         CREATE VIEW totals AS SELECT k, COUNT(*) AS n FROM price GROUP BY k WITH ROLLUP`,
      { privileges: 'SELECT, SHOW VIEW' },
    );
    const pairs = ['f d', 'word price', 'word long_id', 'zero zero', 'doc doc', 'totals price'];
    const queries = [
      ...pairs.map((pair) => `${pair.replace(' ', ' a JOIN ')} b ON a.k = b.k`),
      'f JOIN d ON (f.k, 1) = (d.k, 1)',
      'note JOIN price ON price.k = note.hidden',
    ].map((from) => `SELECT COUNT(*) FROM ${from};`);
    const { joins } = await run('profile', spec, queries.join('\n'));
    expect(joins.map(({ rows, reason }) => reason ?? rows)).toEqual(
      (await server.run(queries.join(''), spec)).flat(2),
    );
  });

  test('joins are found in a routine, after it and in a dumped view, and FULL JOIN is explained', async () => {
    const spec = await server.makeDatabase(
      'CREATE TABLE l (k INT); CREATE TABLE r (k INT); INSERT INTO l VALUES (1), (2); INSERT INTO r VALUES (1)',
    );
    const script = `DELIMITER $$
      CREATE PROCEDURE p() BEGIN DECLARE n INT; SET n = 1; SELECT * FROM l JOIN r USING (k); END$$
      DELIMITER ;
      SELECT * FROM l LEFT JOIN r USING (k);
      /*!50001 CREATE ALGORITHM=UNDEFINED */ /*!50001 VIEW v AS select l.k from (l join r) */;
      SELECT * FROM l FULL JOIN r USING (k);`;
    expect((await run('profile', spec, script)).joins).toMatchObject([
      { line: 2, rows: 1 },
      { line: 4, rows: 2 },
      { line: 5, rows: 2 },
      { line: 6, status: 'skipped', reason: expect.stringMatching(/FULL.* alias/) },
    ]);
  });
});
