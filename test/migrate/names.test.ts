import { expect, test } from 'vitest';
import { columnNameIn, Namer } from '../../server/src/migrate/new-names';

const tableOf = (name, columns = []) => ({ name, columns: columns.map((column) => ({ name: column })) });

test.each([
  ['orders items', 'customer_id', 'customers'],
  ['Invoice Track', 'ShipCountryID', 'ShipCountry'],
  ['ORDERS ITEMS', 'o_clerkkey', 'CLERKS'],
  ['orders items', 'status', 'order_statuses'],
  ['sale item', 'Order ID', 'sale_order'],
  ['orders cities', 'city', 'order_cities'],
  ['time_slot room', 'time_slot_id', 'fee_by_time_slot'],
  ['orders items', 'state,category_id', 'fee_by_state_category'],
])('among %s, a table keyed by %s is called %s', (names, key, expected) => {
  const tables = names.split(' ').map((name) => tableOf(name, ['fee', ...key.split(',')]));
  const namer = new Namer(tables, new Set(names.toLowerCase().split(' ')));
  expect(namer.tableFor(tables[0], key.includes(',') ? [1, 2] : [1], [0])).toBe(expected);
});

test("a moved column whose name is taken gets its table's in front", () => {
  expect(columnNameIn(['id', 'price'], tableOf('lines', ['price']), 0)).toBe('line_price');
  expect(columnNameIn(['Id', 'Price'], tableOf('Lines', ['Price']), 0)).toBe('LinePrice');
});
