import { expect, test } from 'vitest';
import { lostDependencies } from '../../server/src/migrate/lost-dependencies';
import { emptyPlan } from '../../server/src/migrate/plan';

const table = { columns: ['zip', 'city', 'state', 'product', 'tax'].map((name) => ({ name })) };
const rule = (lhs, rhs) => ({ lhs, rhs, exceptions: 0 });
const move = (key, position) => ({ table, key: [key], columns: [{ position }] });

test('a chain of tables preserves a chain, but not a rule whose columns have parted', () => {
  const dependencies = [rule([0], [1, 2]), rule([1], [2]), rule([2, 3], [4])];
  const plan = { ...emptyPlan(), moves: [move(1, 2), move(0, 1)] };
  expect(lostDependencies({ table, dependencies }, plan)).toEqual(['state, product -> tax']);
});
