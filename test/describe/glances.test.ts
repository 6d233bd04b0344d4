// What hovers and completion ask about one column or table.
import { expect, test } from 'vitest';
import { onEachServer } from '../support/servers';
import { settingsWith, withService } from '../support/service';
import { makeSqlite } from '../support/sqlite';

const rows = (length, row) => Array.from({ length }, (_, n) => `(${row(n + 1)})`).join();

/** Valid in both dialects. Nothing declares that a loan refers to its book. */
const LIBRARY = `
  CREATE TABLE shelf (room INT NOT NULL, place INT NOT NULL, PRIMARY KEY (room, place));
  CREATE TABLE book (id INT PRIMARY KEY, room INT, place INT, \`group\` VARCHAR(9),
    FOREIGN KEY (room, place) REFERENCES shelf (room, place));
  CREATE TABLE loan (id INT PRIMARY KEY, book_id INT);
  INSERT INTO shelf VALUES (1, 1), (1, 2), (2, 1);
  INSERT INTO book VALUES ${rows(20, (n) => `${n}, 1, ${n > 18 ? 'NULL' : (n % 2) + 1}, ${n > 15 ? 'NULL' : n > 4 ? "'a'" : `'b${n >> 1}'`}`)};
  INSERT INTO loan VALUES ${rows(30, (n) => `${n}, ${(n % 12) + 1}`)}`;

function expectDescriptions(db) {
  return withService(db, async (service) => {
    const ask = (method, params) => service.request(method, params, { settings: settingsWith() });
    const { defaultSchema: schema } = await ask('catalog', { schemas: [] });
    expect(await ask('describeColumn', { schema, table: 'book', column: 'group' })).toEqual({
      ...{ rows: 20, nulls: 5, distinct: 4 },
      commonest: [
        { value: 'a', rows: 11 },
        { value: 'b1', rows: 2 },
      ],
    });
    expect((await ask('describeTable', { schema, table: 'book' })).references).toEqual([
      {
        child: { table: 'book', columns: ['room', 'place'], rows: 20, matched: 18 },
        parent: { table: 'shelf', columns: ['room', 'place'], rows: 3, matched: 2 },
        basis: 'declared',
      },
      {
        child: { table: 'loan', columns: ['book_id'], rows: 30, matched: 30 },
        parent: { table: 'book', columns: ['id'], rows: 20, matched: 12 },
        basis: 'observed',
      },
    ]);
  });
}

test("a column's values and a table's references are counted on SQLite", () =>
  expectDescriptions(makeSqlite(LIBRARY)));

onEachServer('on a server', (server) => {
  test('they are counted alike', async () => expectDescriptions(await server.makeDatabase(LIBRARY)));
});
