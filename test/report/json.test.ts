import { expect, test } from 'vitest';
import { profilesJson } from '../../server/src/report/json';
import { reviewJson } from '../../server/src/report/review-json';
import { entry, review } from './fixtures';

test('joins, semi-joins and tables are listed apart, with named columns', () => {
  const json = profilesJson(
    [entry(), entry({ kind: 'semi-join', line: 9 }), entry({ kind: 'table', title: 'iris' })],
    true,
  );
  expect(json).toMatchObject({
    version: 1,
    joins: [
      {
        file: 'q.sql',
        line: 3,
        status: 'complete',
        rows: 1485,
        steps: [
          {
            kind: 'inner',
            cardinality: 'N:1',
            rows: 1485,
            coverage: 2.84,
            left: { columns: ['o.customer_id'] },
          },
        ],
        approximateFds: [{ lhs: ['c.city'], rhs: 'c.state', violatingRows: 32 }],
      },
    ],
    semiJoins: [{ line: 9 }],
    tables: [{ name: 'iris' }],
  });
  expect(json.joins[0].fds).toHaveLength(4);
  expect(json.joins[0].fds[3]).toEqual({ lhs: ['o.total', 'c.city'], rhs: 'o.id', origin: 'mined' });
});

test('without `all`, only ranked dependencies are listed, and a drifted copy is not one', () => {
  const [join] = profilesJson([entry()], false).joins;
  expect(join.fds).toEqual([
    { lhs: ['c.zip'], rhs: 'c.city', origin: 'preserved' },
    { lhs: ['c.zip'], rhs: 'c.state', origin: 'preserved' },
  ]);
  expect(join.fdCount).toBe(4);
  expect(join.highlights[0]).toMatchObject({ kind: 'drift', text: 'o.email nearly always equals c.email' });
});

test('a review lists the findings of all tables together', () => {
  expect(reviewJson(review())).toMatchObject({
    version: 1,
    findings: [
      { table: 'customers', code: 'transitive-dependency', lhs: ['customers.zip'], rhs: ['customers.city'] },
    ],
    tables: [
      { name: 'orders' },
      { normalForm: '2NF', highlights: [{ lhs: ['zip'] }] },
      { status: 'skipped' },
    ],
  });
});
