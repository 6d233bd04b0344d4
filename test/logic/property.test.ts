import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { meaningOf } from '../../server/src/logic/meaning';
import { resolveSql } from '../../server/src/sql/resolve';
import { catalogOf } from '../sql/support';
import { FUZZ_TIMEOUT } from '../support/fuzzing';
import { MYSQL_SERVERS, onEachServer } from '../support/servers';
import { makeSqlite } from '../support/sqlite';
import { Dice, randomRows, randomRowsQuery, schemaOf } from './random-queries';

/** All that logic/ says of the query, with columns as positions. */
function claimsOn(sql, catalog) {
  const block = resolveSql(`SELECT 1 FROM ${sql}`, catalog).blocks[0];
  expect(block.problem ?? block.resultProblem, sql).toBeUndefined();
  const meaning = meaningOf(block, catalog);
  const columns = block.sources.flatMap((source) => source.columns);
  const all = [...columns.keys()];
  const leftSides = [
    [],
    ...all.flatMap((first) => [[first], ...all.slice(first + 1).map((second) => [first, second])]),
  ];
  const dependencies = leftSides.flatMap((lhs) =>
    [[], lhs].map((notNull) => {
      const [given, present] = [lhs, notNull].map((some) => some.map((position) => columns[position]));
      const { has, isKey } = meaning.determinedBy(given, { notNull: present });
      return { lhs, notNull, isKey, rhs: all.filter((position) => has(columns[position])) };
    }),
  );
  const neverNull = all.filter((position) => meaning.isNeverNull(columns[position]));
  return { meaning, block, columns, dependencies, neverNull };
}

/** Each value as its rank, so that the database decides which are equal. NULL stays. */
function selectCodes({ sql, columns }) {
  const codes = columns.map(
    (name) => `CASE WHEN ${name} IS NOT NULL THEN DENSE_RANK() OVER (ORDER BY ${name}) END`,
  );
  return `SELECT ${codes} FROM ${sql}`;
}

function refuted({ dependencies, neverNull }, rows) {
  const blank = neverNull.find((position) => rows.some((row) => row[position] === null));
  if (blank !== undefined) return { blank };
  return dependencies.find(({ lhs, rhs, notNull, isKey }) => {
    if (!isKey && rhs.length === lhs.length) return false;
    const seen = new Map();
    return rows.some((row) => {
      if (notNull.some((position) => row[position] === null)) return false;
      const [left, right] = [lhs, rhs].map((side) => side.map((position) => row[position]).join());
      if (seen.has(left)) return isKey || seen.get(left) !== right;
      seen.set(left, right);
    });
  });
}

/** The most matches that a right row has, and that a left row has. */
function selectMostMatches({ left, right, on }) {
  const most = (one, many) => `(SELECT MAX((SELECT COUNT(*) FROM ${many} WHERE ${on})) FROM ${one})`;
  return `SELECT ${most(right, left)}, ${most(left, right)}`;
}

test(
  'whatever is derived holds in random legal SQLite databases',
  async () => {
    const { runs, dice } = Dice.forRuns(200);
    const catalog = await catalogOf({ dialect: 'sqlite', path: makeSqlite(schemaOf('sqlite')) });
    const databases = Array.from({ length: 25 }, () =>
      new Sqlite(':memory:').exec(schemaOf('sqlite') + randomRows(dice, 'sqlite')),
    );
    let promises = 0;
    for (let run = 0; run < runs; run++) {
      const query = randomRowsQuery(dice, 'sqlite');
      const claims = claimsOn(query.sql, catalog);
      const sides = query.last ? claims.meaning.promiseOf(claims.block.from).cardinality.split(':') : [];
      promises += sides.filter((side) => side === '1').length;
      const grain = claims.meaning.grain();
      const rowids =
        grain.every(({ table }) => table?.kind === 'table') && grain.map(({ alias }) => `${alias}.rowid`);
      for (const database of databases) {
        const rowsOf = (sql) => database.prepare(sql).raw().all();
        expect(refuted(claims, rowsOf(selectCodes(query))), query.sql).toBeUndefined();
        const [most] = sides.includes('1') ? rowsOf(selectMostMatches(query.last)) : [[]];
        expect(
          sides.filter((side, hand) => side === '1' && most[hand] > 1),
          query.sql,
        ).toEqual([]);
        if (!rowids) continue;
        const identities = rowsOf(`SELECT ${[0, ...rowids]} FROM ${query.sql}`).map(String);
        expect(new Set(identities).size, query.sql).toBe(identities.length);
      }
    }
    expect(promises).toBeGreaterThan(runs / 4);
  },
  FUZZ_TIMEOUT,
);

/** Window functions, and literals on the padded side of an outer join. The last test shows it. */
const MISJUDGED_BY_MYSQL = / OVER | 1 m /;

onEachServer('logic', (server) => {
  test(
    'whatever is derived holds in random legal databases',
    async () => {
      const { runs, dice } = Dice.forRuns(60);
      const spec = await server.makeDatabase(schemaOf('mysql'), { privileges: 'SELECT, SHOW VIEW' });
      const catalog = await catalogOf(spec);
      const queries = Array.from({ length: runs }, () => randomRowsQuery(dice, 'mysql'));
      const claims = queries.map(({ sql }) => claimsOn(sql, catalog));
      const connection = await server.connect(spec);
      let answered = 0;
      for (let round = 0; round < 6; round++) {
        await connection.query(randomRows(dice, 'mysql'));
        for (const [position, query] of queries.entries()) {
          // Some mix collations in a way that the server refuses.
          const [rows] = await connection.query(selectCodes(query)).catch(() => []);
          answered += Number(!!rows);
          expect(refuted(claims[position], rows ?? []), query.sql).toBeUndefined();
        }
      }
      await connection.end();
      expect(answered).toBeGreaterThan(4 * runs);
    },
    FUZZ_TIMEOUT,
  );

  if (!MYSQL_SERVERS.includes(server.name)) return;
  test(
    'whatever ONLY_FULL_GROUP_BY accepts is proved, or else false',
    async () => {
      const { runs, dice } = Dice.forRuns(200);
      const spec = await server.makeDatabase(schemaOf('mysql'), { privileges: 'SELECT, SHOW VIEW' });
      const catalog = await catalogOf(spec);
      const connection = await server.connect(spec);
      const unproved = [];
      let accepted = 0;
      for (let run = 0; run < runs; run++) {
        const { sql: written, columns: names } = randomRowsQuery(dice, 'mysql');
        // The server may take f(x) to determine x. Rows can refute that only if f merges values.
        const sql = written.replace(/HEX|UPPER/g, 'LENGTH');
        if (MISJUDGED_BY_MYSQL.test(sql)) continue;
        const { meaning, columns } = claimsOn(sql, catalog);
        const keys = [
          ...new Set([0, dice.below(names.length), dice.below(names.length)].slice(dice.below(3))),
        ];
        const determined = meaning.determinedBy(
          keys.map((key) => columns[key]),
          { loosely: true },
        );
        for (const position of [...names.keys()].filter((other) => !keys.includes(other))) {
          const query = `SELECT ${names[position]} FROM ${sql} GROUP BY ${keys.map((key) => names[key])}`;
          if (!(await connection.query(query).catch(() => false))) continue;
          accepted++;
          const claim = { lhs: keys, rhs: [...keys, position], notNull: [] };
          if (!determined.has(columns[position]))
            unproved.push({ query, claim, rows: selectCodes({ sql, columns: names }) });
        }
      }
      // The server also accepts some that do not hold. Rows that break one excuse us.
      for (let round = 0; round < 300 && unproved.length > 0; round++) {
        await connection.query(randomRows(dice, 'mysql'));
        for (const each of [...unproved]) {
          const [rows] = await connection.query(each.rows);
          if (refuted({ dependencies: [each.claim], neverNull: [] }, rows))
            unproved.splice(unproved.indexOf(each), 1);
        }
      }
      await connection.end();
      expect(unproved.map(({ query }) => query)).toEqual([]);
      expect(accepted).toBeGreaterThan(runs);
    },
    FUZZ_TIMEOUT,
  );

  test.each([
    'one a JOIN (SELECT x, ROW_NUMBER() OVER (PARTITION BY x) m FROM pair) b ON b.x = a.id',
    'one a JOIN pair p ON p.x = a.id LEFT JOIN (SELECT 1 m FROM one) b ON p.y > 1',
  ])('what it accepts wrongly is not proved: %s', async (from) => {
    const rows =
      'INSERT INTO one VALUES (1, 1, 1, NULL); INSERT INTO pair VALUES (1, 1, 1, NULL), (1, 2, 1, NULL)';
    const spec = await server.makeDatabase(schemaOf('mysql') + rows);
    expect(await server.run(`SELECT b.m FROM ${from} GROUP BY a.id`, spec)).toHaveLength(1);
    expect(await server.run(`SELECT DISTINCT a.id, b.m FROM ${from}`, spec)).toHaveLength(2);
    const { meaning, columns } = claimsOn(from, await catalogOf(spec));
    expect(meaning.determinedBy([columns[0]], { loosely: true }).has(columns.at(-1))).toBe(false);
  });
});
