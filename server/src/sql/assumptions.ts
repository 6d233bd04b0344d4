// What only the application knows, and so what must be assumed to measure a query.
import type { Expression } from './ast';
import type { Source } from './blocks';
import { hasParameter } from './expressions';

/** Whether what is measured of it rests on a filter that is left out, or on a `param` directive. */
export function isAssumed(expression: Expression): boolean {
  return hasParameter(expression);
}

export function isSourceAssumed({ query, range }: Source): boolean {
  return query !== undefined && isAssumed({ kind: 'subquery', query, range });
}
