import { Dice, type GeneratedTable } from './generate';

const CUSTOMERS = 100_000;
const PRODUCTS = 5_000;
const STORES = 200;
const DAYS = 1_000;

/** A million sales at scale 1, in the order of their days, around three dimensions. Only the keys have an index. */
export function starTables(scale: number): GeneratedTable[] {
  const dice = new Dice();
  const sales = Math.ceil(1_000_000 * scale);
  return [
    {
      definition: 'customer (id INTEGER PRIMARY KEY, name TEXT, city TEXT, country TEXT, credit INTEGER)',
      rows: CUSTOMERS,
      row(id) {
        const city = dice.below(2_000);
        return [id, `Customer ${id}`, `City ${city}`, `Country ${city % 40}`, dice.below(50) * 100];
      },
    },
    {
      definition: 'product (id INTEGER PRIMARY KEY, title TEXT, category TEXT, price REAL)',
      rows: PRODUCTS,
      row: (id) => [id, `Product ${id}`, `Category ${dice.below(30)}`, dice.between(99, 9_999) / 100],
    },
    {
      definition: 'store (id INTEGER PRIMARY KEY, region TEXT, area INTEGER)',
      rows: STORES,
      row: (id) => [id, `Region ${id % 12}`, dice.between(5, 40) * 10],
    },
    {
      definition: `sale (id INTEGER PRIMARY KEY, customer_id INTEGER NOT NULL REFERENCES customer (id),
        product_id INTEGER NOT NULL REFERENCES product (id), store_id INTEGER NOT NULL REFERENCES store (id),
        day INTEGER, quantity INTEGER, amount REAL)`,
      rows: sales,
      row: (id) => [
        id,
        dice.below(CUSTOMERS),
        dice.below(PRODUCTS),
        dice.below(STORES),
        Math.floor((id * DAYS) / sales),
        dice.between(1, 10),
        dice.between(99, 99_999) / 100,
      ],
    },
  ];
}
