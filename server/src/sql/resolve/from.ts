// The join tree of a block, and what USING and NATURAL make of its columns.
import type { Range } from '../../core/range';
import type { Expression, FromItem, JoinClause } from '../ast';
import type { Join, JoinTree, SourceColumn } from '../blocks';
import { conjunctsOf } from '../expressions';
import { uniqueNamer } from '../names';
import { columnsNamed, expressionOf, noteUse, plainColumn } from './columns';
import { resolveExpression } from './expression';
import type { Column, Relation, Scope } from './scope';
import { resolveSource } from './source';

interface Node {
  tree: JoinTree;
  relation: Relation;
}

export interface ResolvedFrom extends Node {
  /** The second pass, since SQLite's ON can use every source and the aliases of the select list. */
  resolveConditions(scope: Scope): void;
}

export function resolveFrom(from: FromItem, scope: Scope): ResolvedFrom {
  const { catalog } = scope.context;
  const unique = uniqueNamer(catalog.caseSensitiveTables ? (name) => name : undefined);
  const earlier: Relation = { sources: [], columns: [] };
  const pending: { join: Join; on: Expression; operands: Relation }[] = [];

  const visit = (item: FromItem): Node => {
    if (item.kind !== 'join') {
      const named = resolveSource(item, { ...scope, relation: earlier });
      const { source } = named;
      const columns = source.columns.map(plainColumn);
      const written = source.alias;
      source.alias = unique(written);
      // Tables of one name from two databases are the only repeats that MySQL allows.
      if (source.alias !== written && catalog.syntax.dialect === 'mysql' && item.alias) {
        scope.problems.push(`The alias ${item.alias.text} is used twice`);
      }
      earlier.sources.push(named);
      earlier.columns.push(...columns);
      return { tree: { kind: 'source', source }, relation: { sources: [named], columns } };
    }
    const [left, right] = [visit(item.left), visit(item.right)];
    const { kind, type, written, keyword, conditionKeyword, conditionRange } = item;
    const join: Join = {
      kind,
      type,
      written,
      keyword,
      conditionKeyword,
      conditionRange,
      left: left.tree,
      right: right.tree,
      conditions: [],
    };
    if (type === 'right' || type === 'full') pad(left.relation);
    if (type === 'left' || type === 'full') pad(right.relation);
    const relation = {
      sources: [...left.relation.sources, ...right.relation.sources],
      columns: pairColumns(item, join, left.relation, right.relation, scope),
    };
    if (item.on) pending.push({ join, on: item.on, operands: relation });
    return { tree: join, relation };
  };

  const resolveConditions = (whole: Scope): void => {
    for (const { join, on, operands } of pending) {
      const relation = catalog.syntax.dialect === 'sqlite' ? reachOfOn(operands, whole.relation) : operands;
      join.conditions = conjunctsOf(resolveExpression(on, { ...whole, relation }));
    }
  };
  return { ...visit(from), resolveConditions };
}

/** SQLite's ON reaches every source. A name that its own operands have is theirs, or else ambiguous. */
function reachOfOn(operands: Relation, whole: Relation): Relation {
  if (operands.sources.length === whole.sources.length) return whole;
  const own = new Set(operands.sources.map(({ source }) => source));
  const names = new Set(operands.columns.map(({ name }) => name.toLowerCase()));
  const others = whole.columns.filter(
    ({ name, leftmost }) => !own.has(leftmost.source) && !names.has(name.toLowerCase()),
  );
  return { sources: whole.sources, columns: [...operands.columns, ...others] };
}

function pad({ sources }: Relation): void {
  for (const { source } of sources) source.padded = true;
}

/** Adds the conditions of USING or NATURAL to `join`, and gives the columns that it has. */
function pairColumns(
  clause: JoinClause,
  join: Join,
  left: Relation,
  right: Relation,
  scope: Scope,
): Column[] {
  const isSqlite = scope.context.catalog.syntax.dialect === 'sqlite';
  const merged = new Map<Column, Column>();
  const absorbed = new Set<Column>();
  // MySQL turns a RIGHT JOIN round, and with it the order of the columns.
  const turned = !isSqlite && join.type === 'right';
  for (const { name, range } of sharedNames(clause, left, right)) {
    const [ours, theirs] = [left, right].map((side) => findShared(name, side, scope));
    if (!ours || !theirs || merged.has(turned ? theirs : ours)) continue;
    const operands = { left: expressionOf(ours, range), right: expressionOf(theirs, range) };
    join.conditions.push({ kind: 'binary', operator: '=', ...operands, range });
    (join.using ??= []).push(ours.name);
    checkComparable(ours, theirs, scope);
    const values = [
      ...(join.type === 'right' ? [] : ours.values),
      ...(join.type === 'right' || join.type === 'full' ? theirs.values : []),
    ];
    merged.set(turned ? theirs : ours, { ...ours, values });
    absorbed.add(turned ? ours : theirs);
    const column = ours.leftmost;
    if (clause.using)
      noteUse({ kind: 'column', qualifier: [], name: { text: name, range }, column }, column, scope);
  }
  const all =
    turned && merged.size > 0 ? [...right.columns, ...left.columns] : [...left.columns, ...right.columns];
  const kept = all.filter((column) => !absorbed.has(column));
  if (isSqlite) return kept.map((column) => merged.get(column) ?? column);
  return [
    ...kept.flatMap((column) => merged.get(column) ?? []),
    ...kept.filter((column) => !merged.has(column)),
  ];
}

function sharedNames(clause: JoinClause, left: Relation, right: Relation): { name: string; range: Range }[] {
  if (clause.written !== 'natural')
    return (clause.using ?? []).map(({ text, range }) => ({ name: text, range }));
  const onRight = new Set(right.columns.map(({ name }) => name.toLowerCase()));
  const shared = left.columns.filter(({ name }) => onRight.has(name.toLowerCase()));
  return shared.map(({ name }) => ({ name, range: clause.keyword }));
}

function findShared(name: string, side: Relation, scope: Scope): Column | undefined {
  const columns = columnsNamed(side.columns, name);
  const aliases = side.sources.map(({ source }) => source.alias);
  if (columns.length === 0)
    scope.problems.push(`USING names ${name}, which is not in ${aliases.join(' or ')}`);
  // SQLite takes the leftmost.
  if (columns.length > 1 && scope.context.catalog.syntax.dialect === 'mysql') {
    scope.problems.push(`The shared column ${name} is ambiguous: several of ${aliases.join(', ')} have it`);
  }
  return columns[0];
}

/** SQLite compares a merged column by rules of its first table, which a written COALESCE cannot copy. */
function checkComparable(ours: Column, theirs: Column, scope: Scope): void {
  const isMerged = [ours, theirs].some(({ values, leftmost }) => values.length > 1 || values[0] !== leftmost);
  if (!isMerged || scope.context.catalog.syntax.dialect === 'mysql') return;
  const kindOf = ({ base }: SourceColumn): string =>
    `${base?.column.family} ${base?.column.collation?.toUpperCase() ?? 'BINARY'}`;
  const kinds = new Set([ours.leftmost, ...ours.values, ...theirs.values].map(kindOf));
  if (kinds.size > 1) {
    scope.problems.push(
      `${ours.name} is merged by a RIGHT or FULL JOIN and joined again with another type or collation, which is not supported`,
    );
  }
}
