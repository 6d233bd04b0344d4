import { describe, expect, test } from 'vitest';
import { plainText } from '../../server/src/core/words';
import * as words from '../../server/src/report/wording';
import { profile, step } from './fixtures';

const side = (sources, rows, unmatched = 0) => ({ sources, columns: [], rows, unmatched, mostMatches: 1 });
const source = (alias, table) => ({ alias, table, rows: 1, rowsKept: 1, columns: [] });

describe('a step', () => {
  test.each([
    [
      { left: side([0], 1485) },
      'orders ⋈ customers · many-to-one · 1,485 rows · every row on both sides matches',
    ],
    [
      {},
      'orders ⋈ customers · many-to-one · 1,485 rows · 15 of 1,500 rows in orders have no match (dropped)',
    ],
    [
      { kind: 'left', rows: 1500, right: side([1], 317, 1) },
      'orders LEFT JOIN customers · many-to-one · 1,500 rows · 15 of 1,500 rows in orders have no match (kept) · 1 of 317 rows in customers has no match (dropped)',
    ],
    [{ rows: 0, left: side([0], 5, 5) }, 'orders ⋈ customers · 0 rows · no row matches'],
    [
      { rows: 0, left: side([0], 5, 5), right: side([1], 0) },
      'orders ⋈ customers · 0 rows · customers has no rows',
    ],
    [
      { kind: 'cross', cardinality: 'N:M', rows: 6, left: side([0], 2), right: side([1], 3) },
      'orders × customers · many-to-many · 6 rows · every row pairs with every row',
    ],
    [
      { kind: 'semi', right: side([], 9) },
      'orders ⋉ subquery · keeps 1,485 of 1,500 rows, those with a match',
    ],
    [
      { kind: 'anti', rows: 15, right: side([], 9) },
      'orders ▷ subquery · keeps 15 of 1,500 rows, those without a match',
    ],
  ])('has a headline (%#)', (overrides, headline) => {
    const only = step(overrides);
    expect(plainText(words.stepHeadline(profile({ steps: [only] }), only))).toBe(headline);
  });

  test('has a short label', () => {
    expect(words.stepLabel(step({ cardinality: '1:N', rows: 2240 }))).toBe('1:N · 2,240 rows');
    expect(words.stepLabel(step({ rows: 0 }))).toBe('no rows');
  });
});

test("a subquery's rows are never counted, so nothing is said of them", () => {
  const filter = step({ kind: 'semi', right: side([], 0) });
  expect(words.matching(profile(), filter)).toBe('keeps 1,485 of 1,500 rows, those with a match');
});

test('a title follows the shape of the join, and tells the sides of a self-join apart', () => {
  const sources = [source('e', 'staff'), source('m', 'staff'), source('recent')];
  const chain = [step({ kind: 'left' }), step({ left: side([0, 1], 1), right: side([2], 1) })];
  const nested = [
    step({ left: side([1], 1), right: side([2], 1) }),
    step({ kind: 'left', right: side([1, 2], 1) }),
  ];
  expect(words.profileTitle(profile({ sources, steps: chain }))).toBe('staff e LEFT JOIN staff m ⋈ recent');
  expect(words.profileTitle(profile({ sources, steps: nested }))).toBe(
    'staff e LEFT JOIN (staff m ⋈ recent)',
  );
});

test.each([
  [{}, []],
  [{ status: 'skipped', reason: 'no table x' }, ['Skipped: no table x.']],
  [{ status: 'partial', reason: 'too many.', completeUpTo: -1 }, ['Partial: too many.']],
  [
    { status: 'running', stage: 'mining', completeUpTo: 1 },
    ['Searching across tables… Complete for left sides of up to 1 column.'],
  ],
  [{ verified: false, notes: ['A note.'] }, [words.UNVERIFIED, 'A note.']],
])('caveats of %j', (overrides, expected) => {
  expect(words.caveats(profile(overrides))).toEqual(expected);
});

test('dependencies are written with an arrow', () => {
  expect(words.dependencyText(['a', 'b', 'c'], { lhs: [0, 1], rhs: 2 })).toBe('a, b → c');
  expect(words.dependencyText(['a', 'b', 'c'], { lhs: [], rhs: [0, 2] })).toBe('∅ → a, c');
  const exact = { lhs: [7], rhs: 8, scope: 'source', error: 0.004, violatingRows: 1, madeExact: true };
  expect(plainText(words.approximateLine(profile(), exact))).toBe(
    'c.city → c.state holds but for 1 row of its table (0.4%); the join makes it exact',
  );
});

test('a share is never rounded to all or nothing', () => {
  expect([0, 0.0001, 0.5, 0.9999, 1].map(words.percent)).toEqual(['0%', '<0.1%', '50%', '>99.9%', '100%']);
});
