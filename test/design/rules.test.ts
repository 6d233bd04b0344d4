import { beforeAll, describe, expect, test } from 'vitest';
import { onEachServer } from '../support/servers';
import { lintSql, reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { ruleChecker } from '../support/rules';
import { FLAWED_SHOP } from './flawed-shop';
import { said } from './said';

describe('on SQLite', () => {
  const file = makeSqlite(FLAWED_SHOP);
  schemaRules(() => file);
});

onEachServer('the schema rules', (server) => {
  let spec;
  beforeAll(async () => {
    spec = await server.makeDatabase(FLAWED_SHOP);
  });
  schemaRules(() => spec);
});

function schemaRules(db) {
  test('copied-column', async () => {
    const check = ruleChecker('copied-column', db);
    const [finding] = await check(
      'SELECT * FROM items i JOIN products p ON «p.id = i.product_id»',
      /^items\.unit_price always equals products\.price .* 400 rows.* may be a deliberate snapshot/,
    );
    expect(finding).toMatchObject({
      subject: 'items.product_id -> products',
      copies: [{ copy: 'items.unit_price', original: 'products.price' }],
      expectation: 'i.product_id -> i.unit_price',
    });
    expect(finding.evidence).toHaveLength(400);

    const [renamed] = await check('SELECT * FROM products a, items b WHERE «a.id = b.product_id»');
    expect(renamed.subject).toBe(finding.subject);
    await check('CREATE TABLE items (id INT, product_id INT, «unit_price» DECIMAL(9, 3))');

    await check('SELECT * FROM items i JOIN orders o ON o.id = i.order_id');
    await check('SELECT * FROM items i JOIN products p ON p.id = i.product_id AND p.price = i.unit_price');
    await check('SELECT * FROM products a JOIN products b ON a.id = b.id');
    await check('SELECT * FROM products a JOIN (SELECT * FROM products) b ON a.id = b.id');
    await check('SELECT o.updated_at FROM orders o JOIN customers c ON c.id = o.customer_id');
  });

  test('drifted-copy', async () => {
    const check = ruleChecker('drifted-copy', db);
    const [finding] = await check(
      'SELECT * FROM orders o LEFT JOIN customers c ON «c.id = o.customer_id»',
      /^orders\.contact equals customers\.email in all but 3 of 300 rows, such as 'old@example.com' for 'buyer/,
    );
    expect(finding.evidence.map(([id]) => id).sort()).toEqual(['7', '8', '9']);
    expect(finding.expectation).toBeUndefined();
    expect(finding.lhs).toBeUndefined();
    await check('CREATE TABLE orders (id INT, «contact» TEXT)');
    await check('SELECT * FROM items i JOIN products p ON p.id = i.product_id');
  });

  test('transitive-dependency', async () => {
    const check = ruleChecker('transitive-dependency', db);
    const [finding] = await check(
      'SELECT * FROM orders o JOIN «customers» c ON c.id = o.customer_id JOIN customers d ON d.id = c.id',
      /^customers\.zip is no key, yet determines city \(observed in \d+ repeated groups\)/,
    );
    expect(finding).toMatchObject({
      subject: 'customers.zip',
      lhs: ['customers.zip'],
      rhs: ['customers.city'],
      expectation: 'c.zip -> c.city',
    });
    expect(finding.message).toContain(`${finding.evidence.length} repeated groups`);
    await check('CREATE TABLE customers (id INT, zip TEXT, «city» TEXT)');

    await check('SELECT * FROM items i JOIN products p ON p.id = i.product_id');
    await check('SELECT * FROM stock s JOIN products p ON p.id = s.shelf');
    await check('CREATE TABLE customers (other INT)');
    await check('CREATE TABLE not_there_yet (zip TEXT, city TEXT)');
  });

  test('partial-dependency', async () => {
    const check = ruleChecker('partial-dependency', db);
    const [finding] = await check(
      'SELECT * FROM «stock» s JOIN products p ON p.id = s.shelf',
      /^stock\.depot is only part of the declared key \(depot, shelf\), yet determines manager .* 100 cells/,
    );
    expect(finding.evidence).toHaveLength(20);
    await check('CREATE TABLE stock (depot INT, shelf INT, «manager» TEXT)');
    await check('SELECT * FROM orders o JOIN customers c ON c.id = o.customer_id');
  });

  test('hidden-violation', async () => {
    const check = ruleChecker('hidden-violation', db);
    const [finding] = await check(
      'SELECT * FROM «parcels» p JOIN orders o ON o.id = p.order_id',
      /^parcels\.route determines carrier in the rows that the join keeps .* 2 dropped rows break/,
    );
    expect(finding.expectation).toBe('p.route -> p.carrier');
    expect(finding.evidence).toEqual([
      ['R5', 'unknown', '2'],
      ['R5', 'C5', '6'],
    ]);
    await check('CREATE TABLE parcels (route TEXT, «carrier» TEXT)', /a join with orders keeps/);

    await check('SELECT * FROM parcels p LEFT JOIN orders o ON o.id = p.order_id');
    await check('SELECT * FROM orders o JOIN customers c ON c.id = o.customer_id AND c.id > 5');
  });

  test('missing-foreign-key', async () => {
    const check = ruleChecker('missing-foreign-key', db);
    const [finding] = await check(
      'SELECT * FROM products p JOIN reviews r ON «p.id = r.product_id»',
      /^Every reviews\.product_id is found in products\.id \(observed in 60 rows\)/,
    );
    expect(finding.subject).toBe('reviews.product_id -> products');
    await check('SELECT * FROM reviews r JOIN orders o ON «o.id = r.author»');
    await check('CREATE TABLE reviews (id INT, «product_id» INT, stars INT, author INT)');

    const [orphaned] = await check(
      'SELECT * FROM reviews r JOIN customers c ON «c.id = r.author»',
      /^Nearly every reviews\.author is found in customers\.id .* rows refer to nothing/,
    );
    expect(orphaned.evidence).toHaveLength(orphaned.exceptions);

    await check('SELECT * FROM reviews r JOIN products p ON p.id = r.author');
    await check('SELECT * FROM items i JOIN products p ON p.id = i.product_id');
    await check('SELECT * FROM items i JOIN customers c ON c.id = i.product_id');
    await check('SELECT * FROM items i JOIN products p ON p.id = i.quantity');
    await check('SELECT * FROM reviews r JOIN orders o ON o.id = r.id');
  });

  test('broken-foreign-key', async () => {
    const [finding] = await ruleChecker('broken-foreign-key', db)(
      'CREATE TABLE parcels (id INT, «order_id» INT)',
      /^parcels\.order_id is declared to refer to orders\.id\. 2 rows refer to nothing, such as '900'/,
    );
    expect(finding.evidence.sort()).toEqual([
      ['0', '900'],
      ['1', '901'],
    ]);
  });

  test('a copy shows as a dependency on a join that lacks its original', async () => {
    const check = ruleChecker('transitive-dependency', db);
    await check('SELECT * FROM «items» i JOIN items j ON j.id = i.id', /product_id .* determines unit_price/);
    await check('SELECT * FROM items i JOIN products p ON p.id = i.product_id');
  });

  test('a pinned expectation holds', async () => {
    const join = 'SELECT * FROM items i JOIN products p ON p.id = i.product_id';
    const [{ expectation }] = await lintSql(db(), join);
    const findings = await lintSql(db(), `-- jedi-sql expect ${expectation}\n${join}`);
    expect(findings.map(({ code }) => code)).toEqual(['copied-column']);
  });

  test('the review finds each flaw once, and nothing else', async () => {
    expect(said(await reviewDatabase(db()))).toEqual([
      'transitive-dependency: customers.zip -> customers.city',
      'copied-column: items.unit_price = products.price',
      'drifted-copy: orders.contact = customers.email',
      'hidden-violation: parcels.route -> parcels.carrier',
      'broken-foreign-key: parcels.order_id -> orders',
      'missing-foreign-key: reviews.product_id -> products',
      'partial-dependency: stock.depot -> stock.manager',
    ]);
  });
}
