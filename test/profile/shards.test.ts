import { beforeAll, expect, test } from 'vitest';
import { suiteNeeding } from '../support/programs';
import { useServer } from '../support/servers';
import { profileSql } from '../support/service';
import { essence, FEW_ROWS, STAR, STAR_COLUMNS, STAR_JOINS, STAR_ROWS } from './star-tables';

suiteNeeding('mariadbd', 'a table that Spider shards over two servers', () => {
  const front = useServer('MariaDB');
  const shards = [useServer('MariaDB'), useServer('MariaDB')];
  let sharded;
  let single;
  const parts = [];

  beforeAll(async () => {
    await front.run("INSTALL SONAME 'ha_spider'");
    for (const [index, shard] of shards.entries()) {
      const part = await shard.makeDatabase(`CREATE TABLE sale (${STAR_COLUMNS.sale})`, {
        privileges: 'ALL',
      });
      await front.run(`CREATE SERVER shard${index} FOREIGN DATA WRAPPER mysql OPTIONS (HOST '${part.host}',
        PORT ${part.port}, DATABASE '${part.database}', USER '${part.user}', PASSWORD '${part.password}')`);
      parts.push(part);
    }
    const partitions = shards.map((_, index) => `PARTITION p${index} COMMENT = 'srv "shard${index}"'`);
    sharded = await front.makeDatabase(`
      CREATE TABLE sale (${STAR_COLUMNS.sale}) ENGINE = SPIDER COMMENT = 'wrapper "mysql", table "sale"'
        PARTITION BY HASH (id) (${partitions.join()});
      CREATE TABLE client (${STAR_COLUMNS.client});
      CREATE TABLE item (${STAR_COLUMNS.item});
      ${STAR_ROWS}`);
    single = await front.makeDatabase(STAR);
  });

  test('has half of its rows on each', async () => {
    for (const [index, shard] of shards.entries())
      expect(await shard.run('SELECT COUNT(*) FROM sale', parts[index])).toEqual([[750]]);
  });

  test.each([...STAR_JOINS, 'sale s'])('gives the profile of one server: %s', async (from) => {
    const sql = `SELECT * FROM ${from}`;
    const expected = essence(await profileSql(single, sql, { limits: { timeSeconds: 0 } }));
    expect(expected.status).toBe('complete');
    for (const settings of [{ limits: { timeSeconds: 0 } }, FEW_ROWS])
      expect(essence(await profileSql(sharded, sql, settings))).toEqual(expected);
  });
});
