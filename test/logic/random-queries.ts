// Seeded FROM clauses of every shape that logic/ reasons about, and legal rows for them to run on.
import { fuzzing } from '../support/fuzzing';

const TABLES = {
  one: ['id', 'code', 'n', 'word'],
  two: ['id', 'tag', 'n', 'word'],
  pair: ['x', 'y', 'n', 'word'],
  heap: ['x', 'y', 'n', 'word'],
};

/** `word` ignores letter case in two of the tables, and `tag` holds digits as text. */
export function schemaOf(dialect) {
  const [plain, folded] =
    dialect === 'sqlite'
      ? ['TEXT', 'TEXT COLLATE NOCASE']
      : ['bin', 'general_ci'].map((name) => `VARCHAR(9) COLLATE utf8mb4_${name}`);
  return `CREATE TABLE one (id INTEGER PRIMARY KEY, code INT UNIQUE, n INT NOT NULL, word ${plain} UNIQUE);
    CREATE TABLE two (id INTEGER PRIMARY KEY, tag ${plain} NOT NULL UNIQUE, n INT, word ${folded} UNIQUE);
    CREATE TABLE pair (x INT NOT NULL, y INT NOT NULL, n INT, word ${folded}, PRIMARY KEY (x, y));
    CREATE TABLE heap (x INT, y INT, n INT NOT NULL, word ${plain}, UNIQUE (x, y));
    CREATE VIEW seen AS SELECT one.id k, pair.y m FROM one LEFT JOIN pair ON pair.x = one.id AND pair.y = 1;`;
}

export class Dice {
  constructor(private state) {}

  static forRuns(runs) {
    const { numRuns, seed } = fuzzing(runs, 1);
    return { runs: numRuns, dice: new Dice(seed) };
  }

  below(limit) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }
}

/** Statements that replace all rows. Those that a constraint refuses are passed over. */
export function randomRows(dice, dialect) {
  const numbers = dice.pick([
    ['1', '2'],
    ['1', '2', 'NULL'],
    ['1', '2', '3', 'NULL'],
  ]);
  const choices = { tag: ["'1'", "'01'", "'2'"], word: ["'a'", "'A'", "'b'", "'1'", 'NULL'] };
  const insert = dialect === 'sqlite' ? 'INSERT OR IGNORE' : 'INSERT IGNORE';
  return Object.entries(TABLES)
    .flatMap(([table, columns]) => [
      `DELETE FROM ${table};`,
      ...Array.from({ length: dice.pick([0, 2, 4, 9, 9]) }, () => {
        return `${insert} INTO ${table} VALUES (${columns.map((name) => dice.pick(choices[name] ?? numbers))});`;
      }),
    ])
    .join('\n');
}

const SUBQUERIES = [
  (from, a, b) => `SELECT ${a} k, ${b} m FROM ${from}`,
  (from, a, b) => `SELECT DISTINCT ${a} k, ${b} m FROM ${from}`,
  (from, a, b) => `SELECT ${a} k, MAX(${b}) m FROM ${from} GROUP BY ${a}`,
  (from, a, b) => `SELECT ${a} k, COUNT(*) m FROM ${from} GROUP BY ${a}, ${b}`,
  (from, a, b) => `SELECT ${a} k, ${b} m FROM ${from} GROUP BY ${a}, ${b}`,
  (from, a, b) => `SELECT ${a} k, HEX(${a}) m FROM ${from} WHERE ${b} IS NOT NULL`,
  (from, a) => `SELECT ${a} k, UPPER(${a}) m FROM ${from}`,
  (from, a, b) => `SELECT ${a} k, 1 m FROM ${from} WHERE ${b} = 1`,
  (from, a, b) => `SELECT COALESCE(${a}, ${a}, 1) k, ${b} + 1 m FROM ${from}`,
  (from, a, b) => `SELECT MIN(${a}) k, COUNT(${b}) m FROM ${from}`,
  (from, a, b) => `SELECT ${a} k, ${b} m FROM ${from} LIMIT 1`,
  (from, a, b) => `SELECT ${a} k, ROW_NUMBER() OVER (PARTITION BY ${a} ORDER BY ${b}) m FROM ${from}`,
  (from, a, b) => `SELECT ${a} k, COUNT(*) OVER (PARTITION BY ${b}) m FROM ${from}`,
  compound('UNION'),
  compound('UNION ALL'),
];

/** MySQL 8.0.33 can crash on an INTERSECT of mixed types. */
const OWN_SUBQUERIES = {
  sqlite: [compound('INTERSECT'), compound('EXCEPT')],
  mysql: [(from, a) => `SELECT ${a} k, COUNT(*) m FROM ${from} GROUP BY ${a} WITH ROLLUP`],
};

function compound(operator) {
  return (from, a, b) => `SELECT ${a} k, ${b} m FROM ${from} ${operator} SELECT x, n FROM heap`;
}

function randomSource(dice, dialect, depth) {
  const roll = dice.below(10);
  if (roll === 0) return { sql: 'seen', names: ['k', 'm'] };
  if (roll < 6 || depth === 0) {
    const table = dice.pick(Object.keys(TABLES));
    return { sql: table, names: TABLES[table] };
  }
  const { sql, columns } = randomFrom(dice, dialect, dice.pick([1, 1, 2]), depth - 1);
  const write = dice.pick([...SUBQUERIES, ...OWN_SUBQUERIES[dialect]]);
  return { sql: `(${write(sql, dice.pick(columns), dice.pick(columns))})`, names: ['k', 'm'] };
}

export function randomCondition(dice, own, others) {
  const [a, b] = [dice.pick([own[0], ...own]), dice.pick(others)];
  const forms = [
    `${a} = 1`,
    `${a} = 'a'`,
    `${a} IS NULL`,
    `${b} > 1`,
    `${a} = ${b} + 1`,
    `(${a} = ${b} OR ${a} = 2)`,
  ];
  return dice.below(3) > 0 ? dice.pick([`${a} = ${b}`, `${b} = ${a}`]) : dice.pick(forms);
}

/** `last` holds the parts of its final join. */
export function randomFrom(dice, dialect, sources, depth = 2) {
  let sql = '';
  let last;
  const columns = [];
  for (const alias of ['a', 'b', 'c', 'd'].slice(0, sources)) {
    const source = randomSource(dice, dialect, depth);
    const own = source.names.map((name) => `${alias}.${name}`);
    const right = `${source.sql} ${alias}`;
    if (sql) {
      const kind = dice.pick(['', '', 'LEFT', 'LEFT', 'RIGHT', dialect === 'sqlite' ? 'FULL' : 'LEFT']);
      const conditions = Array.from({ length: dice.pick([1, 1, 2]) }, () =>
        randomCondition(dice, own, columns),
      );
      last = { left: sql, right, on: conditions.join(' AND ') };
      sql += ` ${kind} JOIN ${right} ON ${last.on}`;
    } else sql = right;
    columns.push(...own);
  }
  return { sql, columns, last };
}

/** A FROM clause, sometimes with a WHERE. */
export function randomRowsQuery(dice, dialect) {
  const from = randomFrom(dice, dialect, dice.pick([1, 2, 2, 3, 3, 4]));
  const where = dice.below(3) === 0 ? ` WHERE ${randomCondition(dice, from.columns, from.columns)}` : '';
  return { ...from, sql: from.sql + where };
}
