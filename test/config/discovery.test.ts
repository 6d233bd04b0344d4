import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { discover } from '../../server/src/config/discovery';
import { entryOfEnvFile } from '../../server/src/config/dotenv';
import { folderWith } from '../support/cli';
import { makeSqlite } from '../support/sqlite';

const DDL = 'CREATE TABLE t (a INT);';
const DATABASE = fs.readFileSync(makeSqlite(DDL));
const namesIn = async (folder) => (await discover(folder, 10)).map(({ name }) => name);

test("hidden folders are searched, but not other tools' caches", async () => {
  const hidden = ['.data/app.sqlite', 'apps/web/.wrangler/state/v3/d1/miniflare/0f.sqlite'];
  const foreign = ['.git/x.db', '.mypy_cache/cache.db', 'node_modules/a/a.db'];
  const files = Object.fromEntries([...hidden, ...foreign].map((name) => [name, DATABASE]));
  expect(await namesIn(folderWith({ ...files, 'text.db': 'no' }))).toEqual(hidden);
});

test('links are followed, never in a loop or upwards, and a file is found once', async () => {
  const folder = folderWith({ 'project/z/own.db': DATABASE, 'neighbour.db': DATABASE });
  const elsewhere = folderWith({ 'shared.db': DATABASE });
  const links = { a: 'z', 'z/loop': '..', up: '..', self: 'self', 'lost.db': 'nowhere', storage: elsewhere };
  for (const [link, target] of Object.entries(links))
    fs.symlinkSync(target, path.join(folder, 'project', link));
  fs.symlinkSync(path.join(folder, 'project'), path.join(elsewhere, 'back'));
  expect(await namesIn(path.join(folder, 'project'))).toEqual(['storage/shared.db', 'z/own.db']);
});

test('schemas and migrations are found, but not queries or PostgreSQL', async () => {
  const folder = folderWith({
    'db/schema.sql': DDL,
    'api/src/main/resources/db/migration/v1/V1__a.sql': DDL,
    'prisma/migrations/20240101_a/migration.sql': DDL,
    'store/migrations/mysql/1.sql': DDL,
    'store/migrations/postgres/1.sql': DDL,
    'app/src/main/sqldelight/com/example/T.sq': DDL,
    'other/migrations/1.sql': 'CREATE TABLE t (a BIGSERIAL, b BYTEA)',
    'reports/monthly.sql': DDL,
    'db/queries.sql': 'SELECT 1',
    'src/schemas/v1.ts': '',
    'rails/db/migrate/20240101000000_a.rb': '',
  });
  expect((await namesIn(folder)).sort()).toEqual([
    'api/src/main/resources/db/migration',
    'app/src/main/sqldelight',
    'db/schema.sql',
    'prisma/migrations',
    'rails/db/migrate',
    'store/migrations/mysql',
  ]);
  const unusable = (await discover(folder, 10)).filter(({ problem }) => problem);
  expect(unusable).toMatchObject([{ name: 'rails/db/migrate', problem: expect.stringContaining('is code') }]);
});

test.for([
  ['DATABASE_URL="file:./dev.db"', 'prisma/dev.db'],
  ['\uFEFF# Local\r\nexport DATABASE_URL=store.bin # Diesel\r\n', 'store.bin'],
  ["NAME=store\nDATABASE_URL='sqlite:///${NAME}.bin?mode=rwc'", 'store.bin'],
  ['DATABASE_URL="sqlite:///%kernel.project_dir%/store.bin"', 'store.bin'],
])('%j leads to a file', async ([text, name]) => {
  const found = await discover(folderWith({ '.env': text, [name]: DATABASE }), 10);
  expect(found).toMatchObject([{ name, namedIn: '.env' }]);
});

test("a server's URL may have a framework's scheme and options, but none about TLS is passed over", () => {
  const entryOf = (url) => entryOfEnvFile(path.join(folderWith({ '.env': `DATABASE_URL=${url}` }), '.env'));
  expect(entryOf('mysql+pymysql://me@db.invalid/shop?charset=utf8&ssl=true')).toEqual({
    ...{ host: 'db.invalid', user: 'me', database: 'shop' },
    ...{ password: '', tls: {} },
  });
  expect(() => entryOf('mysql://me:hunter2@db.invalid/shop?sslwhatever=1')).toThrow(/^(?!.*hunter2).*option/);
  expect(() => entryOf('postgres://me:hunter2@db.invalid/shop')).toThrow(/^(?!.*hunter2).*neither/);
});
