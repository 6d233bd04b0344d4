// Whole profiles against each database's own join and GROUP BY.
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { LocalService } from '../../server/src/service/local-service';
import { onEachServer } from '../support/servers';
import { minimalDependencies } from '../support/oracle';
import { named, profileSql } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { randomTable, serverColumn, sqliteColumn } from './random-tables';
import { open, select } from './reading';

const COLUMNS = ['id', 'c0', 'c1', 'c2'];
const STRATEGIES = ['selective', 'sampling', 'pushdown'];
const CONDITIONS = [
  'a.c0 = b.c0',
  'b.c0 = a.c0',
  'a.c0 = b.c1',
  'a.c0 = b.c0 AND a.c1 = b.c1',
  'a.id % 3 = b.id % 4',
  'a.c0 < b.c0',
  "a.c0 = b.c0 AND b.c1 <> 'a'",
];

function randomJoins(column, kinds) {
  const table = randomTable(column, COLUMNS.length - 1, 12);
  return fc.record({
    // Two tables seldom have keys that match, so half of the joins are of a table with its copy.
    tables: fc.oneof(
      fc.tuple(table, table),
      table.map((one) => [one, one]),
    ),
    kind: fc.constantFrom(...kinds),
    on: fc.constantFrom(...CONDITIONS),
    strategy: fc.constantFrom(...STRATEGIES),
  });
}

test('SQLite', async () => {
  const joins = randomJoins(sqliteColumn, ['JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN']);
  const samples = await fc.sample(joins, { seed: 5, numRuns: 150 });
  await expectOwnProfiles(
    { dialect: 'sqlite', path: makeSqlite(`BEGIN; ${scriptOf(samples)} COMMIT`) },
    samples,
  );
});

onEachServer('profiles', (server) => {
  test('are those of its own join and GROUP BY', async () => {
    const joins = randomJoins(serverColumn(server), ['JOIN', 'LEFT JOIN', 'RIGHT JOIN']);
    const samples = await fc.sample(joins, { seed: 6, numRuns: 100 });
    await expectOwnProfiles(await server.makeDatabase(scriptOf(samples)), samples);
  });
});

function scriptOf(samples) {
  return samples.map(({ tables }, n) => tables[0].script(`a${n}`) + tables[1].script(`b${n}`)).join('');
}

async function expectOwnProfiles(spec, samples) {
  const [database, service] = [await open(spec), new LocalService(spec)];
  onTestFinished(() => service.close());
  let withRows = 0;
  for (const [n, { tables, kind, on, strategy }] of samples.entries()) {
    const from = `a${n} a ${kind} b${n} b ON ${on}`;
    const context = `${strategy}: ${from}\n${tables[0].script(`a${n}`)}\n${tables[1].script(`b${n}`)}`;
    const profile = await profileSql(service, `SELECT * FROM ${from}`, { strategy });
    const pairs = await select(database, `SELECT a.id, b.id FROM ${from}`).catch((error) => error);
    if (pairs instanceof Error) {
      expect
        .soft([profile.status, profile.reason], context)
        .toEqual(['skipped', expect.stringMatching(/error \d+/)]);
      continue;
    }
    const [left, right] = [await ranksOf(database, `a${n}`), await ranksOf(database, `b${n}`)];
    const dependencies = minimalDependencies(pairs.map(([a, b]) => [...left(a), ...right(b)]));
    const columns = ['a', 'b'].flatMap((alias) => COLUMNS.map((column) => `${alias}.${column}`));
    expect
      .soft([profile.reason, profile.rows, named(profile)], context)
      .toEqual([undefined, pairs.length, named({ columns, dependencies })]);
    if (pairs.length > 1) withRows++;
  }
  expect(withRows).toBeGreaterThan(samples.length / 2);
}

/** Gives, for a row's id, the number of its group in each column; -1 for NULL and for padding. */
async function ranksOf(database, table) {
  const groups = [];
  for (const column of COLUMNS) {
    const sql = `SELECT group_concat(id) FROM ${table} WHERE ${column} IS NOT NULL GROUP BY ${column}`;
    groups.push((await select(database, sql)).map(([ids]) => ids.split(',')));
  }
  return (id) => groups.map((column) => column.findIndex((ids) => ids.includes(id)));
}
