// A script finishes with every value kept or changes nothing: for any shape of table, way of running it, and
// change since the review.
import { spawnSync } from 'node:child_process';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { readScript } from '../../server/src/sql/script';
import { FUZZ_TIMEOUT, fuzzing } from '../support/fuzzing';
import { findProgram, suiteNeeding } from '../support/programs';
import { onEachServer } from '../support/servers';
import { reviewDatabase } from '../support/service';
import { noise, seededRandom, valuesOf } from '../support/tables';
import { engineOf, expectEveryValueKept, sqlite, stateOf } from './engines';

function chooser(seed) {
  const random = seededRandom(seed);
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  return { pick, maybe: (text) => pick(text, ''), below: (size) => Math.floor(random() * size) };
}

/** In `people`, zip gives city gives region, depot_id gives zone, and depot_name is a copy. */
function shapeOf({ dialect, caseless }, { pick, maybe }) {
  const lite = (text, otherwise = '') => (dialect === 'sqlite' ? text : otherwise);
  const [id, key, options] = pick(
    ['id INT PRIMARY KEY', '', ''],
    [`id INTEGER PRIMARY KEY ${lite('AUTOINCREMENT', 'AUTO_INCREMENT')}`, '', ''],
    ['id INT NOT NULL', ', PRIMARY KEY (id)', lite('WITHOUT ROWID')],
    ['id INTEGER', '', ''],
  );
  const isKeyed = /PRIMARY/.test(id + key);
  const declares = pick(true, false);
  const hasNulls = pick(true, false, false);
  const person = (i) => {
    const [zip, depot] = [i % 36, noise(i, 1, 20)];
    const place = hasNulls && zip === 0 ? [null, null, null] : [`Z${zip}`, `City ${zip % 12}`, `R${zip % 4}`];
    return [2 * i + 1, `n${i}`, ...place, depot + 1, `Depot ${depot}`, `zone ${depot % 3}`, noise(i, 2, 50)];
  };
  const stamp = lite(
    'stamp TEXT',
    'stamp TIMESTAMP NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP',
  );
  return [
    `CREATE TABLE depots (id INT ${declares ? 'PRIMARY KEY' : ''}, name VARCHAR(20), ${stamp});
     INSERT INTO depots VALUES ${valuesOf(22, (i) => [i + 1, `Depot ${i}`, '2020-01-01 00:00:00'])};
     CREATE TABLE people (${id}, name VARCHAR(20), zip VARCHAR(9) ${maybe(caseless)},
       city VARCHAR(20) ${maybe(caseless)} ${maybe("DEFAULT 'a;b'")}, region CHAR(4) ${hasNulls ? '' : maybe('NOT NULL')},
       depot_id INT, depot_name VARCHAR(20) ${maybe(caseless)}, zone VARCHAR(9), score INT ${maybe('CHECK (score >= 0)')}
       ${key} ${declares ? ', FOREIGN KEY (depot_id) REFERENCES depots (id) ON DELETE CASCADE' : ''}) ${options};
     INSERT INTO people VALUES ${valuesOf(216, person)};
     DELETE FROM people WHERE id IN (5, 431);`,
    isKeyed &&
      `CREATE TABLE notes (id INT PRIMARY KEY, person INT, FOREIGN KEY (person) REFERENCES people (id) ON DELETE CASCADE);
       INSERT INTO notes SELECT id + 1000, id FROM people;`,
    maybe('CREATE INDEX by_score ON people (score);'),
    maybe('CREATE INDEX by_city ON people (city);'),
    maybe('CREATE INDEX by_zone ON people (zone);'),
    maybe('CREATE VIEW scores AS SELECT name, score FROM people;'),
    pick('CREATE VIEW regions AS SELECT DISTINCT region FROM people;', '', '', ''),
    maybe(`CREATE TABLE log (n INT); CREATE TRIGGER logged AFTER INSERT ON people
      ${lite('BEGIN INSERT INTO log VALUES (new.id); END', 'FOR EACH ROW INSERT INTO log VALUES (new.id)')};`),
    !options &&
      maybe(
        lite(
          "CREATE VIRTUAL TABLE search USING fts5(name, content='people'); INSERT INTO search(search) VALUES ('rebuild');",
        ),
      ),
  ]
    .filter(Boolean)
    .join('\n');
}

const HARMLESS = [
  '',
  'UPDATE people SET score = score + 1',
  "INSERT INTO people SELECT 2, 'new', zip, city, region, depot_id, depot_name, zone, 1 FROM people WHERE id = 3",
];
const HARMFUL = [
  ...[
    "city = 'Elsewhere'",
    'city = UPPER(city)',
    "city = CONCAT(city, ' ')",
    'city = NULL',
    'zip = NULL',
    'zip = LOWER(zip)',
    "region = 'new'",
    'depot_name = LOWER(depot_name)',
    "zone = 'new'",
    'depot_id = NULL',
    'depot_id = 999',
  ].map((assignment) => `UPDATE people SET ${assignment} WHERE id = 3`),
  "UPDATE depots SET name = 'Renamed' WHERE id = 3",
  'ALTER TABLE depots RENAME COLUMN name TO title',
  "ALTER TABLE people ADD COLUMN extra VARCHAR(9) DEFAULT 'kept'",
  'ALTER TABLE depots ADD COLUMN zone INT DEFAULT 1',
  'CREATE INDEX late ON people (city, score)',
  'CREATE VIEW late AS SELECT id, city, zone FROM people',
  ...['zip', 'zips', 'people_old'].map(
    (name) => `CREATE TABLE ${name} (zip CHAR(9), city CHAR(9)); INSERT INTO ${name} VALUES ('a', 'b')`,
  ),
];

/** A way of running a script `finishes` when nothing is in the way. One that is `broken` may stop between tables. */
async function holds(engine, ways, runs) {
  const { numRuns, seed } = fuzzing(runs, 1);
  const outcomes = new Set();
  for (let run = 0; run < numRuns; run++) {
    const choose = chooser(seed * 100_000 + run);
    const db = await engine.make(shapeOf(engine, choose));
    const review = await reviewDatabase(db);
    const own = review.tables.find(({ name }) => name === 'people').migration;
    const script = choose.pick(review.migration, own).sql;
    const change = choose.pick(...choose.pick(HARMLESS, HARMFUL, HARMFUL));
    if (change)
      await engine.run(
        `${engine.dialect === 'sqlite' ? 'PRAGMA foreign_keys = OFF' : 'SET foreign_key_checks = 0'}; ${change}`,
        db,
      );
    const [name, way] = Object.entries(ways)[run % Object.keys(ways).length];
    const before = await stateOf(engine, db);
    await way.run(script, db, choose);

    const after = await stateOf(engine, db);
    const context = `run ${run}, ${name}, after: ${change}\n${script}`;
    const isUnchanged = JSON.stringify(after) === JSON.stringify(before);
    outcomes.add(isUnchanged);
    if (way.finishes && HARMLESS.includes(change)) expect(isUnchanged, context).toBe(false);
    if (isUnchanged) continue;
    const unfinished = await expectEveryValueKept(engine, db, before, context);
    if (way.broken) continue;
    expect(unfinished, context).toEqual([]);
    await way.run(script, db, choose);
    expect(await stateOf(engine, db), `a second time: ${context}`).toEqual(after);
  }
  expect(outcomes.size).toBe(2);
}

function statementsOf(script, dialect) {
  return readScript(script, { dialect }).map(({ text }) => text);
}

function attempt(work) {
  try {
    work();
  } catch (error) {
    if (!error.code?.startsWith('SQLITE_')) throw error;
  }
}

/** The caller commits whatever has happened. */
function driver(opening, send) {
  return (script, file, choose) => {
    const database = new Sqlite(file);
    database.exec('PRAGMA synchronous = OFF');
    database.exec(typeof opening === 'string' ? opening : opening(database, choose));
    send(database, script, choose);
    attempt(() => database.exec('COMMIT'));
    database.close();
  };
}

const atOnce = (database, script) => attempt(() => database.exec(script));
const oneByOne = (database, script) => statementsOf(script, 'sqlite').forEach((sql) => atOnce(database, sql));
const nearlyFull = (database, { below }) =>
  `PRAGMA max_page_count = ${database.pragma('page_count', { simple: true }) + below(8)}`;

suiteNeeding('sqlite3', 'on SQLite', () => {
  const shell =
    (flags, opening = '', closing = '') =>
    (script, file) =>
      spawnSync(findProgram('sqlite3'), [...flags, file], {
        input: `PRAGMA synchronous = OFF; ${opening}\n${script}\n${closing}`,
      });
  const ways = {
    sqlite3: { finishes: true, run: shell([]) },
    'sqlite3 -bail': { finishes: true, run: shell(['-bail'], 'PRAGMA foreign_keys = ON;') },
    'sqlite3 in a transaction': { run: shell([], 'PRAGMA foreign_keys = ON; BEGIN;', 'COMMIT;') },
    exec: { finishes: true, run: driver('', atOnce) },
    'exec in a transaction': { run: driver('BEGIN', atOnce) },
    'exec in a transaction, keys off': {
      finishes: true,
      run: driver('PRAGMA foreign_keys = OFF; BEGIN', atOnce),
    },
    'one by one': { finishes: true, run: driver('', oneByOne) },
    'one by one in a transaction': { run: driver('BEGIN', oneByOne) },
    'one by one on a full disk': { run: driver(nearlyFull, oneByOne) },
    'one by one, and one fails': {
      run: driver('', (database, script, { pick }) => {
        const statements = statementsOf(script, 'sqlite');
        // The closing guard needs nothing but memory, and is taken to run.
        const guard = statements.findIndex((sql) => sql.includes('CREATE TABLE IF NOT EXISTS temp.'));
        const failing = pick(
          ...statements.slice(0, guard).filter((sql) => /^(ALTER|CREATE|INSERT|DROP)/m.test(sql)),
        );
        statements.forEach((sql) => sql === failing || atOnce(database, sql));
      }),
    },
  };
  test('a script finishes or changes nothing', () => holds(sqlite, ways, 150), FUZZ_TIMEOUT);
});

onEachServer('on a server', (server) => {
  const client =
    (...flags) =>
    (script, spec) => {
      const [program, ...login] = server.client(spec);
      spawnSync(program, [...login, ...flags], { input: script });
    };
  const session = (opening, statementsFor) => async (script, spec, choose) => {
    const connection = await server.connect(spec);
    for (const sql of [opening, ...statementsFor(script, choose), 'COMMIT'])
      await connection.query(sql).catch(() => {});
    await connection.end();
  };
  const ways = {
    mysql: { finishes: true, run: client() },
    'mysql --force': { finishes: true, run: client('--force') },
    'a driver in a transaction': {
      finishes: true,
      run: session('SET autocommit = 0, foreign_key_checks = 0; BEGIN', (script) => [script]),
    },
    'one by one in an odd mode': {
      finishes: true,
      run: session("SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES', sql_safe_updates = 1", (script) =>
        statementsOf(script, 'mysql'),
      ),
    },
    'one by one, and one fails': {
      broken: true,
      run: session('DO 0', (script, { pick }) => {
        const statements = statementsOf(script, 'mysql');
        const failing = pick(...[...statements.keys()].filter((i) => /^EXECUTE/m.test(statements[i])));
        return statements.with(failing, 'EXECUTE nothing');
      }),
    },
  };
  test('a script finishes or changes nothing', () => holds(engineOf(server), ways, 15), FUZZ_TIMEOUT);
});
