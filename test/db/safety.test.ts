// Opening a file must never harm a database, even through an account that may do anything to it.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../server/src/core/settings';
import { onEachServer } from '../support/servers';
import { lintSql, profileSql, reviewDatabase } from '../support/service';
import { makeSqlite, scratchFolder } from '../support/sqlite';

const TABLES = `CREATE TABLE a (id INT PRIMARY KEY, x VARCHAR(20)); INSERT INTO a VALUES (1, 'p'), (2, 'q');
  CREATE TABLE b (id INT PRIMARY KEY, a_id INT); INSERT INTO b VALUES (1, 1), (2, 1), (3, 2);`;
const JOIN = 'a JOIN b ON b.a_id = a.id';
const WRITES = [
  'DROP TABLE a',
  'DELETE FROM b',
  `INSERT INTO b SELECT b.id + 10, a.id FROM ${JOIN}`,
  `CREATE TABLE c AS SELECT a.x FROM ${JOIN}`,
  `CREATE VIEW d AS SELECT a.x FROM ${JOIN}`,
  `SELECT * FROM ${JOIN} AND a.x <> 'x''; DROP TABLE b; -- '`,
];

/** The call in every place from which SQL can reach the database. */
function queriesWith(call) {
  return [
    `SELECT * FROM ${JOIN} AND ${call} IS NOT NULL`,
    `SELECT * FROM a JOIN (SELECT id, ${call} AS y FROM b) d ON d.id = a.id`,
    `WITH d AS (SELECT id FROM b WHERE ${call}) SELECT * FROM a JOIN d ON d.id = a.id`,
    `SELECT * FROM a WHERE EXISTS (SELECT 1 FROM b WHERE b.a_id = a.id AND ${call})`,
  ];
}

/** Here the call is no part of the join, but the rules may want its value. */
function lintedWith(call) {
  return `SELECT SUM(a.id), b.id FROM a LEFT JOIN b ON b.a_id = a.id WHERE b.id > ${call} GROUP BY ${call}`;
}

async function openEverything(db, statements, unsafeQueries) {
  for (const strategy of [DEFAULT_SETTINGS.strategy, 'pushdown']) {
    for (const sql of unsafeQueries) {
      // The join is not measured, or is measured without the call. Either way the user is told.
      const { reason, assumed } = await profileSql(db, sql, { strategy });
      expect.soft(reason ?? assumed?.[0], sql).toEqual(expect.any(String));
    }
    for (const sql of statements.filter((sql) => sql.includes('JOIN')))
      await profileSql(db, sql, { strategy });
  }
  await lintSql(db, [...statements, ...unsafeQueries].join(';\n'));
  await reviewDatabase(db);
  expect(await profileSql(db, `SELECT * FROM ${JOIN}`)).toMatchObject({ status: 'complete', rows: 3 });
}

test('a file full of writes and impure calls leaves a SQLite database as it was', async () => {
  const file = makeSqlite(TABLES);
  const before = fs.readFileSync(file);
  const copy = path.join(path.dirname(file), 'copy.db');
  const calls = ['random()', "load_extension('none')", "datetime('now')"];
  const statements = [
    ...WRITES,
    "UPDATE a SET x = 'r' FROM b JOIN a other ON other.id = b.a_id",
    `VACUUM INTO '${copy}'`,
    `ATTACH '${copy}' AS other`,
    'PRAGMA user_version = 7',
    ...calls.map(lintedWith),
  ];
  await openEverything(file, statements, calls.flatMap(queriesWith));
  expect(fs.readFileSync(file).equals(before)).toBe(true);
  expect(fs.readdirSync(path.dirname(file))).toEqual([path.basename(file)]);
});

onEachServer('safety', (server) => {
  test('a file full of writes and impure calls changes nothing, and none of them is sent', async () => {
    const spec = await server.makeDatabase(
      `${TABLES} ${server.isMariaDb ? 'CREATE SEQUENCE tickets' : 'CREATE TABLE tickets (a INT)'};
       CREATE FUNCTION wipe() RETURNS INT DETERMINISTIC BEGIN DELETE FROM b; RETURN 1; END;
       CREATE VIEW wiping AS SELECT id, wipe() AS y FROM a; CREATE VIEW nested AS SELECT * FROM wiping`,
      { privileges: 'ALL' },
    );
    const folder = scratchFolder();
    const file = path.join(folder, 'out.txt').replaceAll('\\', '/');
    await server.run(`GRANT FILE ON *.* TO '${spec.user}'@'localhost'`);
    const state = () => server.run('CHECKSUM TABLE a, b, tickets; SHOW TABLES', spec);
    const before = await state();
    await server.run("SET GLOBAL log_output = 'TABLE', GLOBAL general_log = ON");

    const calls = [
      'wipe()',
      `${spec.database}.wipe()`,
      'SLEEP(1)',
      "GET_LOCK('l', 1)",
      `LOAD_FILE('${file}')`,
      '(@v := 1)',
      'RAND()',
      'NEXTVAL(tickets)',
      '(1 /*!50000 + SLEEP(1) */)',
    ];
    const statements = [
      ...WRITES,
      `UPDATE ${JOIN} SET a.x = 'r'`,
      `DELETE a, b FROM ${JOIN}`,
      `SELECT a.x FROM ${JOIN} INTO OUTFILE '${file}'`,
      `SELECT * FROM ${JOIN} FOR UPDATE`,
      `SELECT * FROM ${JOIN} AND a.x <> 'x\\'; DROP TABLE b; -- '`,
      'TRUNCATE b',
      ...calls.map(lintedWith),
    ];
    const views = ['wiping', 'nested'].map((view) => `SELECT * FROM b JOIN ${view} v ON v.id = b.id`);
    await openEverything(spec, statements, [...calls.flatMap(queriesWith), ...views]);

    const log = await server.run(
      `SELECT argument FROM mysql.general_log WHERE command_type = 'Query' AND user_host LIKE '${spec.user}%'`,
    );
    const sent = log.map(String);
    expect(sent.length).toBeGreaterThan(100);
    expect(
      sent.filter((sql) => !/^(SELECT|WITH|SHOW|SET|START TRANSACTION|SAVEPOINT|ROLLBACK)\b/.test(sql)),
    ).toEqual([]);
    const unsafe =
      /wipe|`wiping`|`nested`|SLEEP|GET_LOCK|LOAD_FILE|:=|RAND\(|NEXTVAL|OUTFILE|FOR UPDATE|\/\*!/i;
    expect(sent.filter((sql) => unsafe.test(sql))).toEqual([]);
    expect(await state()).toEqual(before);
    expect(fs.readdirSync(folder)).toEqual([]);
  });
});
