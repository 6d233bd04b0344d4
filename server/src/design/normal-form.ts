import { groupBy, isSubset } from '../core/collections';
import type { TableReview } from '../core/review';
import { namesAt } from '../core/tables';
import { count } from '../core/words';
import type { Key } from './analysis';
import { columnsOf } from './calculations/formulas';
import { listedAt, listedWithVerb } from './labels';
import type { TableFacts } from './table-facts';

/** A dependency whose left side is no key. */
export interface Violation {
  lhs: number[];
  rhs: number[];
  repeatedGroups: number;
  exceptions: number;
}

/** From a foreign key to its copies, then the table's own, exact or near. */
export function violationsOf({ references, dependencies, hiddenViolations }: TableFacts): Violation[] {
  const copied = references.flatMap(({ child, copies }) => {
    const rhs = copies.filter(({ determined, exceptions }) => determined || exceptions > 0);
    return [...groupBy(rhs, ({ determined }) => determined)].map(([determined, alike]) => ({
      lhs: child.key,
      rhs: alike.map(({ copy }) => copy),
      repeatedGroups: alike[0].repeatedGroups,
      exceptions: determined ? 0 : Math.max(...alike.map(({ exceptions }) => exceptions)),
    }));
  });
  const own = dependencies.map((dependency) => ({ ...dependency, rhs: dependency.direct }));
  return [...copied, ...own, ...hiddenViolations].filter(({ repeatedGroups }) => repeatedGroups > 0);
}

/** The highest normal form that no well-supported dependency breaks, and what breaks the next. */
export function normalFormOf(facts: TableFacts): Pick<TableReview, 'normalForm' | 'obstacle'> {
  const { table, keys, derivedColumns } = facts;
  const calculated = derivedColumns.map(({ column, formula, exceptions }) => ({
    lhs: columnsOf(formula),
    rhs: [column],
    exceptions,
  }));
  const violations = [
    ...violationsOf(facts),
    ...calculated.filter(({ lhs }) => !keys.some(({ columns }) => isSubset(columns, lhs))),
  ];
  const stated = ({ lhs, rhs, exceptions }: Omit<Violation, 'repeatedGroups'>): string =>
    `${listedWithVerb(table, lhs, 'determine')} ${listedAt(table, rhs)}` +
    (exceptions > 0 ? ` in all but ${count(exceptions, 'row')}` : '');

  for (const violation of violations) {
    const key = splitKey(violation, keys);
    if (!key) continue;
    const columns = namesAt(table, key.columns).join(', ');
    return {
      normalForm: '1NF',
      obstacle: `Not in 2NF: ${stated(violation)}, without the rest of the key (${columns}).`,
    };
  }
  const transitive = violations.find(({ rhs }) => rhs.some((column) => !isPrime(column, keys)));
  if (transitive)
    return { normalForm: '2NF', obstacle: `Not in 3NF: ${stated(transitive)}, without being a key.` };
  if (violations.length === 0) return facts.inconclusive ? {} : { normalForm: 'BCNF' };
  return {
    normalForm: '3NF',
    obstacle: `Not in BCNF: ${stated(violations[0])}, part of a key, without being a key.`,
  };
}

function isPrime(column: number, keys: readonly Key[]): boolean {
  return keys.some(({ columns }) => columns.includes(column));
}

/** The composite key of which the left side is a part, if it determines a column outside every key. */
export function splitKey(
  { lhs, rhs }: Pick<Violation, 'lhs' | 'rhs'>,
  keys: readonly Key[],
): Key | undefined {
  if (rhs.every((column) => isPrime(column, keys))) return undefined;
  return keys.find(({ columns }) => isSubset(lhs, columns));
}
