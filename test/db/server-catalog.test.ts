import { expect, onTestFinished, test, vi } from 'vitest';
import { onEachServer } from '../support/servers';
import { budgetOf, cellsOf, open, read, select, tableNamed } from './reading';

onEachServer('the catalog', (server) => {
  const INT = server.isMariaDb ? 'int(11)' : 'int';

  /** The version, once no write is so recent that it could hide another. */
  async function settledVersion(database) {
    await expect
      .poll(async () => (await database.version()) === (await database.version()), { timeout: 30_000 })
      .toBe(true);
    return database.version();
  }

  test('an account with SELECT alone sees columns and keys', async () => {
    const spec = await server.makeDatabase(`CREATE TABLE p (x INT, y INT, PRIMARY KEY (y, x));
      CREATE TABLE t (a INT NOT NULL, b INT UNIQUE, \`c \`\`é\` VARCHAR(9) COLLATE utf8mb4_bin, hidden INT INVISIBLE UNIQUE,
        FOREIGN KEY (b, a) REFERENCES p (y, x)); CREATE VIEW v AS SELECT a FROM t`);
    const database = await open(spec);
    expect(await tableNamed(database, 't')).toEqual({
      schema: spec.database,
      name: 't',
      kind: 'table',
      columns: [
        { name: 'a', type: INT, family: 'integer', nullable: false },
        { name: 'b', type: INT, family: 'integer', nullable: true },
        { name: 'c `é', type: 'varchar(9)', family: 'text', nullable: true, collation: 'utf8mb4_bin' },
        { name: 'hidden', type: INT, family: 'integer', nullable: true, invisible: true },
      ],
      primaryKey: [],
      uniqueKeys: [['b'], ['hidden']],
      foreignKeys: [
        { columns: ['b', 'a'], parentSchema: spec.database, parentTable: 'p', parentColumns: ['y', 'x'] },
      ],
    });
    expect((await tableNamed(database, 'p')).primaryKey).toEqual(['y', 'x']);
    expect(await tableNamed(database, 'v')).toMatchObject({ kind: 'view', columns: [{ name: 'a' }] });
    expect((await read(database, 't')).columns).toHaveLength(4);
  });

  test('lists no key on a prefix or an expression, nor one that nothing enforces', async () => {
    const spec = await server.makeDatabase(`
      CREATE TABLE t (a VARCHAR(9), b VARCHAR(9), c INT AS (LENGTH(b)) STORED UNIQUE, PRIMARY KEY (a(3)), UNIQUE (b(3))
        ${server.isMariaDb ? '' : ', UNIQUE (b, (LOWER(a)))'});
      CREATE TABLE part (a INT PRIMARY KEY) ENGINE = MyISAM;
      CREATE TABLE merged (a INT PRIMARY KEY) ENGINE = MERGE UNION = (part)`);
    const database = await open(spec);
    expect(await tableNamed(database, 't')).toMatchObject({
      primaryKey: [],
      uniqueKeys: [['c']],
      columns: [{}, {}, { generated: 'stored' }],
    });
    expect((await tableNamed(database, 'merged')).primaryKey).toEqual([]);
  });

  test('an account with grants on single columns reads those, and is promised no half of a key', async () => {
    const spec = await server.makeDatabase(
      `CREATE TABLE p (x INT, y INT, PRIMARY KEY (x, y));
       CREATE TABLE t (a INT, b INT, c INT, d INT UNIQUE, PRIMARY KEY (a, b), FOREIGN KEY (a, b) REFERENCES p (x, y))`,
      { privileges: '' },
    );
    const account = `'${spec.user}'@'localhost'`;
    await server.run(
      `GRANT SELECT (a, d), UPDATE (c) ON t TO ${account}; GRANT SELECT (x, y) ON p TO ${account}`,
      spec,
    );
    const database = await open(spec);
    const table = await tableNamed(database, 't');
    expect(table).toMatchObject({
      columns: [{ name: 'a' }, { name: 'd' }],
      unreadableColumns: [{ name: 'c', problem: expect.stringMatching(/SELECT privilege/) }],
      mayHideColumns: true,
      primaryKey: [],
      foreignKeys: [],
    });
    expect(table.uniqueKeys.filter((key) => key.join() !== 'd')).toEqual([]);
    expect((await tableNamed(database, 'p')).mayHideColumns).toBeUndefined();
    expect((await read(database, 't')).columns).toHaveLength(2);
  });

  test('gives a view with ROLLUP as SQL that could have been written', async () => {
    const spec = await server.makeDatabase(
      `CREATE TABLE t (a INT NOT NULL, b INT); INSERT INTO t VALUES (1, 1), (2, 1);
       CREATE VIEW v AS SELECT a, ROUND(b, 1) AS r, SUM(ROUND(b, 2)) AS n, 'rollup_group_item(a,0)' AS s
         FROM t GROUP BY a, ROUND(b, 1) WITH ROLLUP`,
      { privileges: 'SELECT, SHOW VIEW' },
    );
    const database = await open(spec);
    const view = await tableNamed(database, 'v');
    expect(view.columns[0].nullable).toBe(true);
    expect(await select(database, view.definition)).toEqual(await select(database, 'SELECT * FROM v'));
  });

  test("gives a table's CREATE statement, and says which server it is", async () => {
    const database = await open(await server.makeDatabase('CREATE TABLE t (a INT CHECK (a > 0))'));
    expect(await database.createStatement(await tableNamed(database, 't'), budgetOf())).toMatch(
      /CHECK \(+`a` > 0/,
    );
    expect(await database.catalog()).toMatchObject({
      server: server.isMariaDb ? 'mariadb' : 'mysql',
      onlyFullGroupBy: !server.isMariaDb,
    });
  });

  if (server.isMariaDb)
    test('does without mysql.proc', async () => {
      const spec = await server.makeDatabase('CREATE TABLE t (a INT)');
      await server.run('RENAME TABLE mysql.proc TO mysql.proc_away');
      onTestFinished(() => server.run('RENAME TABLE mysql.proc_away TO mysql.proc'));
      expect((await read(await open(spec), 't')).rows).toBe(0);
    });

  test('lists stored functions, view definitions and other schemas', async () => {
    const spec = await server.makeDatabase(
      'CREATE VIEW v AS SELECT 1 AS a; CREATE FUNCTION Tax() RETURNS INT DETERMINISTIC RETURN 1',
      { privileges: 'ALL' },
    );
    const other = await server.makeDatabase('CREATE TABLE t (a INT)');
    await server.run(`GRANT SELECT ON ${other.database}.* TO '${spec.user}'@'localhost'`);
    expect(await (await open(spec)).catalog([other.database, "no'such\\"])).toMatchObject({
      defaultSchema: spec.database,
      storedFunctions: ['tax'],
      tables: [{ definition: 'select 1 AS `a`' }, { schema: other.database, name: 't' }],
    });
    const withoutDefault = await open({ ...spec, database: undefined });
    expect(await withoutDefault.catalog()).toMatchObject({ defaultSchema: undefined, tables: [] });
  });

  test('says why a table or view cannot be read, and reads the others', async () => {
    const spec = await server.makeDatabase(
      `CREATE TABLE t (a INT); CREATE TABLE private (a INT); CREATE TABLE gone (a INT);
       CREATE VIEW broken AS SELECT a FROM gone`,
      { privileges: '' },
    );
    const account = `'${spec.user}'@'localhost'`;
    await server.run(
      `GRANT SELECT ON t TO ${account}; GRANT SELECT ON broken TO ${account};
       GRANT INSERT ON private TO ${account}; DROP TABLE gone`,
      spec,
    );
    const database = await open(spec);
    expect((await tableNamed(database, 'private')).problem).toMatch(/SELECT privilege/);
    expect((await tableNamed(database, 'broken')).problem).toMatch(/missing/);
    await expect(select(database, 'SELECT a FROM private')).rejects.toThrow(/may not read.*private/);
    expect((await read(database, 't')).rows).toBe(0);
  });

  test("takes its syntax from sql_mode, and ignores the server's row limit", async () => {
    const spec = await server.makeDatabase("CREATE TABLE t (a CHAR); INSERT INTO t VALUES ('é'), ('E')");
    await server.run(
      "SET GLOBAL sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES,ONLY_FULL_GROUP_BY', GLOBAL sql_select_limit = 1",
    );
    onTestFinished(() => server.run('SET GLOBAL sql_mode = DEFAULT, GLOBAL sql_select_limit = DEFAULT'));
    const database = await open(spec);
    expect((await database.catalog()).syntax).toEqual({
      dialect: 'mysql',
      ansiQuotes: true,
      noBackslashEscapes: true,
      pipesAsConcat: true,
    });
    expect([...(await read(database, 't')).columns[0].codes]).toEqual([1, 1]);
    expect(await select(database, 'SELECT "a" FROM t')).toHaveLength(2);
  });

  test('the version changes with each write, within one second too, and then settles', async () => {
    const spec = await server.makeDatabase('CREATE TABLE t (a INT); INSERT INTO t VALUES (0)');
    const database = await open(spec);
    const versions = new Set();
    for (let value = 1; value <= 5; value++) {
      await server.run(`UPDATE t SET a = ${value}`, spec);
      versions.add(await database.version());
    }
    const [settled, catalog] = [await settledVersion(database), await database.catalog()];
    expect(versions.add(settled).size).toBe(6);
    expect(cellsOf(await read(database, 't'))).toEqual(['5']);
    await server.makeDatabase('CREATE TABLE elsewhere (a INT); INSERT INTO elsewhere VALUES (1)');
    expect(await database.version()).toBe(settled);
    expect(await database.catalog()).toBe(catalog);
  });

  test('the version follows a redefined view, TRUNCATE of a table or a partition, and in time an engine that keeps no times', async () => {
    const spec = await server.makeDatabase(
      'CREATE TABLE t (a INT) ENGINE = MEMORY; CREATE VIEW v AS SELECT a FROM t;' +
        'CREATE TABLE p (a INT) PARTITION BY HASH (a) PARTITIONS 2; INSERT INTO p VALUES (0), (1)',
      { privileges: 'SELECT, SHOW VIEW' },
    );
    const database = await open(spec);
    const versions = new Set([await settledVersion(database)]);
    await server.run('ALTER VIEW v AS SELECT a FROM t WHERE a > 0', spec);
    expect(versions.add(await database.version()).size).toBe(2);
    await server.run('INSERT INTO t VALUES (1)', spec);
    const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 3_600_000);
    onTestFinished(() => clock.mockRestore());
    expect(versions.add(await database.version()).size).toBe(3);
    await server.run('TRUNCATE t', spec);
    expect(versions.add(await database.version()).size).toBe(4);
    await server.run('ALTER TABLE p TRUNCATE PARTITION p0', spec);
    expect(versions.add(await database.version()).size).toBe(5);
  });
});
