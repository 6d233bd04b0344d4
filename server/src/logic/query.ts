// The result of a whole query: its terms, their set operations, and LIMIT.
import type { Query, QueryTerm } from '../sql/ast';
import { anyRows, extended, identifiedBy, neverNullIn, strict, type Relation } from './relation';
import { Scope, type Pass, type Rows, type Value } from './scope';
import { resultOfSelect } from './select';
import { commonKind, kindPassedOn, UNKNOWN_KIND, type ValueKind } from './value-kinds';

export interface Result {
  relation: Relation;
  values: Value[];
}

/** `rows` are those of the source that reads it. Undefined where the query is not understood. */
export function resultOfQuery(query: Query, rows: Rows, pass: Pass): Result | undefined {
  if (query.problem) return undefined;
  pass.open.add(query);
  const terms = query.terms.map((term) => resultOfTerm(term, rows, pass));
  pass.open.delete(query);
  if (!terms.every((term) => term !== undefined)) return undefined;
  if (terms.length === 0 || terms.some(({ values }) => values.length !== terms[0].values.length))
    return undefined;

  const result = terms.length === 1 ? terms[0] : compound(terms, query.operators, rows, pass);
  const [most] = query.limit;
  if (most?.kind !== 'literal' || most.type !== 'number' || !['0', '1'].includes(most.value)) return result;
  return {
    ...result,
    relation: extended(result.relation, { dependencies: [strict([], result.relation.row)] }),
  };
}

export function unknownResult(width: number, rows: Rows): Result {
  const { relation, values } = ownRows(Array<ValueKind>(width).fill(UNKNOWN_KIND), rows);
  return { relation: identifiedBy(relation, rows), values };
}

function resultOfTerm(term: QueryTerm, rows: Rows, pass: Pass): Result | undefined {
  if (term.kind === 'nested') return resultOfQuery(term.query, rows, pass);
  if (term.kind !== 'values') {
    const select = term.resolved;
    const isUnderstood = select?.kind === 'select' && !select.problem && !select.resultProblem;
    return isUnderstood
      ? resultOfSelect(select, rows, new Scope(pass, select.sources, rows.path))
      : undefined;
  }
  const scope = new Scope(pass, [], rows.path);
  const [first = []] = term.rows;
  if (term.rows.some((row) => row.length !== first.length)) return undefined;
  const result = ownRows(
    first.map((_, position) => commonKind(term.rows.map((row) => scope.kindOf(row[position])))),
    rows,
  );
  const dependencies = term.rows.length === 1 ? [strict([], result.relation.row)] : [];
  return { ...result, relation: extended(result.relation, { dependencies }) };
}

function compound(terms: Result[], operators: string[], rows: Rows, pass: Pass): Result {
  const { dialect } = pass.catalog.syntax;
  const kinds = terms[0].values.map((_, position) =>
    commonKind(terms.map(({ values }) => kindPassedOn(values[position].kind, dialect))),
  );
  const isUnion = (operator: string): boolean => operator.startsWith('UNION');
  // Where types differ, the values may be converted after they were told apart.
  const areAlike = kinds.every(
    ({ holds, affinity }) => affinity !== 'unknown' && (holds !== 'unknown' || !!affinity),
  );
  const { relation, values } = areAlike && !operators.some(isUnion) ? terms[0] : ownRows(kinds, rows);
  // MySQL binds INTERSECT tighter, so that the last to be written need not be the last to run.
  const last = dialect === 'mysql' ? operators.findLast((each) => !each.startsWith('INTERSECT')) : undefined;
  const isDistinct = !(last ?? operators.at(-1)!).endsWith('ALL');
  const present = terms.map((term) => neverNullIn(term.relation));
  const isPresent = (position: number): boolean =>
    terms.every((term, index) => present[index].has(term.values[position].attribute));
  const attributes = values.map(({ attribute }) => attribute);
  return {
    relation: extended(relation, {
      dependencies: isDistinct && areAlike ? [strict(attributes, relation.row)] : [],
      presence: [{ from: [], to: attributes.filter((_, position) => isPresent(position)) }],
    }),
    values: values.map((value, position) => ({ ...value, kind: kinds[position] })),
  };
}

function ownRows(kinds: readonly ValueKind[], rows: Rows): Result {
  const values = kinds.map((kind): Value => ({
    attribute: {},
    kind,
    lineage: { kind: 'unknown', rows: [rows] },
  }));
  return {
    relation: anyRows(
      {},
      values.map(({ attribute }) => attribute),
    ),
    values,
  };
}
