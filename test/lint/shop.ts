/** A small shop, in SQL that both dialects accept. Order 5 has no customer, and order 6 an unknown one. */
export const SHOP = `
  CREATE TABLE customers (
    id INTEGER PRIMARY KEY, name VARCHAR(20) NOT NULL, city VARCHAR(20), country VARCHAR(2),
    email VARCHAR(40) UNIQUE);
  INSERT INTO customers VALUES
    (1, 'Alder', 'Oslo', 'NO', 'alder@example.com'), (2, 'Birch', 'Bergen', 'NO', 'birch@example.com'),
    (3, 'Cedar', 'Lyon', 'FR', NULL), (4, 'Dune', 'Lyon', 'FR', NULL);

  CREATE TABLE orders (
    id INTEGER PRIMARY KEY, customer_id INTEGER, placed DATE NOT NULL, total INTEGER NOT NULL, discount INTEGER,
    FOREIGN KEY (customer_id) REFERENCES customers (id));
  INSERT INTO orders VALUES
    (1, 1, '2024-01-05', 100, NULL), (2, 1, '2024-02-01', 50, 5), (3, 2, '2024-02-09', 30, NULL),
    (4, 3, '2024-03-01', 20, 2), (5, NULL, '2024-03-02', 10, NULL), (6, 99, '2024-03-03', 5, NULL);

  CREATE TABLE categories (category_id INTEGER PRIMARY KEY, name VARCHAR(20));
  INSERT INTO categories VALUES (1, 'Tools'), (2, 'Seeds');

  CREATE TABLE products (
    id INTEGER PRIMARY KEY, category_id INTEGER NOT NULL, name VARCHAR(20), price INTEGER,
    FOREIGN KEY (category_id) REFERENCES categories (category_id));
  INSERT INTO products VALUES (1, 1, 'Rake', 12), (2, 1, 'Spade', 20), (3, 2, 'Thyme', 3);

  CREATE TABLE items (
    id INTEGER PRIMARY KEY, order_id INTEGER NOT NULL, product_id INTEGER NOT NULL, quantity INTEGER,
    FOREIGN KEY (order_id) REFERENCES orders (id), FOREIGN KEY (product_id) REFERENCES products (id));
  INSERT INTO items VALUES (1, 1, 1, 1), (2, 1, 2, 2), (3, 1, 3, 1), (4, 2, 1, 4), (5, 3, 2, 1), (6, 3, 3, 1);

  CREATE TABLE payments (
    id INTEGER PRIMARY KEY, order_id INTEGER NOT NULL, amount INTEGER,
    FOREIGN KEY (order_id) REFERENCES orders (id));
  INSERT INTO payments VALUES (1, 1, 60), (2, 1, 40), (3, 2, 50);

  CREATE TABLE employees (
    id INTEGER PRIMARY KEY, manager_id INTEGER, title VARCHAR(20),
    FOREIGN KEY (manager_id) REFERENCES employees (id));
  INSERT INTO employees VALUES (1, NULL, 'Director'), (2, 1, 'Buyer'), (3, 1, 'Clerk'), (4, 2, 'Clerk');

  CREATE TABLE shelves (aisle INTEGER NOT NULL, slot INTEGER NOT NULL, width INTEGER, PRIMARY KEY (aisle, slot));
  INSERT INTO shelves VALUES (1, 1, 80), (1, 2, 60), (2, 1, 80);

  CREATE TABLE stock (
    id INTEGER PRIMARY KEY, aisle INTEGER, slot INTEGER, product_id INTEGER,
    FOREIGN KEY (aisle, slot) REFERENCES shelves (aisle, slot), FOREIGN KEY (product_id) REFERENCES products (id));
  INSERT INTO stock VALUES (1, 1, 1, 1), (2, 1, 2, 2), (3, 2, 1, 3), (4, 2, NULL, 3);

  CREATE TABLE product_texts (product_id INTEGER PRIMARY KEY, body VARCHAR(40));
  INSERT INTO product_texts VALUES (1, 'Twelve tines'), (2, 'Ash handle');

  CREATE TABLE refunds (id INTEGER PRIMARY KEY, order_id INTEGER, FOREIGN KEY (order_id) REFERENCES orders (id));

  CREATE VIEW large_orders AS SELECT id AS number, customer_id AS buyer, total FROM orders WHERE total > 25;
`;
