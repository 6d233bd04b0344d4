import { LimitReached } from '../../core/errors';
import type { Expression, Query, QueryTerm } from '../ast';
import type { Block } from '../blocks';
import { foldName, sameName } from '../names';
import { resolveExpression } from './expression';
import { emptyScope, type Environment, type Output, type Scope, type VisibleCte } from './scope';
import { positionOf, resolveSelect } from './select';
import { renamed } from './source';

/** Resolves the query in place, and gives the columns of its result. */
export function resolveQuery(query: Query, around: Environment): Output {
  const { context } = around;
  const { environment, own } = withCtes(query, around);
  const scope = emptyScope(environment);
  const output: Output = { columns: [], problem: query.problem, ctes: environment.ctes };
  for (const [index, term] of query.terms.entries()) {
    const { columns, problem, open } = resolveTerm(term, query, scope);
    // A compound's column is no longer one table's.
    if (index === 0)
      output.columns = query.terms.length > 1 ? columns.map(({ name }) => ({ name })) : columns;
    output.columns = output.columns.map((column, at) =>
      columns[at]?.unmeasured ? { ...column, unmeasured: true } : column,
    );
    output.problem ??= problem;
    output.open ??= open;
    if (columns.length !== output.columns.length) {
      output.problem ??= 'The parts of the compound query have different numbers of columns';
    }
    context.outputs.set(query, output);
  }
  context.outputs.set(query, output);
  if (!isSimple(query)) {
    for (const item of query.orderBy)
      item.expression = resolveCompoundOrder(item.expression, query, output, scope);
  }
  query.limit = query.limit.map((expression) => resolveExpression(expression, scope));
  output.problem ??= scope.problems[0] ?? scope.open[0];
  for (const visible of own) {
    const { cte } = visible;
    context.ctes.push({ cte, reach: query.range, columns: renamed(resolveCte(visible), cte).columns });
  }
  query.blocks = blocksOf(query);
  for (const block of query.blocks ?? []) {
    block.hasLimit ||= query.limit.length > 0;
    block.resultProblem ??= query.problem;
  }
  return output;
}

/** Resolves a CTE when it is first needed, since SQLite lets one use another that follows it. */
export function resolveCte({ cte, environment }: VisibleCte): Output {
  const { outputs, openCtes, limits } = environment.context;
  const broken = (problem: string): Output => ({ columns: [], problem });
  if (openCtes.includes(cte) && (openCtes.at(-1) !== cte || !outputs.has(cte.query))) {
    return broken(`${cte.name.text} is defined in terms of itself`);
  }
  const known = outputs.get(cte.query);
  if (known) return known;
  if (openCtes.length >= limits.nesting) {
    return broken(new LimitReached('Too many CTEs build on one another', 'nesting').message);
  }
  openCtes.push(cte);
  const output = resolveQuery(cte.query, environment);
  openCtes.pop();
  return output;
}

function withCtes(query: Query, around: Environment): { environment: Environment; own: VisibleCte[] } {
  const { context, ctes, outer } = around;
  if (query.ctes.length === 0) return { environment: { context, ctes, outer }, own: [] };
  const byName = new Map<string, VisibleCte>();
  const seeing = (inReach: number): Environment => ({
    context,
    outer,
    ctes: { byName, inReach, outer: ctes },
  });
  const seesAll = query.recursive || context.catalog.syntax.dialect === 'sqlite';
  const own = query.ctes.map((cte, index) => ({
    cte,
    index,
    environment: seeing(seesAll ? Infinity : index),
  }));
  for (const visible of own) byName.set(foldName(context.catalog, visible.cte.name.text), visible);
  return { environment: seeing(Infinity), own };
}

/** Whether ORDER BY belongs to the query's only SELECT. */
function isSimple({ terms }: Query): boolean {
  return terms.length === 1 && terms[0].kind !== 'nested' && terms[0].kind !== 'values';
}

function resolveTerm(term: QueryTerm, query: Query, scope: Scope): Output {
  if (term.kind === 'nested') return resolveQuery(term.query, scope);
  if (term.kind !== 'values') return resolveSelect(term, query, isSimple(query) ? query.orderBy : [], scope);
  term.rows = term.rows.map((row) => row.map((value) => resolveExpression(value, scope)));
  const isSqlite = scope.context.catalog.syntax.dialect === 'sqlite';
  const columns = (term.rows[0] ?? []).map((_, index) => ({
    name: isSqlite ? `column${index + 1}` : `column_${index}`,
  }));
  return { columns };
}

/** A compound is ordered by its own columns, given by position, by name or as a select item was written. */
function resolveCompoundOrder(
  expression: Expression,
  query: Query,
  output: Output,
  scope: Scope,
): Expression {
  if (expression.kind === 'collate') {
    return { ...expression, operand: resolveCompoundOrder(expression.operand, query, output, scope) };
  }
  const { range } = expression;
  const written = ({ range }: Expression): string => scope.context.text.slice(range.start, range.end);
  const name = expression.kind === 'column' && expression.qualifier.length === 0 ? expression.name.text : '';
  const candidates = [
    (positionOf(expression) ?? 0) - 1,
    output.columns.findIndex((column) => sameName(column.name, name)),
    ...query.terms.map((term) =>
      (('resolved' in term && term.resolved?.select) || []).findIndex(
        (item) => sameName(item.name, name) || sameName(written(item.expression), written(expression)),
      ),
    ),
  ];
  const item = candidates.find((index) => index >= 0 && index < output.columns.length);
  if (item !== undefined) return { kind: 'literal', type: 'number', value: String(item + 1), item, range };
  const reason = 'The ORDER BY of a compound query names none of its columns';
  scope.problems.push(reason);
  return { kind: 'unknown', reason, range };
}

function blocksOf(query: Query): Block[] | undefined {
  const blocks = query.terms.flatMap((term) => {
    if (term.kind === 'nested') return term.query.blocks;
    return term.kind !== 'values' && term.resolved?.from ? (term.resolved as Block) : undefined;
  });
  return blocks.length > 0 && blocks.every((block) => block !== undefined) ? blocks : undefined;
}
