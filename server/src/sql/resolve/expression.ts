import type { Expression, Window } from '../ast';
import { isAggregate, mapChildren } from '../expressions';
import { isExternal } from '../print/gate';
import { resolveColumn } from './columns';
import { withGivenValue } from './parameters';
import { resolveQuery } from './query';
import type { Scope } from './scope';

const NESTED_AS = { exists: 'exists', 'in-query': 'in', subquery: 'scalar' } as const;

/** A copy with its names resolved. What is unknown goes to `scope.problems`. */
export function resolveExpression(expression: Expression, scope: Scope): Expression {
  if (expression.kind === 'column') return resolveColumn(expression, scope);
  const resolved = resolveParts(expression, scope);
  return isExternal(resolved, scope.context.catalog) ? { ...resolved, external: true } : resolved;
}

function resolveParts(expression: Expression, scope: Scope): Expression {
  if (expression.kind === 'parameter') return withGivenValue(expression, scope.context);
  if (expression.kind === 'unknown') {
    (expression.placeholder === undefined ? scope.problems : scope.open).push(expression.reason);
  }
  // A window's expressions are resolved once for each use, but a query only once.
  if ('query' in expression && !scope.context.outputs.has(expression.query)) {
    const { query } = expression;
    const { problem, open } = resolveQuery(query, { context: scope.context, ctes: scope.ctes, outer: scope });
    if (problem) scope.problems.push(problem);
    if (open) scope.open.push(open);
    scope.nested.push({ query, as: NESTED_AS[expression.kind] });
  }
  if (expression.kind !== 'call') return mapChildren(expression, (child) => resolveExpression(child, scope));
  const call = { ...expression, over: expression.over && mergeWindow(expression.over, scope) };
  const inner = { ...scope };
  // A window cannot be used within a window, and an aggregate reads columns rather than aliases.
  if (call.over) inner.windows = new Map();
  if (scope.aliases && isAggregate(call)) inner.aliases = { ...scope.aliases, first: false };
  return mapChildren(call, (child) => resolveExpression(child, inner));
}

function mergeWindow(window: Window, scope: Scope): Window {
  let merged = window;
  for (let steps = scope.windows.size; merged.base !== undefined; steps--) {
    const base = scope.windows.get(merged.base.toLowerCase());
    if (!base || steps === 0) {
      scope.problems.push(`No window is called ${merged.base}`);
      break;
    }
    merged = {
      range: window.range,
      base: base.base,
      partitionBy: [...base.partitionBy, ...merged.partitionBy],
      orderBy: [...base.orderBy, ...merged.orderBy],
      frame: merged.frame ?? base.frame,
    };
  }
  return merged;
}
