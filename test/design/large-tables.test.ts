// A table counts as large here because the memory limit is small. The row limit caps its sample.
import { beforeAll, describe, expect, test } from 'vitest';
import { onEachServer } from '../support/servers';
import { reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, table } from '../support/tables';
import { said } from './said';

const ROWS = 12_000;
const SMALL = { limits: { memoryMegabytes: 1, rows: 1000 } };

/** Each flaw has exceptions only beyond the sample, and `lucky` follows from `lane` only within it. */
function sale(i) {
  const [product, lane, quantity] = [noise(i, 1, 40), noise(i, 2, 50), 1 + noise(i, 3, 9)];
  const late = i >= ROWS - 3;
  const price = 10 + 7 * product;
  return [
    i,
    late ? 99 : product,
    price + Number(i === 5000),
    quantity,
    quantity * price + Number(i === 6000) * 500,
    lane,
    i === 7000 ? 'none' : `Z${lane % 7}`,
    i < 1000 ? lane % 5 : noise(i, 4, 5),
  ];
}

const STAR = [
  table('products', 'id INT PRIMARY KEY, price INT', 40, (i) => [i, 10 + 7 * i]),
  table(
    'sales',
    'id INT PRIMARY KEY, product_id INT, price INT, quantity INT, amount INT, lane INT, zone VARCHAR(9), lucky INT',
    ROWS,
    sale,
  ),
  table('refunds', 'id INT PRIMARY KEY, sale_id INT', 30, (i) => [i, i ? 300 * i : -1]),
].join('');

describe('on SQLite', () => countedInDatabase(() => makeSqlite(STAR)));

onEachServer('large tables', (server) => {
  let spec;
  beforeAll(async () => {
    spec = await server.makeDatabase(`${STAR} ANALYZE TABLE sales;`);
  });
  countedInDatabase(() => spec);
});

function countedInDatabase(database) {
  test('the findings and their exceptions are those of reading it whole, and it says what was left out', async () => {
    const db = database();
    const [whole, sampled] = [await reviewDatabase(db), await reviewDatabase(db, SMALL)];
    const exceptions = ({ tables }) =>
      tables.flatMap(({ findings }) => findings.map((finding) => finding.exceptions));
    expect(said(sampled)).toEqual([
      'missing-foreign-key: refunds.sale_id -> sales',
      'drifted-copy: sales.price = products.price',
      'transitive-dependency: sales.lane -> sales.zone',
      'derived-column: sales.price, sales.quantity -> sales.amount',
      'missing-foreign-key: sales.product_id -> products',
    ]);
    expect(exceptions(sampled)).toEqual(exceptions(whole));

    const [products, refunds, sales] = sampled.tables;
    expect(sales).toMatchObject({ status: 'partial', rows: ROWS });
    expect(sales.reason).toContain('sought in its first 1,000 rows');
    expect(refunds.reason).toContain('copies from sales were not looked for');
    expect(products.reason).toContain('sums and counts of sales were not looked for');
  });
}
