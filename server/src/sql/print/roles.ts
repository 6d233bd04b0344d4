import type { Expression, Query, QueryTerm } from '../ast';
import { partsOf } from '../conditions';
import { isAggregate } from '../expressions';

/** What a query may lose: nothing; its unknown filters and LIMIT; or, as a source, its unknown columns too. */
export type Role = 'exact' | 'filter' | 'source';

function readsItself(term: QueryTerm, query: Query): boolean {
  return (
    'resolved' in term &&
    term.resolved !== undefined &&
    term.resolved.sources.some((source) => source.query === query)
  );
}

export function isRecursive(query: Query): boolean {
  return query.terms.some((term) => readsItself(term, query));
}

/** A recursion's filter may be all that ends it. A column decides its steps, and which rows a UNION merges. */
export function roleOfTerm(term: QueryTerm, query: Query, role: Role): Role {
  if (role === 'exact' || readsItself(term, query)) return 'exact';
  return isRecursive(query) || query.operators.some((operator) => operator !== 'UNION ALL') ? 'filter' : role;
}

/** NULL, which must still fold the rows into one where the expression did. */
export function blankFor(expression: Expression): string {
  return partsOf(expression).some(isAggregate) ? 'MAX(NULL)' : 'NULL';
}
