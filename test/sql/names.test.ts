import { describe, expect, test } from 'vitest';
import {
  columnsIn,
  hasParameter,
  hasSubquery,
  isAggregate,
  sameExpression,
} from '../../server/src/sql/expressions';
import { findTable, nameAsWritten, resolveMention } from '../../server/src/sql/names';
import { resolveSql, resolveView } from '../../server/src/sql/resolve';
import { blocksOf, mysql, resolveScript, shapeOf, show, sqlite } from './support';

const itemsOf = (sql, catalog = sqlite) =>
  blocksOf(sql, catalog)
    .at(-1)
    .select.map(({ expression }) => expression);
const labelOf = (column) => column && `${column.source.alias}.${column.name}`;

describe('columns', () => {
  test('keywords, spaces, dots, quotes and emoji serve as names', () => {
    const sql = `SELECT left, lock, t.[a b], \`p.q\`, 🎉 FROM "odd. ""name"" 🎉" t LEFT JOIN a ON left = x AND lock`;
    const { blocks, mentions } = resolveSql(sql, sqlite);
    expect(blocks[0].problem ?? blocks[0].resultProblem).toBeUndefined();
    expect(
      mentions
        .slice(0, 7)
        .map(({ range, table, column }) => [sql.slice(range.start, range.end), column ?? table.name]),
    ).toEqual([
      ['"odd. ""name"" 🎉"', 'odd. "name" 🎉'],
      ['a', 'a'],
      ['left', 'left'],
      ['lock', 'lock'],
      ['[a b]', 'a b'],
      ['`p.q`', 'p.q'],
      ['🎉', '🎉'],
    ]);
  });

  test('on SQLite an unknown name in double quotes is a string', () => {
    expect(itemsOf('SELECT "name", "Paris" FROM a').map((item) => show(item))).toEqual(['a.name', "'Paris'"]);
  });

  test('on MySQL double quotes make a name only under ANSI_QUOTES', () => {
    const ansi = { ...mysql, syntax: { dialect: 'mysql', ansiQuotes: true } };
    expect([mysql, ansi].map((catalog) => itemsOf('SELECT "name" FROM a', catalog)[0].kind)).toEqual([
      'literal',
      'column',
    ]);
    expect(blocksOf('SELECT "Paris" FROM a', ansi)[0].resultProblem).toMatch(/Paris/);
  });

  test('rowid is the INTEGER PRIMARY KEY where there is one', () => {
    expect(itemsOf('SELECT a.rowid, c.oid FROM a, c').map((item) => show(item))).toEqual(['a.id', 'c.rowid']);
  });

  test('any other rowid becomes a hidden column, which a star passes over', () => {
    const [block] = blocksOf('SELECT c.rowid, c.*, * FROM c WHERE _rowid_ > 1');
    expect(block.sources[0].columns.map(({ name }) => name)).toEqual(['id', 'b_id', 'z', 'rowid']);
    expect(block.select).toHaveLength(7);
  });

  test('GROUP BY takes a column before an alias, and ORDER BY an alias before a column', () => {
    const [block] = blocksOf('SELECT id + 1 AS x, name AS n FROM a GROUP BY x, n, 1 ORDER BY x');
    expect(block.groupBy.items.map(({ expression }) => show(expression))).toEqual([
      'a.x',
      'a.name',
      '(a.id + 1)',
    ]);
    expect(show(block.orderBy[0])).toBe('(a.id + 1)');
  });

  test('a column keeps its origin through CTEs and derived tables, but not through a compound', () => {
    const sql = `WITH w (k, e) AS (SELECT x, x + 1 FROM a)
      SELECT * FROM (SELECT *, k FROM w) d, (SELECT x FROM a UNION SELECT y FROM b)`;
    const { sources } = blocksOf(sql).find((block) => block.sources.length === 2);
    expect(
      sources.flatMap(({ columns }) => columns).map((column) => [labelOf(column), column.base?.column.name]),
    ).toEqual([
      ['d.k', 'x'],
      ['d.e', undefined],
      ['d.k:1', 'x'],
      ['subquery.x', undefined],
    ]);
  });

  test('a directive names a column by alias, by table or alone', () => {
    const { sources } = blocksOf('SELECT * FROM a AS p, b')[0];
    const find = (qualifier, name) => labelOf(resolveMention({ qualifier, name }, sources));
    expect([find('P', 'ID'), find('a', 'x'), find(undefined, 'y')]).toEqual(['p.id', 'p.x', 'b.y']);
    expect([find(undefined, 'id'), find('c', 'id')]).toEqual([undefined, undefined]);
  });

  test('names get quotes only where they need them', () => {
    const names = ['total', 'café', 'order', 'a b', '1st', 'a"b'];
    expect(names.map((name) => nameAsWritten(name, 'sqlite'))).toEqual([
      'total',
      'café',
      '"order"',
      '"a b"',
      '"1st"',
      '"a""b"',
    ]);
    expect(nameAsWritten('key', 'mysql')).toBe('`key`');
  });
});

describe('tables', () => {
  test("letter case follows the database's rule", () => {
    expect(findTable(sqlite, 'A', 'MAIN').name).toBe('a');
    expect(findTable({ ...mysql, caseSensitiveTables: false }, 'A', 'Archive').schema).toBe('archive');
    expect(blocksOf('SELECT * FROM A', mysql)[0].problem).toBe(
      'The database shop has no table A; this server tells it from a by letter case',
    );
  });

  test('USE chooses the database', () => {
    const [block] = blocksOf('USE archive; SELECT * FROM a, shop.b', mysql);
    expect(block.sources.map(({ table }) => table.schema)).toEqual(['archive', 'shop']);
    expect(blocksOf('SELECT * FROM a', { ...mysql, defaultSchema: undefined })[0].problem).toMatch(
      /No database is chosen/,
    );
  });

  test("a view's definition has blocks of its own", () => {
    expect(shapeOf(resolveView(findTable(sqlite, 'ab'), sqlite).blocks[0].from)).toBe('(a inner b)');
    expect(resolveView(findTable(sqlite, 'a'), sqlite)).toBeUndefined();
  });

  test('CREATE TABLE gives its columns, without its constraints', () => {
    const sql = `CREATE TABLE IF NOT EXISTS b (id INT, \`a_id\` DECIMAL(5, 2) REFERENCES a (id) ON DELETE CASCADE
      ON UPDATE SET NULL, y ENUM('p', 'q'), PRIMARY KEY (id), KEY k (y), CONSTRAINT u UNIQUE (y))`;
    const [{ createdTables, blocks }] = resolveScript(sql, mysql);
    expect([createdTables[0].table.name, blocks]).toEqual(['b', []]);
    expect(createdTables[0].columns.map(({ range }) => sql.slice(range.start, range.end))).toEqual([
      'id',
      '`a_id`',
      'y',
    ]);
  });
});

describe('questions about expressions', () => {
  test("a subquery's outer columns count, and its own do not", () => {
    const sql = 'SELECT x + (SELECT MAX(y) FROM (SELECT y FROM b WHERE a_id = a.id AND y > ?)) + x FROM a';
    const [item] = itemsOf(sql);
    expect(columnsIn(item).map(labelOf)).toEqual(['a.x', 'a.id']);
    expect([
      hasSubquery(item),
      hasParameter(item),
      hasSubquery(item.right),
      hasParameter(item.right),
    ]).toEqual([true, true, false, false]);
  });

  test('window functions and MAX of several values are no aggregates', () => {
    const items = itemsOf('SELECT count(*), MAX(x), MAX(x, id), SUM(x) OVER (), abs(x) FROM a');
    expect(items.map(isAggregate)).toEqual([true, true, false, false, false]);
  });

  test.each([
    ['lower(a.NAME) != 1', '(LOWER("name") <> 1)', true],
    ['x ISNULL', 'x IS NULL', true],
    ['x + 1', 'x + 2', false],
    ['x', 'id', false],
    ['COUNT(x)', 'COUNT(DISTINCT x)', false],
    ['x = ?', 'x = ?', false],
  ])('%s against %s', (left, right, same) => {
    expect(sameExpression(...itemsOf(`SELECT ${left}, ${right} FROM a`))).toBe(same);
  });
});
