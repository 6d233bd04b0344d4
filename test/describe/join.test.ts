import { expect, test } from 'vitest';
import { plainText } from '../../server/src/core/words';
import { profilesJson } from '../../server/src/report/json';
import { guaranteeSentence, rowName, wholeJoinSentences } from '../../server/src/report/meaning-wording';
import { LocalService } from '../../server/src/service/local-service';
import { profileSql } from '../support/service';
import { makeSqlite, series } from '../support/sqlite';

const SCHEMA = `
  CREATE TABLE ship (id INTEGER PRIMARY KEY, call_sign TEXT, port TEXT, coast TEXT, afloat INT);
  CREATE TABLE voyage (id INTEGER PRIMARY KEY, ship_id INT NOT NULL REFERENCES ship, days INT);
  CREATE TABLE signal (call_sign TEXT, port TEXT);`;
const empty = makeSqlite(SCHEMA);
const fleet = makeSqlite(`${SCHEMA}
  ${series(150)} INSERT INTO ship SELECT i, 'S' || i, 'port ' || (i % 30), 'coast ' || (i % 30 % 7), i < 120 FROM n;
  ${series(300)} INSERT INTO voyage SELECT i, i % 120, i FROM n;
  INSERT INTO signal VALUES ('S1', NULL), ('S1', NULL), ('S2', NULL);`);
const VOYAGES = 'ship s JOIN voyage v ON v.ship_id = s.id';

const said = (profile) => [
  ...wholeJoinSentences(profile),
  ...profile.steps.map((step) => guaranteeSentence(profile, step)),
];

test.each(['selective', 'pushdown'])('the grain, repeats and rows after WHERE, by %s', async (strategy) => {
  const profile = await profileSql(fleet, `SELECT 1 FROM ${VOYAGES} WHERE v.days < 7`, { strategy });
  expect(said(profile)).toEqual([
    'One row for each voyage · 300 rows, 7 after WHERE',
    'Each ship appears up to 3 times.',
    'One-to-many is proved by the constraints.',
  ]);
  expect(profilesJson([{ kind: 'join', profile }], false).joins[0]).toMatchObject({
    grain: ['v'],
    filteredRows: 7,
    sources: [{ mostRepeats: 3 }, { mostRepeats: 1 }],
    steps: [{ declaredCardinality: '1:N', right: { alwaysMatched: true } }],
  });
});

test('a WHERE with a parameter gives no count', async () => {
  expect((await profileSql(fleet, `SELECT 1 FROM ${VOYAGES} WHERE v.days < ?`)).filteredRows).toBeUndefined();
});

test('with no rows, what is proved still appears', async () => {
  const profile = await profileSql(empty, `SELECT 1 FROM ${VOYAGES.replace('JOIN', 'LEFT JOIN')}`);
  expect(profile.steps[0].cardinality).toBe('1:N');
  expect(said(profile)[0]).toBe('One row for each voyage, and for each ship without one · 0 rows');
});

test('a one that only the rows show names the constraint that would promise it', async () => {
  expect(said(await profileSql(fleet, 'SELECT 1 FROM signal g JOIN ship s USING (call_sign)'))).toEqual([
    'One row for each signal in this data, though the constraints allow one for each pair of signal and ship · 3 rows',
    'Each ship appears up to 2 times.',
    'Many-to-one is only observed: the constraints allow many-to-many. UNIQUE (call_sign) on ship would close the gap.',
  ]);
});

test('a constraint that the table would refuse is not named', async () => {
  const twins = makeSqlite(`${SCHEMA} INSERT INTO ship (call_sign) VALUES ('a'), ('b'), ('b');
    INSERT INTO signal (call_sign) VALUES ('a'), ('a');`);
  const [step] = (await profileSql(twins, 'SELECT 1 FROM signal g JOIN ship s USING (call_sign)')).steps;
  expect([step.cardinality, step.missingKeys]).toEqual(['N:1', undefined]);
});

test("one join's highlights follow each query's columns, and leave out what is dismissed", async () => {
  const service = new LocalService({ dialect: 'sqlite', path: fleet });
  const lines = async (items, settings?) =>
    (await profileSql(service, `SELECT ${items} FROM ${VOYAGES}`, settings)).highlights
      .filter(({ kind }) => kind !== 'key')
      .map(({ statement }) => plainText(statement));
  const created = 'Constant only in this join: s.afloat';
  expect(await lines('v.days')).toEqual([created]);
  expect(await lines('s.port, s.coast')).toEqual([created, 's.port → s.coast holds in ship alone']);
  const ignore = [{ code: 'transitive-dependency', subject: 'ship.port' }];
  expect(await lines('s.port, s.coast', { ignore })).toEqual([created]);
  await service.close();
});

test('a branch that stands in for an unknown condition promises nothing', async () => {
  const { steps, assumed } = await profileSql(
    fleet,
    'SELECT 1 FROM voyage v JOIN ship s ON s.id = v.ship_id OR s.port = ?',
  );
  expect([steps[0].cardinality, steps[0].declaredCardinality, assumed.length]).toEqual(['N:1', 'N:M', 1]);
});

test('a column that depends on a parameter is not called constant', async () => {
  const profile = await profileSql(
    fleet,
    'SELECT * FROM (SELECT id, port = ? AS home FROM ship) s JOIN voyage v USING (id)',
  );
  expect(profile.dependencies.map(({ rhs }) => profile.columns[rhs])).not.toContain('s.home');
  expect(profile.dependencyCount).toBe(profile.dependencies.length);
});

test('a row is named in the singular', () => {
  expect(['order_lines', 'Salaries', 'address', 'status', 'data'].map(rowName)).toEqual([
    'order_line',
    'Salary',
    'address',
    'status',
    'data',
  ]);
});

test('a join that has no rows without its parameter still gets what is proved', async () => {
  const profile = await profileSql(fleet, 'SELECT 1 FROM voyage v JOIN ship s ON s.id = v.ship_id + ?');
  expect(profile).toMatchObject({
    status: 'partial',
    reason: expect.stringContaining('parameter'),
    grain: [0],
  });
  expect(profilesJson([{ kind: 'join', profile }], false).joins[0].rows).toBeUndefined();
});
