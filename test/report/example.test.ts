import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { markdownReport } from '../../server/src/report/markdown';
import { profileTitle } from '../../server/src/report/wording';
import { lintSql, profileSql, reviewDatabase } from '../support/service';
import { makeSqlite, scratchFolder } from '../support/sqlite';

const root = fileURLToPath(new URL('../..', import.meta.url));
const shop = path.join(scratchFolder(), 'new folder', 'shop.db');
const sqlOf = (name) => fs.readFileSync(path.join(root, 'examples', 'shop', name), 'utf8');

function makeShop(file) {
  const args = ['scripts/run.mjs', 'examples/make-shop.ts', file];
  return spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
}

beforeAll(() => expect(makeShop(shop)).toMatchObject({ status: 0 }));

test('the example is the same each time', () => {
  const first = fs.readFileSync(shop);
  expect(makeShop(shop).status).toBe(0);
  expect(fs.readFileSync(shop).equals(first)).toBe(true);
});

test('the example never replaces another database', () => {
  const other = makeSqlite('CREATE TABLE precious (id)');
  const before = fs.readFileSync(other);
  expect(makeShop(other)).toMatchObject({ status: 2, stderr: expect.stringContaining('is not the example') });
  expect(fs.readFileSync(other).equals(before)).toBe(true);
});

test.each([
  ['orders.sql', ['dropped-rows', 'fan-out', 'stored-aggregate', 'transitive-dependency']],
  ['products.sql', ['copied-column']],
])('%s has the flaws that its README lists', async (name, codes) => {
  const findings = await lintSql(shop, sqlOf(name));
  expect(new Set(findings.map((finding) => finding.code))).toEqual(new Set(codes));
});

test("a report draws the example's real profile and review", async () => {
  const profile = await profileSql(shop, 'SELECT * FROM orders o JOIN customers c ON c.id = o.customer_id');
  const profiles = [{ kind: 'join', title: profileTitle(profile), profile }];
  const markdown = markdownReport({ title: 'Shop', profiles, review: await reviewDatabase(shop) });
  expect(markdown).toContain('orders ⋈ customers · many-to-one · 1,485 rows · 15 of 1,500 rows in orders');
  expect(markdown.match(/"(drifted|copied)"/g)).toEqual(['"drifted"', '"copied"', '"drifted"']);
});
