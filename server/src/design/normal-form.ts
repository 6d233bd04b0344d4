import type { TableReview } from '../core/review';
import { namesAt } from '../core/tables';
import { isPrime, splitKey, type TableFacts } from './table-facts';
import { listedAt, listedWithVerb } from './labels';
import type { Redundancy } from './redundancy';

/** The highest normal form that no well-supported dependency breaks, and what breaks the next. */
export function normalFormOf(
  facts: TableFacts,
  redundancies: readonly Redundancy[],
): Pick<TableReview, 'normalForm' | 'obstacle'> {
  const { table } = facts;
  const violations = redundancies.filter(({ repeatedGroups }) => repeatedGroups > 0);
  const stated = ({ lhs, rhs }: Redundancy): string =>
    `${listedWithVerb(table, lhs, 'determine')} ${listedAt(table, rhs)}`;

  for (const violation of violations) {
    const key = splitKey(violation, facts);
    if (!key) continue;
    const columns = namesAt(table, key.columns).join(', ');
    return {
      normalForm: '1NF',
      obstacle: `Not in 2NF: ${stated(violation)}, without the rest of the key (${columns}).`,
    };
  }
  const transitive = violations.find(({ rhs }) => rhs.some((column) => !isPrime(column, facts)));
  if (transitive)
    return { normalForm: '2NF', obstacle: `Not in 3NF: ${stated(transitive)}, without being a key.` };
  if (violations.length === 0) return { normalForm: 'BCNF' };
  return {
    normalForm: '3NF',
    obstacle: `Not in BCNF: ${stated(violations[0])}, part of a key, without being a key.`,
  };
}
