// What only the application knows, and so what must be left out or assumed to measure a query.
import { obtain } from '../core/collections';
import { Ties } from '../core/ties';
import type { Expression, Query } from './ast';
import type { JoinTree, ResolvedSelect, Source } from './blocks';
import { columnsIn, conjunctsOf, nodesIn } from './expressions';
import { CHANGING_FUNCTIONS, SQLITE_DATE_FUNCTIONS } from './functions';
import { UNKNOWN_REST } from './templates';

/** The first part of it that has no value here: a parameter, a placeholder, the clock and the like. */
export function unknownIn(expression: Expression): Expression | undefined {
  return nodesIn(expression).find(isUnknown);
}

/** Whether what is measured of it rests on a filter that is left out, or on a `param` directive. */
export function isAssumed(expression: Expression): boolean {
  return nodesIn(expression).some((node) => node.kind === 'parameter' || isUnknown(node));
}

export function isSourceAssumed(source: Source): boolean {
  return assumptionsOfSource(source).length > 0;
}

function isUnknown(node: Expression): boolean {
  if (node.kind === 'parameter') return !node.value;
  if (node.kind === 'unknown') return node.placeholder !== undefined;
  return node.kind === 'column' ? node.column?.unmeasured === true : node.external === true;
}

/**
 * The conjuncts to measure with. One that alone ties two sources cannot go, as that would make a cross product:
 * its known alternatives stand in for it, or else it stays and is refused.
 */
export function withoutUnknowns(conjuncts: readonly Expression[], select: ResolvedSelect): Expression[] {
  if (!conjuncts.some(unknownIn)) return [...conjuncts];
  const ties = new Ties<Source>();
  for (const filter of filtersOf(select)) if (!unknownIn(filter)) ties.tieAll(tablesIn(filter));
  const isOnlyTie = (conjunct: Expression): boolean =>
    new Set(tablesIn(conjunct).map((source) => ties.leaderOf(source))).size > 1;
  return conjuncts.flatMap((conjunct) => {
    if (!unknownIn(conjunct)) return conjunct;
    if (!isOnlyTie(conjunct)) return [];
    const known = knownAlternatives(conjunct);
    return known && isOnlyTie(known) ? known : conjunct;
  });
}

/** Without a source that only holds the parameters, as in `WITH given AS (SELECT ? AS id)`. */
function tablesIn(expression: Expression): Source[] {
  return columnsIn(expression).flatMap(({ source, unmeasured }) =>
    unmeasured && !source.query?.blocks ? [] : source,
  );
}

function knownAlternatives(node: Expression): Expression | undefined {
  if (!unknownIn(node)) return node;
  if (node.kind !== 'binary' || (node.operator !== 'OR' && node.operator !== 'AND')) return undefined;
  const [left, right] = [node.left, node.right].map(knownAlternatives);
  return left && right ? { ...node, left, right } : (left ?? right);
}

function filtersOf({ from, where, having }: ResolvedSelect): Expression[] {
  const inTree = (tree?: JoinTree): Expression[] =>
    tree?.kind === 'join' ? [...inTree(tree.left), ...inTree(tree.right), ...tree.conditions] : [];
  return [
    ...inTree(from),
    ...[where?.condition, having].flatMap((clause) => (clause ? conjunctsOf(clause) : [])),
  ];
}

/** Whether its ORDER BY and LIMIT cannot be evaluated. */
export function hasUnknownEnding({ orderBy, limit }: Query): boolean {
  return [...orderBy.map(({ expression }) => expression), ...limit].some(unknownIn);
}

/** A sentence for each thing that is assumed where these filters are left out or given values. */
export function assumptionsOfFilters(filters: readonly Expression[], place = ''): string[] {
  return filters.flatMap((filter) => {
    const unknown = unknownIn(filter);
    if (!unknown) return givenValuesIn(filter);
    const columns = columnsIn(filter).filter(({ unmeasured, isRowid }) => !unmeasured && !isRowid);
    const names = columns.slice(0, 3).map(({ source, name }) => `${source.alias}.${name}`);
    const subject = names.length > 0 ? `The filter on ${names.join(', ')}` : 'A filter';
    return `${subject}${place} is left out, because it depends on ${causeOf(unknown)}.`;
  });
}

export function assumptionsOfSource(source: Source): string[] {
  if (source.table && source.args)
    return [`The search of ${source.alias} is left out, so all its rows count.`];
  const query = source.query ?? source.relaxedView;
  if (!query) return assumptionsOfFilters(source.args ?? []);
  const name = source.table?.name ?? source.cte?.name.text ?? source.alias;
  const filled = `${name} is taken to hold the values that the script inserts, as they are written.`;
  return [...(source.cte?.isFilled ? [filled] : []), ...assumptionsOfQuery(query, name)];
}

export const OPEN_ENDED =
  'Only the SQL that is written here is measured, without what is filled in or added later.';

const known = new WeakMap<Query, string[]>();

/** What is assumed where a query is printed `relaxed`. */
export function assumptionsOfQuery(query: Query, name: string): string[] {
  return obtain(known, query, () => {
    // A recursive CTE meets itself among its sources.
    known.set(query, []);
    const sentences = query.terms.flatMap((term) => {
      if (term.kind === 'nested') return assumptionsOfQuery(term.query, name);
      if (term.kind === 'values') return term.rows.flat().flatMap(givenValuesIn);
      return term.resolved ? assumptionsOfSelect(term.resolved, name) : [];
    });
    if (query.limit.length > 0 && hasUnknownEnding(query))
      sentences.push(`The LIMIT in ${name} is left out, because the rows that it keeps are not known.`);
    return [...new Set([...sentences, ...query.limit.flatMap(givenValuesIn)])];
  });
}

function assumptionsOfSelect(select: ResolvedSelect, name: string): string[] {
  const columns = select.select.flatMap(({ expression, name: column }) => {
    const unknown = unknownIn(expression);
    return unknown
      ? `${name}.${column} is not measured, because it depends on ${causeOf(unknown)}.`
      : givenValuesIn(expression);
  });
  return [
    ...select.sources.flatMap(assumptionsOfSource),
    ...assumptionsOfFilters(filtersOf(select), ` in ${name}`),
    ...columns,
    ...(select.groupBy?.items ?? []).flatMap(({ expression }) => givenValuesIn(expression)),
    ...(select.openEnded ? [OPEN_ENDED] : []),
  ];
}

function givenValuesIn(expression: Expression): string[] {
  return nodesIn(expression).flatMap((node) =>
    node.kind === 'parameter' && node.given ? `${node.name} is taken to be ${node.given}.` : [],
  );
}

/** For a node that `unknownIn` gave. */
export function causeOf(node: Expression): string {
  switch (node.kind) {
    case 'parameter':
      return node.name === '?' ? 'a parameter' : `the parameter ${node.name}`;
    case 'unknown':
      return node.placeholder && node.placeholder !== UNKNOWN_REST
        ? node.placeholder
        : 'SQL that is filled in later';
    case 'column':
      return `${node.column?.source.alias}.${node.name.text}`;
    case 'call':
      if (node.name === 'DEFAULT') return 'a default';
      if (/^(RAND|UUID)/.test(node.name)) return 'chance';
      if (
        CHANGING_FUNCTIONS.has(node.name) ||
        SQLITE_DATE_FUNCTIONS.has(node.name) ||
        node.name === 'UNIX_TIMESTAMP'
      )
        return 'the clock';
      return node.name === 'MATCH' ? 'a search' : `${node.name}(), which is never run`;
    default:
      return node.kind === 'pattern' && node.operator === 'REGEXP' ? "the application's REGEXP" : 'a search';
  }
}
