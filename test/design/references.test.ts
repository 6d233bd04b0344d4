import { describe, expect, test } from 'vitest';
import { reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { noise, table } from '../support/tables';
import { said } from './said';

const review = (...tables) => reviewDatabase(makeSqlite(tables.join('')));
const links = ({ relationships }) =>
  relationships.map(
    ({ child, childColumns, parent, basis }) => `${child}.${childColumns} -> ${parent} ${basis}`,
  );

describe('undeclared references', () => {
  const parent = (name, key) => table(name, key, 20, (i) => [i]);
  const child = (column, value = (i) => i % 20) =>
    table('log', `n INT PRIMARY KEY, ${column} INT`, 100, (i) => [i, value(i)]);

  test.each([
    ['categories', 'id INT PRIMARY KEY', 'category_id'],
    ['Invoices', 'Id INT PRIMARY KEY', 'InvoiceID'],
    ['invoices', 'id INT PRIMARY KEY', 'invoiceid'],
    ['addresses', 'id INT PRIMARY KEY', 'billing_address_id'],
    ['nation', 'n_nationkey INT PRIMARY KEY', 'c_nationkey'],
    ['dictionary', 'itemid INT UNIQUE', 'spec_itemid'],
    ['nurse', 'badge INT PRIMARY KEY', 'nurse'],
    ['imported_stores', 'store_id INT', 'store_id'],
    ['app_invoices', 'id INT PRIMARY KEY', 'invoice_id'],
    ['departments', 'id INT PRIMARY KEY', 'dept_id'],
    ['stations', 'id INT PRIMARY KEY', 'end_station'],
    ['users', 'id INT PRIMARY KEY', 'user_id_from'],
    ['lager', 'ort_kennung INT', 'ort_kennung'],
  ])('%s (%s) is found from %s', async (name, key, column) => {
    const reviewed = await review(parent(name, key), child(column));
    expect(links(reviewed)).toEqual([`log.${column} -> ${name} observed`]);
    expect(said(reviewed)).toEqual([`missing-foreign-key: log.${column} -> ${name}`]);
  });

  test.each([
    ['seats', 'id INT PRIMARY KEY', 'seats'],
    ['users', 'id INT PRIMARY KEY', 'level'],
    ['users', 'row_id INT PRIMARY KEY', 'row_id'],
  ])('%s (%s) is not taken for the parent of %s', async (name, key, column) => {
    expect(links(await review(parent(name, key), child(column)))).toEqual([]);
  });

  test('a few orphans are shown in the hint, and many leave no relationship', async () => {
    const users = parent('users', 'id INT PRIMARY KEY');
    const few = await review(
      users,
      child('user_id', (i) => (i < 3 ? 99 : i % 20)),
    );
    expect(few.relationships).toMatchObject([{ basis: 'observed', cardinality: 'N:1', matched: 0.97 }]);
    expect(few.tables[0].findings).toMatchObject([{ code: 'missing-foreign-key', exceptions: 3 }]);
    expect(
      links(
        await review(
          users,
          child('user_id', (i) => i % 40),
        ),
      ),
    ).toEqual([]);
  });

  test('two parents that fit equally well give none', async () => {
    const parents = ['red', 'blue'].map((name) => parent(name, 'part_id INT PRIMARY KEY'));
    expect(links(await review(...parents, child('part_id')))).toEqual([]);
  });

  test('a one-to-one reference points to the table that the key is named after', async () => {
    const reviewed = await review(
      parent('film', 'film_id INT PRIMARY KEY'),
      parent('film_text', 'film_id INT PRIMARY KEY'),
    );
    expect(reviewed.relationships).toMatchObject([
      { child: 'film_text', parent: 'film', cardinality: '1:1' },
    ]);
  });

  test('an id beside a type refers to no one table', async () => {
    const notes = table('notes', 'id INT PRIMARY KEY, item_type TEXT, item_id INT', 60, (i) => [
      i,
      `t${i % 7}`,
      i % 20,
    ]);
    expect(links(await review(parent('stock', 'item_id INT PRIMARY KEY'), notes))).toEqual([]);
  });

  test('an empty string stands for no parent, and is no orphan', async () => {
    const reviewed = await review(
      parent('users', 'id INT PRIMARY KEY'),
      child('user_id', (i) => (i % 3 ? i % 20 : '')),
    );
    expect(reviewed.tables[0].findings).toMatchObject([
      { exceptions: 0, message: expect.stringContaining('34 rows have an empty string') },
    ]);
  });

  test('values alone make a reference only where chance would not have put them', async () => {
    const linksWith = async (value) =>
      links(
        await review(
          table('ports', 'k PRIMARY KEY', 60, (i) => [value(i)]),
          table('trips', 'n INT PRIMARY KEY, goal', 200, (i) => [i, value(noise(i, 1, 25))]),
        ),
      );
    expect(await linksWith((i) => `P-${noise(i, 2, 1e6)}`)).toEqual(['trips.goal -> ports observed']);
    expect(await linksWith((i) => 1000 + 37 * i)).toEqual(['trips.goal -> ports observed']);
    expect(await linksWith((i) => i)).toEqual([]);
  });

  test('a composite key is found in each of its roles, though nothing declares it', async () => {
    const squads = table('squads', 'club_id INT, season INT', 60, (i) => [i % 10, Math.floor(i / 10)]);
    const games = table(
      'games',
      'id INT PRIMARY KEY, season INT, home_club_id INT, away_club_id INT',
      200,
      (i) => [i, noise(i, 1, 6), noise(i, 2, 10), noise(i, 3, 10)],
    );
    expect(links(await review(squads, games))).toEqual([
      'games.home_club_id,season -> squads observed',
      'games.away_club_id,season -> squads observed',
    ]);
  });

  test('a composite key is found by its names', async () => {
    const rooms = table('rooms', 'building INT, room INT, PRIMARY KEY (building, room)', 20, (i) => [
      i % 4,
      i >> 2,
    ]);
    const talks = table('talks', 'id INT PRIMARY KEY, room INT, building INT', 50, (i) => [i, i % 5, i % 4]);
    expect(links(await review(rooms, talks))).toEqual(['talks.building,room -> rooms observed']);
  });
});

test('a declared foreign key that leads to no key is broken, rows or none', async () => {
  const { tables } = await review(
    'CREATE TABLE a (x REFERENCES b (label), y REFERENCES gone); CREATE TABLE b (label); ',
  );
  expect(tables[0].findings).toMatchObject([
    {
      subject: 'a.x -> b',
      certainty: 'proved',
      message: expect.stringContaining('No constraint makes b.label unique'),
    },
    { subject: 'a.y -> gone', message: expect.stringContaining('does not exist') },
  ]);
});

describe('copies', () => {
  const pair = (parentValue, childValue, { parents = 60, children = 180, names = ['code', 'code'] } = {}) =>
    review(
      table('p', `id INT PRIMARY KEY, ${names[0]}`, parents, (i) => [i, parentValue(i)]),
      table('c', `id INT PRIMARY KEY, p_id INT REFERENCES p, ${names[1]}`, children, (i) => [
        i,
        i % parents,
        childValue(i % parents, i),
      ]),
    ).then((reviewed) => said(reviewed).filter((finding) => finding.includes('cop')));
  const varied = (i) => `v${noise(i, 1, 1000)}`;

  test('a copy under another name, with NULLs on both sides', async () => {
    const value = (i) => (i % 2 ? varied(i) : null);
    expect(await pair(value, value, { names: ['label', 'caption'] })).toEqual([
      'copied-column: c.caption = p.label',
    ]);
  });

  test('a copy two references away', async () => {
    const reviewed = await review(
      table('a', 'id INT PRIMARY KEY, label TEXT', 30, (i) => [i, varied(i)]),
      table('b', 'id INT PRIMARY KEY, a_id INT', 90, (i) => [i, i % 30]),
      table('c', 'id INT PRIMARY KEY, b_id INT REFERENCES b, tag TEXT', 270, (i) => [
        i,
        i % 90,
        varied(i % 30),
      ]),
    );
    expect(said(reviewed)).toEqual(['missing-foreign-key: b.a_id -> a', 'copied-column: c.tag = a.label']);
    expect(reviewed.tables[2].findings[0].message).toContain('that b_id refers to by way of b');
  });

  test('a few parents are enough when many rows repeat them', async () => {
    expect(await pair(varied, varied, { parents: 3 })).toEqual(['copied-column: c.code = p.code']);
  });

  test('constants, two rows, and one dominant value are no copies', async () => {
    expect(
      await pair(
        () => 'EUR',
        () => 'EUR',
      ),
    ).toEqual([]);
    expect(await pair(varied, varied, { parents: 2, children: 2 })).toEqual([]);
    expect(
      await pair(
        (i) => (i < 3 ? 'closed' : 'open'),
        (_, i) => (i % 31 === 5 ? 'closed' : 'open'),
      ),
    ).toEqual([]);
  });

  test('a parent that sums its children up has no drifted copy', async () => {
    expect(await pair(varied, (parent, i) => (i < 60 ? varied(parent) : 'other'), { children: 68 })).toEqual(
      [],
    );
  });

  test('long values that differ only at their ends are no copies', async () => {
    const long = (end) => (i) => varied(i).padEnd(11_000, '.') + end;
    expect(await pair(long('a'), long('b'), { parents: 12, children: 24 })).toEqual([]);
  });
});

test('the columns of a composite reference are spoken of in the plural', async () => {
  const { tables } = await review(
    table('bins', 'aisle INT, shelf INT, label TEXT, PRIMARY KEY (aisle, shelf)', 30, (i) => [
      i % 5,
      i % 6,
      `L${i}`,
    ]),
    table(
      'picks',
      'aisle INT, shelf INT, label TEXT, n INT PRIMARY KEY, FOREIGN KEY (aisle, shelf) REFERENCES bins',
      120,
      (i) => [i % 5, i % 6, `L${i % 30}`, i],
    ),
  );
  expect(tables[1].findings[0].message).toContain('of the row that aisle and shelf refer to (observed');
});
