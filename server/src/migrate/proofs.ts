// The conditions that a script tests on the rows as they are when it runs, before it gives anything up.
import type { Dialect, TableInfo } from '../core/catalog';
import { namesAt } from '../core/tables';
import type { Place, TableChange } from './changes';
import { generatesStoredValue } from './formula';
import type { NewKey, Plan } from './plan';
import { Rejoin, type Aliaser } from './rejoin';
import { allFilled, equalities, identical, qualifiedBy, written } from './sql-text';

/** More could pass the limits on the depth of an expression and on the tables in a join. */
const COLUMNS_IN_A_PROOF = 20;

/** True when the joins give back each row of `source`, once, with every value that it is to lose. */
export function keepsEveryValue(
  { table, removed, generations }: TableChange,
  source: string,
  plan: Plan,
  dialect: Dialect,
  aliasFor: Aliaser,
): string[] {
  const rows = (name: string): string => `FROM ${written(name, dialect)} ${aliasFor(table.name)}`;
  const computed = generations.map(
    (generation) =>
      `NOT EXISTS (SELECT 1 ${rows(source)} WHERE NOT (${generatesStoredValue(generation, dialect)}))`,
  );
  const rejoined = inBatches(removed, COLUMNS_IN_A_PROOF).map((columns) => {
    const rejoin = new Rejoin(table, plan, dialect, aliasFor);
    const tests = columns.map((column) => identical(rejoin.stored(column), rejoin.value(column), dialect));
    const lines = [
      `(SELECT COUNT(*) = (SELECT COUNT(*) ${rows(table.name)}) AND COUNT(*) = COUNT(CASE WHEN`,
      `  ${tests.join('\n      AND ')} THEN 1 END)`,
      ...rejoin.from(source),
    ];
    return `${lines.join('\n    ')})`;
  });
  return [...rejoined, ...computed];
}

export function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

export function hasNoOrphans(child: Place, parent: Place, dialect: Dialect, aliasFor: Aliaser): string {
  const [ours, theirs] = [child, parent].map(({ table, columns }) => {
    const alias = aliasFor(table);
    return { from: `${written(table, dialect)} ${alias}`, key: qualifiedBy(alias, columns, dialect) };
  });
  // SQLite's foreign keys convert only the child's value. The plus makes `=` do the same.
  const values = ours.key.map((sql) => (dialect === 'sqlite' ? `+${sql}` : sql));
  return (
    `NOT EXISTS (SELECT 1 FROM ${ours.from} LEFT JOIN ${theirs.from} ON ${equalities(theirs.key, values)}\n` +
    `    WHERE ${allFilled(ours.key)} AND ${theirs.key[0]} IS NULL)`
  );
}

export function isKey({ table, key, isPrimary }: NewKey, dialect: Dialect, aliasFor: Aliaser): string {
  const columns = qualifiedBy('', namesAt(table, key), dialect);
  const rows = isPrimary ? '*' : `CASE WHEN ${allFilled(columns)} THEN 1 END`;
  return `(SELECT COUNT(DISTINCT ${columns.join(', ')}) = COUNT(${rows}) FROM ${aliased(table, dialect, aliasFor)})`;
}

function aliased({ name }: TableInfo, dialect: Dialect, aliasFor: Aliaser): string {
  return `${written(name, dialect)} ${aliasFor(name)}`;
}
