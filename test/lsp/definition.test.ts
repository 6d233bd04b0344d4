import path from 'node:path';
import { expect, test } from 'vitest';
import { uriOf } from '../support/lsp-client';
import { openShop, ORDERS, SHOP } from './fixtures';

test('aliases, CTEs and their columns lead to where the statement defines them', async () => {
  const { file } = await openShop(`WITH big (who) AS (SELECT customer_id FROM orders)
    SELECT b.who, d.n, u.* FROM big b, (SELECT COUNT(*) AS n FROM items b WHERE b.id > 1) d, unknown u`);
  const leadsTo = async (from, to) =>
    expect((await file.definition(from))?.range.start).toEqual(file.positionOf(to));
  await leadsTo('FROM $0big', 'big (');
  await leadsTo('$0b.who', 'big $0b');
  await leadsTo('$0b.id', 'items $0b');
  await leadsTo('b.$0who', 'who)');
  await leadsTo('d.$0n', 'COUNT');
  await leadsTo('$0u.*', 'unknown $0u');
  expect(await file.definition('orders')).toBeNull();
});

test('tables and columns of a real database lead to its DDL in the workspace', async () => {
  const { file, folder } = await openShop(ORDERS, { files: { 'db/schema.sql': SHOP.split('INSERT')[0] } });
  const uri = uriOf(path.join(folder, 'db', 'schema.sql'));
  expect(await file.definition('customers')).toMatchObject({
    uri,
    range: { start: { line: 1, character: 15 } },
  });
  expect(await file.definition('customer_id')).toMatchObject({
    uri,
    range: { start: { line: 2, character: 47 } },
  });
});
