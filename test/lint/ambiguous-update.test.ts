import { test } from 'vitest';
import { ruleChecker } from '../support/rules';
import { makeSqlite } from '../support/sqlite';
import { SHOP } from './shop';

const check = ruleChecker('ambiguous-update', makeSqlite(SHOP));
const FROM = 'FROM payments p WHERE p.order_id = orders.id';

test('gives the row and two of its values', () =>
  check(
    `UPDATE orders SET placed = ?, «total = p.amount», discount = p.id ${FROM}`,
    /both '40' and '60' .* orders.id is '1'.* The same goes for orders.discount/,
  ));

test('looks past a parameter in the value', () => check(`UPDATE orders SET «total = p.amount * ?» ${FROM}`));

test.each([
  `UPDATE orders SET total = 0 ${FROM}`,
  `UPDATE orders SET total = p.order_id ${FROM}`,
  `UPDATE orders SET total = p.amount > 0 ${FROM}`,
  `UPDATE orders SET total = p.amount ${FROM} AND p.amount = ?`,
  `UPDATE orders SET total = p.amount ${FROM} AND orders.id > 1`,
  'UPDATE payments SET amount = o.total FROM orders o WHERE o.id = payments.order_id',
])('is silent on %s', (sql) => check(sql));
