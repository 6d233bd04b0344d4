// How often the evidence measure is fooled by chance, and how often it misses a real dependency.
import { expect, test } from 'vitest';
import { LocalService } from '../../server/src/service/local-service';
import { profileSql, reviewDatabase } from '../support/service';
import { makeSqlite } from '../support/sqlite';
import { seededRandom, table } from '../support/tables';

const TABLES = 200;

function choices(seed) {
  const random = seededRandom(seed);
  const below = (size) => Math.floor(random() * size);
  const oneOf = (items) => items[below(items.length)];

  /** Gives values that depend on nothing else: even or skewed, dense or sparse. */
  function independentColumn(rows) {
    const size = oneOf([2, 2, 3, 5, 10, 30, Math.ceil(rows / 2), rows, 5 * rows]);
    const skew = oneOf([1, 1, 2, 4, 10]);
    const nulls = oneOf([0, 0, 0, 0.2, 0.7, 0.95]);
    return () => (random() < nulls ? null : Math.floor(size * random() ** skew));
  }
  return { below, oneOf, independentColumn };
}

/** With a parent, the first column is a foreign key, so that chance copies and orphans are tried too. */
function tableOf(name, rows, columns, keyed, parent?) {
  const definitions = columns.map((_, i) => `c${i} INT${parent && i === 0 ? ` REFERENCES ${parent}` : ''}`);
  return table(name, [...(keyed ? ['id INT PRIMARY KEY'] : []), ...definitions].join(', '), rows, (row) => [
    ...(keyed ? [row] : []),
    ...columns.map((column) => column(row)),
  ]);
}

/** For each table, the dependencies of its review and of its profile's ranked lines. */
async function hintsIn(scripts) {
  const service = new LocalService({
    dialect: 'sqlite',
    path: makeSqlite(`BEGIN; ${scripts.join('')} COMMIT;`),
  });
  try {
    const hints = [];
    for (const { name, findings } of (await reviewDatabase(service)).tables) {
      const { highlights, columns } = await profileSql(service, `SELECT * FROM ${name}`, {
        limits: { leftSide: 2 },
      });
      const ranked = highlights
        .filter(({ kind }) => kind === 'dependency')
        .map(({ lhs, rhs }) => ({ lhs: lhs.map((i) => columns[i]), rhs: rhs.map((i) => columns[i]) }));
      // A random foreign key really has orphans.
      hints.push({ name, reviewed: findings.filter(({ code }) => code !== 'broken-foreign-key'), ranked });
    }
    return hints;
  } finally {
    await service.close();
  }
}

test('at most 1% of tables with independent columns get any hint', async () => {
  const { below, oneOf, independentColumn } = choices(Number(process.env.FUZZ_SEED ?? 1));
  const scripts = Array.from({ length: TABLES }, (_, i) => {
    const rows = oneOf([2, 5, 8, 12, 20, 50, 100, 300, 1000]);
    const columns = Array.from({ length: 2 + below(14) }, () => independentColumn(rows));
    return tableOf(`t${i}`, rows, columns, i % 2 === 0, i > 1 && `t${2 * below(i >> 1)}`);
  });
  const hints = await hintsIn(scripts);
  expect(hints).toHaveLength(TABLES);
  const fooled = hints.filter(({ reviewed, ranked }) => reviewed.length + ranked.length > 0);
  expect(fooled.length, JSON.stringify(fooled)).toBeLessThanOrEqual(0.01 * TABLES);
});

test('at least 95% of dependencies with 20 or more repeated groups are reported', async () => {
  const { below, oneOf, independentColumn } = choices(Number(process.env.FUZZ_SEED ?? 2));
  const scripts = Array.from({ length: TABLES }, (_, i) => {
    const [groups, largest, singles] = [
      oneOf([20, 20, 25, 40, 80]),
      oneOf([2, 3, 6, 20]),
      oneOf([0, 0, 20, 150]),
    ];
    const sizes = [
      ...Array.from({ length: groups }, () => 2 + below(largest - 1)),
      ...Array(singles).fill(1),
    ];
    const values = oneOf([2, 3, 5, 12, 100]);
    const determined = sizes.map(() => below(values));
    const groupOf = sizes.flatMap((size, group) => Array(size).fill(group));
    const others = Array.from({ length: below(12) }, () => independentColumn(groupOf.length));
    return tableOf(
      `t${i}`,
      groupOf.length,
      [(row) => groupOf[row], (row) => determined[groupOf[row]], ...others],
      true,
    );
  });
  const hints = await hintsIn(scripts);
  for (const where of ['reviewed', 'ranked']) {
    const found = hints.filter((hint) =>
      hint[where].some(({ lhs, rhs }) => lhs.join() === `${hint.name}.c0` && rhs.includes(`${hint.name}.c1`)),
    );
    expect(found.length, where).toBeGreaterThanOrEqual(0.95 * TABLES);
  }
});
