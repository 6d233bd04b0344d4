import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { folderWith } from '../support/cli';
import { LspClient, until } from '../support/lsp-client';
import { makeSqlite } from '../support/sqlite';
import { openShop, ORDERS } from './fixtures';

const LIBRARY = `
  CREATE TABLE Author (id INTEGER PRIMARY KEY, name TEXT, mentor_id REFERENCES Author);
  CREATE TABLE Book (id INTEGER PRIMARY KEY, title TEXT);
  CREATE TABLE BookAuthor (book_id NOT NULL REFERENCES Book, author_id NOT NULL REFERENCES Author,
    PRIMARY KEY (book_id, author_id));
  CREATE TABLE Shelf (room INT NOT NULL, "order" INT NOT NULL, PRIMARY KEY (room, "order"));
  CREATE TABLE "Book copy" (id INTEGER PRIMARY KEY, book_id REFERENCES Book, room INT, place INT,
    FOREIGN KEY (room, place) REFERENCES Shelf (room, "order"));
  CREATE TABLE Review (id INTEGER PRIMARY KEY, book_id INTEGER, stars INT);
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20) INSERT INTO Book SELECT i, 'b' || i FROM n;
  INSERT INTO Author VALUES (1, 'Ann', NULL), (2, 'Bo', 1);
  INSERT INTO BookAuthor SELECT b.id, a.id FROM Book b, Author a WHERE b.id <= 17;
  INSERT INTO Review (book_id, stars) SELECT b.id, 3 FROM Book b, Author`;

describe('in a library', () => {
  let editor, database;
  let opened = 0;
  beforeAll(async () => {
    const folder = folderWith({});
    database = makeSqlite(LIBRARY, path.join(folder, 'library.db'));
    const completionItem = { snippetSupport: true };
    editor = await LspClient.start({
      folders: [folder],
      capabilities: { textDocument: { completion: { completionItem } } },
    });
    await editor.open('untitled:first', 'SELECT * FROM Book').hoverUntil('Book', /Review\.book_id/);
  });
  afterAll(() => editor.stop());

  /** What each item inserts, with what it says of itself. */
  async function offered(text, trigger) {
    const file = editor.open(`untitled:${++opened}`, text.replace('$0', ''));
    const items = await file.completions(text, trigger);
    file.close();
    return Object.fromEntries(items.map(({ textEdit, detail }) => [textEdit.newText, detail]));
  }
  const texts = async (text, trigger) => Object.keys(await offered(text, trigger));

  test('JOIN offers declared, discovered and two-hop joins, and each gives the rows that it promises', async () => {
    const joins = await offered('SELECT * FROM Book b JOIN $0');
    expect(joins).toMatchObject({
      'BookAuthor ba ON ba.book_id = b.id': 'one-to-many · 34 rows · repeats Book · drops 3',
      'Review r ON r.book_id = b.id': 'one-to-many · 40 rows · repeats Book · seen in the data',
      'BookAuthor ba ON ba.book_id = b.id JOIN Author a ON a.id = ba.author_id':
        expect.stringMatching(/^many-to-many · 34/),
      '"Book copy" bc ON bc.book_id = b.id': expect.stringContaining('0 rows'),
    });
    const reader = new Sqlite(database, { readonly: true });
    for (const type of ['JOIN', 'LEFT JOIN']) {
      for (const [text, effect] of Object.entries(await offered(`SELECT * FROM Book b ${type} $0`))) {
        const rows = reader.prepare(`SELECT * FROM Book b ${type} ${text}`).all().length;
        if (/\d rows/.test(effect)) expect(effect, text).toContain(`· ${rows} rows`);
      }
    }
    reader.close();
  });

  test('it follows the letter case, the AS and the lines of the statement', async () => {
    expect(await texts('select * from book as b\n  left join auth$0')).toContain(
      'bookauthor as ba on ba.book_id = b.id\n  left join author as a on a.id = ba.author_id',
    );
  });

  test('a join that the query has made is not offered again, and earlier repeats count', async () => {
    const joins = await offered(
      'SELECT * FROM BookAuthor ba JOIN Book b ON b.id = ba.book_id JOIN $0 WHERE 1',
    );
    expect(Object.keys(joins).filter((text) => /^Book(Author)? .* ON/.test(text))).toEqual([]);
    expect(joins['Review r ON r.book_id = b.id']).toMatch(/^many-to-many · 2 for each Book/);
  });

  test('an alias that is only a stopgap is a placeholder', async () => {
    expect(await texts('SELECT * FROM Author a JOIN $0')).toContain(
      'Author ${1:a2} ON ${1:a2}.id = a.mentor_id',
    );
  });

  test('ON offers whole conditions, with quotes only where they are needed', async () => {
    expect(await texts('SELECT * FROM "Book copy" c JOIN Shelf s ON $0', ' ')).toEqual([
      's.room = c.room AND s."order" = c.place',
    ]);
  });

  test('CTEs and derived tables have their own columns, and the references of those that they pass on', async () => {
    const cte = 'WITH n AS (SELECT book_id AS book, COUNT(*) AS authors FROM BookAuthor GROUP BY 1)';
    expect(await texts(`${cte} SELECT n.$0 FROM n`)).toEqual(['book', 'authors']);
    expect(await texts('SELECT 1 FROM (SELECT title FROM Book) d ORDER BY d.$0')).toEqual(['title']);
    expect(await texts(`${cte} SELECT * FROM Book b JOIN $0`)).toContain('n ON n.book = b.id');
    expect(await offered(`${cte} SELECT * FROM Book b JOIN n ON $0`, ' ')).toEqual({
      'n.book = b.id': 'one-to-one',
    });
    expect(
      await texts('SELECT 1 FROM Book b WHERE EXISTS (SELECT 1 FROM Review WHERE book_id = b.$0'),
    ).toEqual(['id', 'title']);
  });

  test('GROUP BY offers what the select list needs', async () => {
    const from = 'FROM Book b JOIN Review r ON r.book_id = b.id GROUP BY $0';
    expect(await offered(`SELECT b.title, AVG(r.stars) ${from}`, ' ')).toEqual({
      'b.title': 'by value',
      'b.id': 'one group for each Book',
    });
    expect((await texts(`SELECT b.id, b.title, (r.stars + 1) / 2 AS half, COUNT(*) ${from}`))[0]).toBe(
      'b.id, (r.stars + 1) / 2',
    );
  });

  test('FROM offers the tables, also before any database fits the file', async () => {
    expect(await texts('SELECT * FROM $0')).toEqual(expect.arrayContaining(['Author', '"Book copy"']));
    expect(await texts('SELECT * FROM Book b JOIN Re$0 r ON 1')).toEqual(['Review']);
  });

  test.each([
    'SELECT * FROM Book b$0',
    'SELECT title AS t$0 FROM Book',
    "SELECT * FROM Book WHERE title = 'JOIN $0'",
    'SELECT * FROM Book -- JOIN $0',
    'SELECT * FROM Book WHERE id = 1.$0',
    'SELECT * FROM Book; $0',
  ])('nothing is offered in %s', async (text) => {
    expect(await texts(text)).toEqual([]);
  });

  test('no list of columns opens at a mere space or comma', async () => {
    expect(await texts('SELECT id, $0 FROM Book', ' ')).toEqual([]);
    expect(await texts('SELECT id, $0 FROM Book')).toEqual(['id', 'title']);
  });
});

test('a setting turns plain names off, and without snippet support no snippet is sent', async () => {
  const { file } = await openShop('SELECT o. FROM orders o, items i JOIN ', {
    settings: { completeNames: false },
  });
  const joins = await until(
    () => file.completions('JOIN $0'),
    ({ length }) => length,
  );
  expect(joins.filter(({ label }) => !label.includes(' ON '))).toEqual([]);
  expect(joins.map(({ textEdit }) => textEdit.newText)).toContain('orders o2 ON o2.id = i.order_id');
  expect(await file.completions('o.$0')).toEqual([]);
});

test('directives complete their keywords, rule codes, connections and columns', async () => {
  const { file } =
    await openShop(`-- jedi-sql \n-- jedi-sql ignore fan-out, dr\n/* jedi-sql expect c.zip -> c. */
    ${ORDERS}-- jedi-sql connection \n`);
  const labels = async (place) => (await file.completions(place)).map(({ label }) => label);
  await file.hoverUntil('JOIN', /Show all/);
  expect(await labels('jedi-sql $0\n')).toEqual(['connection', 'expect', 'ignore', 'ignore-file', 'param']);
  expect(await labels('connection $0')).toEqual(['shop.db']);
  expect(await labels('-> c.$0')).toEqual(expect.arrayContaining(['c.city', 'o.total']));
  file.apply([(await file.completions(', dr$0')).find(({ label }) => label === 'dropped-rows').textEdit]);
  expect(file.text).toContain('ignore fan-out, dropped-rows\n');
});
