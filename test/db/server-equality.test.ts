import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { onEachServer } from '../support/servers';
import { fullTable, numbers, otherColumns, randomTable, serverColumn, textColumns } from './random-tables';
import {
  cellsOf,
  derived,
  expectOwnGrouping,
  expectOwnMatching,
  open,
  pattern,
  read,
  relationOf,
  select,
} from './reading';

onEachServer('equality', (server) => {
  const UCA = server.isMariaDb ? 'uca1400' : '0900';

  test.each([
    ['collation', textColumns(server)],
    ['other type', otherColumns(server)],
  ])('groups and matches every %s as the server does', async (_, columns) => {
    const database = await open(await server.makeDatabase(fullTable(columns).script('t')));
    const relation = await relationOf(database, 't');
    await expectOwnGrouping(database, relation);
    expect(await expectOwnMatching(database, relation, relation)).toBeGreaterThan(15);
  });

  test('groups and matches random tables, views and derived tables as the server does', async () => {
    const spec = await server.makeDatabase('');
    const database = await open(spec);
    const tables = randomTable(serverColumn(server), 3, 20);
    const property = fc.asyncProperty(tables, tables, async (left, right) => {
      await server.run(
        `DROP TABLE IF EXISTS a, b; ${left.script('a')} ${right.script('b')}
         CREATE OR REPLACE VIEW v AS SELECT * FROM a`,
        spec,
      );
      const query = derived('SELECT id, c0, COALESCE(c1) AS c1, CONCAT(id % 2) AS c2 FROM b', [
        'id',
        'c0',
        'c1',
        'c2',
      ]);
      await expectOwnGrouping(database, await relationOf(database, 'a'));
      await expectOwnGrouping(database, query);
      await expectOwnMatching(database, await relationOf(database, 'v'), await relationOf(database, 'b'));
      await expectOwnMatching(database, await relationOf(database, 'a'), query);
    });
    await fc.assert(property, { seed: 3, numRuns: 20, endOnFailure: true });
  });

  test('folds ASCII itself only under collations where the server agrees on all pairs of characters', async () => {
    const spec = await server.makeDatabase(`CREATE TABLE pairs (c VARBINARY(2));
      INSERT INTO pairs SELECT CHAR(a.seq, b.seq) FROM ${numbers(32, 126)} a, ${numbers(32, 126)} b;
      INSERT INTO pairs SELECT CHAR(seq) FROM ${numbers(32, 126)} a`);
    const database = await open(spec);
    const collations =
      await server.run(`SELECT ${server.isMariaDb ? 'FULL_' : ''}COLLATION_NAME, CHARACTER_SET_NAME
      FROM information_schema.COLLATION_CHARACTER_SET_APPLICABILITY WHERE CHARACTER_SET_NAME IN ('utf8mb4', 'latin1')`);
    const folded = [];
    for (const [collation, charset] of collations) {
      const query = `SELECT CONVERT(c USING ${charset}) COLLATE ${collation} AS c FROM pairs`;
      const [one] = (await read(database, derived(`${query} LIMIT 1`, ['c']))).columns;
      if (!database.matchKeys(one, one)) continue;
      folded.push(collation);
      const table = await read(database, derived(query, ['c']));
      const [[groups, mixed]] = await select(
        database,
        `SELECT COUNT(*), SUM(spellings > 1) FROM (SELECT COUNT(DISTINCT BINARY LOWER(RTRIM(c))) AS spellings
         FROM (${query}) AS t GROUP BY c) AS g`,
      );
      expect([collation, table.columns[0].size - 1, 0]).toEqual([collation, Number(groups), Number(mixed)]);
    }
    expect(folded).toEqual(
      expect.arrayContaining(['utf8mb4_general_ci', `utf8mb4_${UCA}_ai_ci`, 'latin1_bin']),
    );
    expect(folded).not.toContain('utf8mb4_turkish_ci');
  });

  test.each([
    'utf8mb4_general_ci',
    'utf8mb4_unicode_520_ci',
    `utf8mb4_${UCA}_ai_ci`,
    `utf8mb4_${UCA}_as_ci`,
    server.isMariaDb ? 'utf8mb3_unicode_nopad_ci' : 'utf8mb3_unicode_ci',
    'latin1_swedish_ci',
  ])('groups thousands of values with accents, marks and odd spaces under %s', async (collation) => {
    const letters = [...'aAáäsSßlL·иЙ\u0306\u0301\u200b \u00a0\t\0ﬁf中'];
    const words = fc.string({ unit: fc.constantFrom(...letters), minLength: 2, maxLength: 4 });
    const charset = collation.split('_')[0];
    const rows = (await fc.sample(words, { seed: 7, numRuns: 4000 })).map(
      (word, id) => `(${id}, CONVERT(_utf8mb4 X'${Buffer.from(word).toString('hex')}' USING ${charset}))`,
    );
    const database = await open(
      await server.makeDatabase(`CREATE TABLE t (id INT PRIMARY KEY, a VARCHAR(9) COLLATE ${collation});
        INSERT IGNORE INTO t VALUES ${rows}`),
    );
    const { codes, valueCount } = (await read(database, 't')).columns[1];
    const ranks = await select(database, 'SELECT DENSE_RANK() OVER (ORDER BY a) FROM t ORDER BY id');
    expect(valueCount).toBeGreaterThan(1001);
    expect(pattern(codes)).toEqual(pattern(ranks.flat()));
  });

  test('tells apart long texts that begin alike', async () => {
    const long = (ending) => `(CONCAT(REPEAT('é', 3000), '${ending}'))`;
    const database = await open(
      await server.makeDatabase(
        `CREATE TABLE t (a TEXT); INSERT INTO t VALUES ${['a', 'b', 'A', 'B', 'c'].map(long)}`,
      ),
    );
    const [column] = (await read(database, 't')).columns;
    expect(pattern(column.codes)).toEqual([0, 1, 0, 1, 2]);
    const terms = database.identityTerms({ sql: 'a', column });
    expect(await select(database, `SELECT 1 FROM t GROUP BY ${terms}`)).toHaveLength(5);
  });

  test('tells apart two instants that have one local time', async () => {
    const spec = await server.makeDatabase(`SET time_zone = '+00:00'; CREATE TABLE t (a TIMESTAMP NULL);
      INSERT INTO t VALUES (FROM_UNIXTIME(1000000000 - 1800)), (FROM_UNIXTIME(1000000000 + 1800));
      INSERT INTO mysql.time_zone VALUES (1, 'N'); INSERT INTO mysql.time_zone_name VALUES ('Shifting', 1);
      INSERT INTO mysql.time_zone_transition_type VALUES (1, 0, 3600, 1, 'S'), (1, 1, 0, 0, 'W');
      INSERT INTO mysql.time_zone_transition VALUES (1, 1, 0), (1, 1000000000, 1);
      SET GLOBAL time_zone = 'Shifting'`);
    const table = await read(await open(spec), 't').finally(() =>
      server.run('SET GLOBAL time_zone = SYSTEM'),
    );
    expect(cellsOf(table)).toEqual(['2001-09-09 02:16:40', '2001-09-09 02:16:40']);
    expect(pattern(table.columns[0].codes)).toEqual([0, 1]);
  });

  test('shows values in full, and binary ones as hex', async () => {
    const database = await open(
      await server.makeDatabase(`
        CREATE TABLE t (a BINARY(4), b BIGINT, c FLOAT, d DATETIME(6), e BIT(9), f CHAR(2) CHARSET cp1250, g INT);
        INSERT INTO t VALUES (x'00ff10ab', 9007199254740993, 0.1, '2024-01-01 00:00:00.000001', 257, 'ł|', NULL)`),
    );
    const shown = ['0x00FF10AB', '9007199254740993', '0.1', '2024-01-01 00:00:00.000001', '257', 'ł|', null];
    expect((await read(database, 't')).columns.map((column) => column.cell(0))).toEqual(shown);
    expect(await select(database, 'SELECT * FROM t')).toEqual([shown]);
  });

  // MariaDB's hash join, which a session can turn on, misses this match.
  test('matches a space with the empty string across character sets', async () => {
    const database = await open(
      await server.makeDatabase(`CREATE TABLE a (c VARCHAR(20) CHARSET cp1250); INSERT INTO a VALUES ('1'), (' ');
        CREATE TABLE b (c VARCHAR(20) COLLATE utf8mb4_bin); INSERT INTO b VALUES ('1'), (''), ('2')`),
    );
    expect(await select(database, 'SELECT COUNT(b.c) FROM a LEFT JOIN b ON b.c = a.c')).toEqual([['2']]);
  });

  test('names error 1267 when the server refuses two collations', async () => {
    const database = await open(
      await server.makeDatabase(
        'CREATE TABLE t (a CHAR COLLATE utf8mb4_general_ci, b CHAR COLLATE utf8mb4_unicode_ci)',
      ),
    );
    expect(database.matchKeys(...(await read(database, 't')).columns)).toBeUndefined();
    await expect(select(database, 'SELECT 1 FROM t WHERE a = b')).rejects.toThrow(
      /error 1267.*general_ci.*unicode_ci/,
    );
  });
});
