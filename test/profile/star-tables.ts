// A small star with orphans, NULL keys, a late exception and near-keys, in SQL that every database takes.
export const STAR_COLUMNS = {
  sale: `id INT NOT NULL PRIMARY KEY, client INT, item INT NOT NULL, day INT NOT NULL, week INT NOT NULL,
    amount INT NOT NULL, note VARCHAR(20)`,
  client: 'id INT NOT NULL PRIMARY KEY, city VARCHAR(20) NOT NULL, land VARCHAR(20) NOT NULL',
  item: 'id INT NOT NULL PRIMARY KEY, kind INT NOT NULL',
};

let state = 1;
const below = (bound) => (state = (state * 48271) % 2147483647) % bound;
const insert = (table, length, row) =>
  `INSERT INTO ${table} VALUES ${Array.from({ length }, (_, id) => `(${row(id).join()})`).join()};`;

export const STAR_ROWS = [
  insert('sale', 1500, (id) => {
    const day = Math.floor(id / 25);
    const note = id % 3 ? `'${id % 2 ? 'n' : 'N'}${below(4000)}${id % 5 ? '' : ' '}'` : 'NULL';
    return [
      id,
      id % 97 ? below(205) : 'NULL',
      below(30),
      day,
      id === 1400 ? 0 : Math.floor(day / 7),
      below(3000),
      note,
    ];
  }),
  insert('client', 200, (id) => [id, `'c${id % 40}'`, `'l${id % 8}'`]),
  insert('item', 31, (id) => [id, id === 30 ? 9 : id % 4]),
].join('\n');

export const STAR = `${Object.entries(STAR_COLUMNS)
  .map(([table, columns]) => `CREATE TABLE ${table} (${columns});`)
  .join('\n')}\n${STAR_ROWS}`;

export const STAR_JOINS = [
  'sale s JOIN client c ON c.id = s.client JOIN item i ON i.id = s.item',
  'sale s LEFT JOIN client c ON c.id = s.client',
];

/** Samples and fetched rows hold a small part of the sales. */
export const FEW_ROWS = { strategy: 'pushdown', limits: { rows: 300, timeSeconds: 0 } };

export const essence = ({ status, reason, rows, sources, steps, dependencies }) => ({
  status,
  reason,
  rows,
  sources,
  steps,
  dependencies,
});
