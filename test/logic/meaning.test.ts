import { describe, expect, test } from 'vitest';
import { givesAtMostOneRow, meaningOf } from '../../server/src/logic/meaning';
import { resolveSql } from '../../server/src/sql/resolve';
import { catalogOf } from '../sql/support';
import { makeSqlite } from '../support/sqlite';

const catalog = await catalogOf({
  dialect: 'sqlite',
  path: makeSqlite(`
    CREATE TABLE author (id INTEGER PRIMARY KEY, mail TEXT UNIQUE, fee INT NOT NULL);
    CREATE TABLE book (id INTEGER PRIMARY KEY, author_id INT NOT NULL REFERENCES author, editor_id INT REFERENCES author);
    CREATE TABLE prize (id INTEGER PRIMARY KEY, author_id INT NOT NULL REFERENCES author, mail TEXT COLLATE NOCASE);
    CREATE TABLE blurb (book_id INT NOT NULL, tongue TEXT NOT NULL, PRIMARY KEY (book_id, tongue));
    CREATE TABLE shelf (code TEXT PRIMARY KEY, open INT, spot INT);
    CREATE UNIQUE INDEX open_spots ON shelf (spot) WHERE open;
    CREATE VIEW fees AS SELECT a.fee, b.id FROM author a JOIN book b ON b.author_id = a.id;`),
});

function read(sql) {
  const block = resolveSql(sql, catalog).blocks.find(({ parent }) => !parent);
  const meaning = meaningOf(block, catalog);
  const column = (name) =>
    block.sources
      .flatMap(({ columns }) => columns)
      .find((each) => `${each.source.alias}.${each.name}` === name);
  return { block, meaning, column };
}

test.each([
  ['author a JOIN book b ON b.author_id = a.id', '1:N', 'b'],
  ['author a LEFT JOIN book b ON b.author_id = a.id', '1:N', 'a b'],
  ['book b LEFT JOIN author a ON b.editor_id = a.id', 'N:1', 'b'],
  ['author a JOIN author b USING (mail)', '1:1', 'a'],
  ['author a JOIN author b ON a.mail IS b.mail', 'N:M', 'a b'],
  ['author a JOIN book b ON b.author_id = a.id JOIN prize p ON p.author_id = a.id', 'N:M', 'b p'],
  ['book b JOIN blurb t ON t.book_id = b.id AND t.tongue = :tongue', '1:1', 'b'],
  ['book b JOIN blurb t ON t.book_id = b.id AND t.tongue IN (:tongues)', '1:N', 't'],
  ['author a JOIN (SELECT author_id, COUNT(*) FROM book GROUP BY 1) n ON n.author_id = a.id', '1:1', 'a'],
  ['author a JOIN (SELECT MAX(fee) top FROM author) m', 'N:1', 'a'],
  ['author a JOIN book b ON b.id = (SELECT MAX(id) FROM book WHERE author_id = a.id)', 'N:1', 'a'],
  ['author a JOIN book b ON b.id = abs(random()) % 9', 'N:M', 'a b'],
  // A collation, an affinity or a partial index can let a key match twice.
  ['prize p JOIN author a ON a.mail = p.mail', 'N:1', 'p'],
  ['prize p JOIN author a ON p.mail = a.mail', 'N:M', 'p a'],
  ['book b JOIN shelf s ON s.code = b.id', '1:N', 's'],
  ['book b JOIN shelf s ON s.spot = b.id', '1:N', 's'],
])('%s is at worst %s, with one row for each %s', (from, cardinality, grain) => {
  const { block, meaning } = read(`SELECT 1 FROM ${from}`);
  expect(meaning.promiseOf(block.from).cardinality).toBe(cardinality);
  expect(
    meaning
      .grain()
      .map(({ alias }) => alias)
      .join(' '),
  ).toBe(grain);
});

test.each(['= 1', '<= 1', '< 2'])('ROW_NUMBER() %s leaves one row of each partition', (test) => {
  const { block, meaning } = read(`
    WITH r AS (SELECT *, ROW_NUMBER() OVER (PARTITION BY author_id ORDER BY id) n FROM book)
    SELECT 1 FROM author a LEFT JOIN r ON r.author_id = a.id AND r.n ${test}`);
  expect(meaning.promiseOf(block.from).cardinality).toBe('1:1');
});

test.each([
  ['book b JOIN author a ON a.id = b.author_id', [true, false]],
  ['book b JOIN author a ON a.id = b.editor_id', [false, false]],
  ['book b JOIN author a ON a.id = b.author_id AND a.fee > 0', [false, false]],
  ['shelf s LEFT JOIN book b ON b.id = s.spot JOIN author a ON a.id = b.author_id', [false, false]],
])('the sides of %s that always match are %j', (from, expected) => {
  const { block, meaning } = read(`SELECT 1 FROM ${from}`);
  expect(meaning.promiseOf(block.from).alwaysMatched).toEqual(expected);
});

test('a key that admits NULL is lax until a condition rejects NULL', () => {
  const isKey = (where) => {
    const { meaning, column } = read(`SELECT 1 FROM shelf s ${where}`);
    return meaning.determinedBy([column('s.code')]).isKey;
  };
  expect([isKey(''), isKey("WHERE code > ''")]).toEqual([false, true]);
});

test('columns that are compared with one named parameter are equal', () => {
  const areEqual = (one, other) => {
    const { meaning, column } = read(
      `SELECT 1 FROM book b, prize p WHERE b.author_id = ${one} AND p.author_id = ${other}`,
    );
    return meaning.areEqual(column('b.author_id'), column('p.author_id'));
  };
  expect([areEqual(':a', ':a'), areEqual(':a', ':b'), areEqual('?', '?')]).toEqual([true, false, false]);
});

test('the keys of a grouped query are found among its columns', () => {
  const { block, meaning } = read(
    'SELECT 1 FROM (SELECT COUNT(*) n, a.id, a.mail FROM author a JOIN book b ON b.author_id = a.id GROUP BY a.id) g',
  );
  const keys = meaning.keysAmong(block.sources[0].columns);
  expect(keys.map((key) => key.map(({ name }) => name))).toEqual([['id'], ['mail']]);
});

describe('lineage', () => {
  test.each([
    ['fees f', 'f a', true],
    ['(SELECT fee * 2 AS fee FROM fees) f', 'f fees a', true],
    ['(SELECT DISTINCT a.id, a.fee FROM author a JOIN book b ON b.author_id = a.id) f', 'f a', false],
    ['(SELECT SUM(fee) fee FROM fees GROUP BY id) f', 'f', false],
  ])('in %s leads along %s', (from, path, repeats) => {
    const { meaning, column } = read(`SELECT 1 FROM ${from}`);
    const { rows } = meaning.lineageOf(column('f.fee'));
    expect(rows.map((each) => each.path.map(({ alias }) => alias).join(' '))).toEqual([path]);
    expect(meaning.determinedBy(rows).isKey).toBe(!repeats);
  });
});

test.each([
  ['SELECT fee FROM author WHERE id = b.author_id', true],
  ['SELECT id FROM prize WHERE author_id = b.author_id', false],
  ['SELECT id FROM prize LIMIT 1', true],
  ['SELECT DISTINCT author_id FROM prize WHERE author_id = 3', true],
  ['SELECT MAX(id) FROM prize GROUP BY author_id', false],
])('whether %s gives at most one row: %s', (subquery, expected) => {
  const [{ expression }] = read(`SELECT (${subquery}) FROM book b`).block.select;
  expect(givesAtMostOneRow(expression.query, catalog)).toBe(expected);
});

test('recursion ends, and so do CTEs that double at each level', () => {
  const doubling = Array.from(
    { length: 40 },
    (_, n) => `t${n + 1} AS (SELECT a.id FROM t${n} a JOIN t${n} b USING (id))`,
  );
  const { block, meaning } =
    read(`WITH RECURSIVE t0(id) AS (SELECT 1 UNION ALL SELECT id FROM t0), ${doubling}
    SELECT 1 FROM t40 JOIN book b USING (id)`);
  expect(meaning.promiseOf(block.from).cardinality).toBe('N:1');
});
