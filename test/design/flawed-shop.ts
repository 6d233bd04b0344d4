// One flaw for each schema rule, and tables that only look flawed.
import { noise, table } from '../support/tables';

const zip = (i) => noise(i, 1, 30);
const price = (product) => 2.5 + noise(product, 2, 25);
const customer = (order) => noise(order, 3, 100);
const product = (item) => noise(item, 4, 40);

export const FLAWED_SHOP = [
  table(
    'customers',
    'id INT PRIMARY KEY, email VARCHAR(40), tier VARCHAR(9), zip VARCHAR(9), city VARCHAR(20), updated_at DATETIME',
    100,
    (i) => [
      i,
      `buyer${i}@example.com`,
      `tier ${noise(i, 5, 4)}`,
      `Z${zip(i)}`,
      `City ${zip(i) % 11}`,
      `2024-01-${10 + (i % 9)} 00:00:00`,
    ],
  ),
  table('products', 'id INT PRIMARY KEY, title VARCHAR(20), price DECIMAL(8, 2)', 40, (i) => [
    i,
    `Item ${i}`,
    price(i),
  ]),
  table(
    'orders',
    `id INT PRIMARY KEY, customer_id INT, contact VARCHAR(40), updated_at DATETIME,
     FOREIGN KEY (customer_id) REFERENCES customers (id)`,
    300,
    (i) => [
      i,
      customer(i),
      { 7: 'old@example.com', 9: `BUYER${customer(i)}@example.com` }[i] ??
        (i === 8 ? null : `buyer${customer(i)}@example.com`),
      `2024-01-${10 + (customer(i) % 9)} 00:00:00`,
    ],
  ),
  table(
    'items',
    `id INT PRIMARY KEY, order_id INT, product_id INT, unit_price DECIMAL(9, 3), quantity INT,
     FOREIGN KEY (order_id) REFERENCES orders (id), FOREIGN KEY (product_id) REFERENCES products (id)`,
    400,
    (i) => [i, noise(i, 6, 300), product(i), price(product(i)), 1 + noise(i, 7, 5)],
  ),
  table(
    'stock',
    'depot INT, shelf INT, manager VARCHAR(20), boxes INT, PRIMARY KEY (depot, shelf)',
    120,
    (i) => [i % 20, Math.floor(i / 20), `Team ${(i % 20) % 7}`, noise(i, 8, 90)],
  ),
  table(
    'parcels',
    'id INT PRIMARY KEY, order_id INT, route VARCHAR(9), carrier VARCHAR(9), FOREIGN KEY (order_id) REFERENCES orders (id)',
    150,
    (i) => (i < 2 ? [i, 900 + i, 'R5', 'unknown'] : [i, noise(i, 9, 300), `R${i % 25}`, `C${(i % 25) % 6}`]),
  ),
  table('reviews', 'id INT PRIMARY KEY, product_id INT, stars INT, author INT', 60, (i) => [
    i,
    noise(i, 10, 40),
    1 + noise(i, 11, 5),
    noise(i, 12, 110),
  ]),
].join('');
