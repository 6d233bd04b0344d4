import { beforeAll, describe, expect, test } from 'vitest';
import { rowsOf } from '../support/rules';
import { onEachServer } from '../support/servers';
import { reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, table } from '../support/tables';

const cents = (value) => Math.round(100 * value) / 100;
const statements = ({ tables }) =>
  tables.flatMap(({ findings }) => findings.map(({ message }) => message.split(/ in all /)[0]));
const derived = async (columns, row) =>
  statements(
    await reviewDatabase(
      makeSqlite(
        table('t', `id INT PRIMARY KEY, ${columns}`, 300, (i) => [
          i,
          ...row(1 + noise(i, 1, 900), 1 + noise(i, 2, 500), i),
        ]),
      ),
    ),
  );

describe('derived-column', () => {
  test.each([
    ['x, y, z', (x, y) => [x, y, x * y], 't.z equals x * y'],
    ['total, x, y', (x, y) => [x + y, x, y], 't.total equals x + y'],
    ['income, cost, profit', (x, y) => [x, y, x - y], 't.profit equals income - cost'],
    ['x, y, z', (x, y) => [x, y, cents(x / y)], 't.z equals x / y, rounded,'],
    ['x, z', (x) => [x, cents(x * 0.077)], 't.z equals x * 0.077, rounded,'],
    ['x, z', (x) => [x, x / 60], 't.z equals x / 60'],
    [
      'x, y, d, z',
      (x, y, i) => [x, y, (i % 5) / 10, cents(x * y * (1 - (i % 5) / 10))],
      't.z equals x * y * (1 - d)',
    ],
    ['x TEXT, y TEXT, z TEXT', (x, y, i) => [`${x}`, `${y}`, i % 9 ? `${x * y}` : ''], 't.z equals x * y'],
    ['x, z', (x) => [`v${x}`, `v${x}`], 't.z equals x'],
  ])('%s: %#', async (columns, row, statement) => {
    expect(await derived(columns, row)).toEqual([statement]);
  });

  test.each([
    ['a sum that holds where one term is 0', 'x, y, z', (x, y, i) => [x, i % 40 ? 0 : y, i % 40 ? x : 7]],
    ['a small number that rises with another', 'x, z', (x) => [x + 0.5, Math.round(x / 100)]],
    ['a year and the next', 'x, z', (x) => [1100.5 + x, 1101.5 + x]],
  ])('%s is none', async (_, columns, row) => {
    expect((await derived(columns, row)).join()).not.toContain('equals');
  });

  test('a generated column is none', async () => {
    const script = table('t', 'x, y', 100, (i) => [noise(i, 1, 900), noise(i, 2, 900)]);
    expect(statements(await reviewDatabase(makeSqlite(`${script} ALTER TABLE t ADD z AS (x + y);`)))).toEqual(
      [],
    );
  });
});

const quantity = (item) => 1 + noise(item, 1, 6);
const price = (item) => cents(1 + noise(item, 2, 9000) / 100);
const itemsOf = (order) =>
  Array.from({ length: 240 }, (_, item) => item).filter((item) => noise(item, 3, 70) === order);
const BOOKS = [
  table('orders', 'id INT PRIMARY KEY, total DECIMAL(9, 2), item_count INT UNSIGNED', 80, (i) => [
    i,
    cents(itemsOf(i).reduce((sum, item) => sum + quantity(item) * price(item), i === 4 ? 10 : 0)),
    i === 9 ? 0 : itemsOf(i).length,
  ]),
  table(
    'items',
    'id INT PRIMARY KEY, order_id INT, quantity INT, price DECIMAL(9, 2), vat DECIMAL(9, 2), FOREIGN KEY (order_id) REFERENCES orders (id)',
    240,
    (i) => [i, noise(i, 3, 70), quantity(i), price(i), i === 7 ? 99 : cents(0.19 * price(i))],
  ),
].join('');

describe('on SQLite', () => driftedRows(() => makeSqlite(BOOKS)));

onEachServer('calculations', (server) => {
  let spec;
  beforeAll(async () => {
    spec = await server.makeDatabase(BOOKS);
  });
  driftedRows(() => spec);
});

function driftedRows(database) {
  test('the evidence lists the rows that have drifted, and only those', async () => {
    const db = database();
    const reviewed = await reviewDatabase(db);
    expect(statements(reviewed)).toEqual([
      'items.vat equals price * 0.19, rounded,',
      'orders.total equals the sum of quantity * price over its rows in items',
      'orders.item_count equals the number of its rows in items',
    ]);
    const drifted = [];
    for (const { evidenceSql } of reviewed.tables.flatMap(({ findings }) => findings)) {
      drifted.push((await rowsOf(db, evidenceSql)).map(([id]) => id));
    }
    expect(drifted).toEqual([['7'], ['4'], ['9']]);
  });
}
