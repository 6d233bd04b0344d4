import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { rowsOf } from '../support/rules';
import { reviewDatabase, settingsWith, withService } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, table } from '../support/tables';
import { FLAWED_SHOP } from './flawed-shop';
import { said } from './said';

const shop = makeSqlite(FLAWED_SHOP);
const byName = ({ tables }) => Object.fromEntries(tables.map((reviewed) => [reviewed.name, reviewed]));
const request = (db, tables, onProgress?) =>
  withService(db, (service) =>
    service.request('review', { tables }, { settings: settingsWith(), onProgress }),
  );

describe('normal forms', () => {
  test('each table has its keys, its form, the obstacle and its redundant cells', async () => {
    const { stock, items, products, customers } = byName(await reviewDatabase(shop));
    expect(stock).toMatchObject({
      status: 'complete',
      rows: 120,
      keys: [{ columns: ['depot', 'shelf'], basis: 'declared' }],
      normalForm: '1NF',
      obstacle: 'Not in 2NF: depot determines manager, without the rest of the key (depot, shelf).',
      redundantCells: 100,
      highlights: [{ lhs: [0], rhs: [2], evidence: '20 repeated groups' }],
    });
    expect(items).toMatchObject({ normalForm: '2NF', redundantCells: 400 });
    expect(customers.obstacle).toBe('Not in 3NF: zip determines city, without being a key.');
    expect(products).toMatchObject({ normalForm: 'BCNF', redundantCells: 0, migration: undefined });
    expect(products.keys).toEqual([
      { columns: ['id'], basis: 'declared' },
      { columns: ['title'], basis: 'observed' },
    ]);
  });

  test('a table without constraints gets an observed key', async () => {
    const script = table('marks', 'student_id, course_id, title, mark', 120, (i) => [
      i % 12,
      Math.floor(i / 12),
      `T${Math.floor(i / 12)}`,
      noise(i, 1, 5),
    ]);
    const reviewed = await reviewDatabase(makeSqlite(script));
    expect(reviewed.tables[0].keys).toEqual([{ columns: ['student_id', 'course_id'], basis: 'observed' }]);
    expect(said(reviewed)).toEqual(['partial-dependency: marks.course_id -> marks.title']);
  });
});

describe('things to do', () => {
  test('rows that disagree come first, then redundant cells, and each finding is in one task', async () => {
    const { tables, tasks } = await reviewDatabase(shop);
    expect(tasks.map(({ title }) => title)).toEqual([
      'Compare the copies in orders with customers',
      'Look at the rows of parcels that contradict others',
      'Look at the rows in parcels that refer to nothing',
      'Decide whether items should copy from products',
      'Store the repeated facts of stock once',
      'Store the repeated facts of customers once',
      'Declare 1 missing foreign key',
    ]);
    const listed = tasks.flatMap(({ findings }) =>
      findings.map(({ table, finding }) => tables[table].findings[finding]),
    );
    expect(new Set(listed)).toEqual(new Set(tables.flatMap(({ findings }) => findings)));
  });

  test('many missing foreign keys are one task with one script', async () => {
    const children = Array.from({ length: 12 }, (_, n) =>
      table(`t${n}`, 'id INTEGER PRIMARY KEY, account_id INT', 6, (i) => [i, i % 3]),
    );
    const accounts = table('accounts', 'id INTEGER PRIMARY KEY', 3, (i) => [i]);
    const { tasks } = await reviewDatabase(makeSqlite(accounts + children.join('')));
    expect(tasks).toMatchObject([{ title: 'Declare 12 missing foreign keys' }]);
    expect(tasks[0].migration.sql).toMatch(/t0[^]*t11/);
  });
});

describe('what cannot be checked', () => {
  test('an empty table keeps its keys and references, and gets no normal form', async () => {
    const { tables, relationships } = await reviewDatabase(
      makeSqlite('CREATE TABLE a (id INTEGER PRIMARY KEY); CREATE TABLE b (a_id REFERENCES a)'),
    );
    expect(tables[0]).toMatchObject({
      status: 'skipped',
      reason: 'no rows',
      keys: [{ columns: ['id'] }],
    });
    expect(tables.map(({ normalForm }) => normalForm)).toEqual([undefined, undefined]);
    expect(relationships).toMatchObject([{ child: 'b', parent: 'a' }]);
  });

  test('a damaged parent costs only itself', async () => {
    const file = makeSqlite(FLAWED_SHOP);
    const [[page, size]] = await rowsOf(
      file,
      "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = 'orders'",
    );
    const start = (page - 1) * size;
    writeFileSync(file, readFileSync(file).fill(0xff, start, start + 64));

    const { orders, items, customers } = byName(await reviewDatabase(file));
    expect(orders.status).toBe('skipped');
    expect(items).toMatchObject({ status: 'partial', findings: [{ code: 'copied-column' }] });
    expect(items.reason).toContain('not compared with orders');
    expect(customers.findings).toHaveLength(1);
  });
});

describe('settings and scope', () => {
  test('a dismissed finding goes with its migration, and severities apply', async () => {
    const { items, customers, stock } = byName(
      await reviewDatabase(shop, {
        ignore: [{ code: 'copied-column', subject: 'items.product_id -> products' }],
        rules: { 'transitive-dependency': 'warning', 'partial-dependency': 'off' },
      }),
    );
    expect(items).toMatchObject({ findings: [], migration: undefined, normalForm: '2NF' });
    expect(stock.findings).toEqual([]);
    expect(customers.findings).toMatchObject([{ severity: 'warning' }]);
  });

  test('named tables are reviewed with their references, and progress is told', async () => {
    const progress = [];
    const { tables, relationships } = await request(shop, ['ITEMS'], (step) => progress.push(step));
    expect(tables.map(({ name }) => name)).toEqual(['items']);
    expect(relationships.map(({ parent }) => parent).sort()).toEqual(['orders', 'products']);
    expect(progress).toEqual([{ table: 'items', done: 0, total: 1 }]);
    await expect(request(shop, ['nowhere'])).rejects.toThrow('has no table or view named nowhere');
  });

  test('a table that is named twice is reviewed once', async () => {
    const { tables, relationships } = await request(shop, ['items', 'ITEMS']);
    expect(tables).toHaveLength(1);
    expect(relationships).toHaveLength(2);
  });

  test('a view is left out, or skipped when it is named', async () => {
    const db = makeSqlite('CREATE TABLE t (a); CREATE VIEW v AS SELECT * FROM t');
    expect((await reviewDatabase(db)).tables).toMatchObject([{ name: 't' }]);
    expect((await request(db, ['v'])).tables).toMatchObject([
      { status: 'skipped', reason: 'a view stores no rows of its own' },
    ]);
  });
});

describe('limits', () => {
  test('a table over budget is skipped, and its children say what was not compared', async () => {
    const { orders, parcels, customers } = byName(await reviewDatabase(shop, { limits: { rows: 200 } }));
    expect(orders.status).toBe('skipped');
    expect(orders.reason).toContain('limits.rows');
    expect(parcels.status).toBe('partial');
    expect(parcels.reason).toMatch(/not compared with orders: .*limits\.rows/);
    expect(customers.findings).toHaveLength(1);
  });

  test('a table of 500 columns is searched in part, and says so', async () => {
    const names = Array.from({ length: 498 }, (_, column) => `c${column}`);
    const row = (i) => [...names.map((_, column) => noise(i, column, 2 + (column % 40))), i % 40, i % 8];
    const reviewed = await reviewDatabase(makeSqlite(table('wide', [...names, 'a', 'b'].join(), 200, row)));
    expect(reviewed.tables[0].status).toBe('partial');
    expect(reviewed.tables[0].reason).toContain('40 of its columns');
    expect(said(reviewed)).toEqual(['transitive-dependency: wide.a -> wide.b']);
  });

  test('500 columns that all determine one another give one finding', async () => {
    const names = Array.from({ length: 500 }, (_, column) => `c${column}`);
    const row = (i) => [i, ...names.map((_, column) => `${i % 40}/${column}`)];
    const { tables } = await reviewDatabase(
      makeSqlite(table('wide', `id INT PRIMARY KEY, ${names}`, 120, row)),
    );
    expect(tables[0].findings).toHaveLength(1);
    expect(tables[0].findings[0].rhs).toHaveLength(499);
    expect(tables[0].migration.sql).toContain('c499');
  });

  test('2,000 tables are all reviewed', async () => {
    const scripts = Array.from({ length: 2000 }, (_, n) =>
      table(`t${n}`, 'id INTEGER PRIMARY KEY, account_id INT', 6, (i) => [i, i % 3]),
    );
    const accounts = table('accounts', 'id INTEGER PRIMARY KEY', 3, (i) => [i]);
    const { tables, relationships } = await reviewDatabase(
      makeSqlite(`BEGIN; ${accounts} ${scripts.join('')} COMMIT`),
    );
    expect(tables.filter(({ status }) => status === 'complete')).toHaveLength(2001);
    expect(relationships).toHaveLength(2000);
  });
});
