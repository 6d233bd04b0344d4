import { LimitReached } from '../../core/errors';
import { Ties } from '../../core/ties';
import { count } from '../../core/words';
import { unknownIn } from '../assumptions';
import type { Assignment, Expression, OrderItem, Query, ResultItem, Select } from '../ast';
import type { Block, JoinTree, ResolvedSelect, SelectItem, SemiJoin, Source } from '../blocks';
import { joinsIn, sourcesOf } from '../conditions';
import { columnsIn, conjunctsOf } from '../expressions';
import { foldName, uniqueNamer } from '../names';
import { expressionOf, noteUnreadableColumns, plainColumn, sourcesNamed, starColumns } from './columns';
import { resolveExpression } from './expression';
import { resolveFrom } from './from';
import { emptyScope, type Environment, type Output, type Scope } from './scope';

/** Sets `select.resolved`, and resolves `orderBy` in place. */
export function resolveSelect(
  select: Select,
  query: Query,
  orderBy: OrderItem[],
  environment: Environment,
): Output {
  const isSqlite = environment.context.catalog.syntax.dialect === 'sqlite';
  const fromScope = { ...emptyScope(environment), windows: select.windows };
  const from = select.from && resolveFrom(select.from, fromScope);
  const scope: Scope = { ...fromScope, relation: from?.relation ?? fromScope.relation, problems: [] };

  const items = resolveItems(select.items, scope);
  if (select.distinct || query.terms.length > 1) checkStars(items, scope);
  const assignments = resolveAssignments(select.assignments, scope);
  const withAliases: Scope = { ...scope, aliases: { items, first: false } };
  const aliasesFirst: Scope = { ...scope, aliases: { items, first: true } };
  // Only SQLite lets ON and WHERE use the aliases of the select list.
  const filterScope = isSqlite ? withAliases : scope;
  from?.resolveConditions({ ...filterScope, problems: fromScope.problems });
  const whereProblems = select.problem ? [select.problem] : [];
  const where = select.where && {
    keyword: select.where.keyword,
    condition: resolveExpression(select.where.condition, { ...filterScope, problems: whereProblems }),
  };
  const groupBy = select.groupBy && {
    ...select.groupBy,
    items: select.groupBy.items.map((item) => ({
      ...item,
      expression: resolveKey(item.expression, withAliases),
    })),
  };
  const having = select.having && resolveExpression(select.having, havingScope(withAliases, groupBy));
  for (const item of orderBy) {
    const isName = withoutCollation(item.expression).kind === 'column';
    item.expression = resolveKey(item.expression, isName ? aliasesFirst : withAliases);
  }

  // Where WHERE supplies a join's condition, what is unknown in it leaves the join unknown.
  const whereJoins = from !== undefined && lacksCondition(from.tree);
  const open = select.open ?? scope.open[0];
  const mayTie = whereJoins && open && !isTied(from.tree, where?.condition) ? open : undefined;
  const problem = select.fromProblem ?? fromScope.problems[0] ?? (whereJoins ? whereProblems[0] : undefined);
  select.unresolved = problem ?? whereProblems[0] ?? scope.problems[0] ?? mayTie;
  const resolved: ResolvedSelect = {
    kind: select.kind,
    range: select.range,
    anchor: select.anchor,
    fromRange: select.fromRange ?? select.anchor,
    sources: scope.relation.sources.map(({ source }) => source),
    from: from?.tree,
    where,
    semiJoins: where ? conjunctsOf(where.condition).flatMap(asSemiJoin) : [],
    distinct: select.distinct,
    select: items,
    groupBy,
    having,
    orderBy: orderBy.map((item) => item.expression),
    hasLimit: false,
    assignments,
    query,
    problem: problem ?? mayTie,
    resultProblem: whereProblems[0] ?? scope.problems[0] ?? open,
    openEnded: open !== undefined,
  };
  select.resolved = resolved;
  if (resolved.from) addBlock(resolved as Block, scope);
  const columns = items.map(({ name, expression }) => ({
    name,
    base: expression.kind === 'column' ? expression.column?.base : undefined,
    ...(unknownIn(expression) && { unmeasured: true }),
  }));
  return { columns, problem: select.unresolved, open };
}

/** Also makes it the parent of the blocks that are nested in it. */
function addBlock(block: Block, { context, nested }: Scope): void {
  context.blocks.push(block);
  for (const { query, as } of nested) {
    // A recursive CTE is its own source, but not its own parent.
    if (context.openCtes.some((cte) => cte.query === query)) continue;
    for (const child of blocksIn(query)) child.parent ??= { block, as };
  }
}

/** The number in `ORDER BY 2`. */
export function positionOf(expression: Expression): number | undefined {
  const isNumber = expression.kind === 'literal' && expression.type === 'number';
  return isNumber && /^\d+$/.test(expression.value) ? Number(expression.value) : undefined;
}

/** MySQL refuses a longer name for a derived table's column. */
const LONGEST_NAME = 60;

function resolveItems(items: ResultItem[], scope: Scope): SelectItem[] {
  const unique = uniqueNamer((name) => foldName(scope.context.catalog, name));
  const { columns: most } = scope.context.limits;
  let total = 0;
  return items.flatMap((item): SelectItem[] => {
    const { range } = item;
    const stars = item.kind === 'star' ? starColumns(item.qualifier, scope) : [];
    // Stars upon stars would double the columns at each level.
    if (stars.length > 0 && (total += stars.length) > most) {
      scope.problems.push(
        new LimitReached(`A query has more than ${count(most, 'column')}`, 'columns').message,
      );
      return [];
    }
    if (item.kind === 'star') {
      if (item.qualifier.length > 0 && sourcesNamed(item.qualifier, scope).length === 0) {
        scope.problems.push(
          `No table or alias is called ${item.qualifier.map(({ text }) => text).join('.')}`,
        );
      }
      return stars.map((column) => ({
        range,
        expression: expressionOf(column, range),
        name: unique(column.name),
        fromStar: true,
      }));
    }
    const expression = resolveExpression(item.expression, scope);
    const alias = item.alias?.text;
    // It may stand for any number of columns.
    if (expression.kind === 'unknown' && alias === undefined) scope.problems.push(expression.reason);
    return [
      { range, expression, alias, name: unique(alias ?? nameOf(item, expression, scope)), fromStar: false },
    ];
  });
}

/** Where whole rows are compared, a star must have all its columns. */
function checkStars(items: SelectItem[], scope: Scope): void {
  const starred = items.flatMap(({ expression, fromStar }) => (fromStar ? columnsIn(expression) : []));
  noteUnreadableColumns([...new Set(starred.map(({ source }) => source))], scope);
}

function nameOf(item: ResultItem & { kind: 'expression' }, resolved: Expression, { context }: Scope): string {
  const isSqlite = context.catalog.syntax.dialect === 'sqlite';
  const written = isSqlite ? withoutCollation(item.expression) : item.expression;
  if (written.kind === 'column') {
    const found = resolved.kind === 'column' ? resolved.column?.name : undefined;
    return found?.toLowerCase() === written.name.text.toLowerCase() ? found : written.name.text;
  }
  const text = context.text.slice(item.range.start, item.range.end);
  if (isSqlite) return text;
  const name = written.kind === 'literal' && written.type === 'string' ? written.value : text;
  return (
    name
      .replace(/[\0\ud800-\udfff]/g, '?')
      .slice(0, LONGEST_NAME)
      .trim() || '?'
  );
}

function resolveAssignments(assignments: Assignment[], scope: Scope): Block['assignments'] {
  // SQLite changes only the first table, and the others are in FROM.
  const sources = scope.relation.sources.slice(0, 1);
  const first = { sources, columns: sources.flatMap(({ source }) => source.columns.map(plainColumn)) };
  const targets = scope.context.catalog.syntax.dialect === 'sqlite' ? { ...scope, relation: first } : scope;
  return assignments.map(({ target, value, range }) => {
    const written = target && resolveExpression(target, targets);
    const column = written?.kind === 'column' ? written.column : undefined;
    return { target: column, value: resolveExpression(value, scope), range };
  });
}

function withoutCollation(expression: Expression): Expression {
  return expression.kind === 'collate' ? withoutCollation(expression.operand) : expression;
}

/** An entry of GROUP BY or ORDER BY, where a number is a position in the select list. */
function resolveKey(key: Expression, scope: Scope): Expression {
  if (key.kind === 'collate') return { ...key, operand: resolveKey(key.operand, scope) };
  const position = positionOf(key);
  if (position === undefined) return resolveExpression(key, scope);
  const item = scope.aliases?.items[position - 1];
  if (item) return { ...item.expression, item: position - 1, range: key.range };
  const reason = `The select list has no column ${position}`;
  return resolveExpression({ kind: 'unknown', reason, range: key.range }, scope);
}

/** In MySQL's HAVING, an alias hides a column unless that column is grouped by. */
function havingScope(scope: Scope, groupBy: Block['groupBy']): Scope {
  if (scope.context.catalog.syntax.dialect === 'sqlite' || !scope.aliases) return scope;
  const grouped = (groupBy?.items ?? []).map(
    ({ expression }) => expression.kind === 'column' && expression.column,
  );
  const isGrouped = (name: string): boolean =>
    grouped.some((column) => column && column.name.toLowerCase() === name.toLowerCase());
  const items = scope.aliases.items.map((item) => ({
    ...item,
    alias: isGrouped(item.name) ? undefined : item.name,
  }));
  return { ...scope, aliases: { items, first: true } };
}

function lacksCondition(tree: JoinTree): boolean {
  if (tree.kind === 'source') return false;
  return tree.conditions.length === 0 || lacksCondition(tree.left) || lacksCondition(tree.right);
}

function isTied(tree: JoinTree, where: Expression | undefined): boolean {
  const ties = new Ties<Source>();
  for (const condition of [
    ...joinsIn(tree).flatMap((join) => join.conditions),
    ...(where ? conjunctsOf(where) : []),
  ]) {
    ties.tieAll(columnsIn(condition).map(({ source }) => source));
  }
  return new Set(sourcesOf(tree).map((source) => ties.leaderOf(source))).size === 1;
}

function asSemiJoin(condition: Expression): SemiJoin[] {
  let test = condition;
  let negated = false;
  for (; test.kind === 'unary' && test.operator === 'NOT'; negated = !negated) test = test.operand;
  if (test.kind === 'in-query') {
    return [{ anti: negated !== test.not, keyword: test.keyword, condition }];
  }
  if (test.kind !== 'exists') return [];
  const keyword = { start: condition.range.start, end: test.keyword.end };
  return [{ anti: negated, keyword, condition }];
}

function blocksIn(query: Query): ResolvedSelect[] {
  return query.terms.flatMap((term) => {
    if (term.kind === 'nested') return blocksIn(term.query);
    return term.kind === 'values' ? [] : (term.resolved ?? []);
  });
}
