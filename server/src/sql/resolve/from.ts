// The join tree of a block, and what USING and NATURAL make of its columns.
import type { Range } from '../../core/range';
import type { Expression, FromItem, JoinClause } from '../ast';
import type { Join, JoinTree, SourceColumn } from '../blocks';
import { columnsIn, conjunctsOf, nodesIn } from '../expressions';
import { foldName, uniqueNamer } from '../names';
import {
  columnsNamed,
  expressionOf,
  isVisible,
  noteUnreadableColumns,
  noteUse,
  plainColumn,
} from './columns';
import { resolveExpression } from './expression';
import { documentCondition } from './json-functions';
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
  const unique = uniqueNamer((name) => (catalog.caseSensitiveTables ? name : foldName(catalog, name)));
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
    join.conditions.push(...documentCondition(join));
    if (
      right.relation.sources.some(({ source }) => source.documentSource) &&
      (right.tree.kind === 'join' || /right|full/.test(type))
    ) {
      scope.problems.push(
        'A table-valued function that reads an earlier table is not supported in this kind of join',
      );
    }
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
      const conditions = conjunctsOf(resolveExpression(on, { ...whole, relation }));
      join.conditions.push(...conditions);
      if (!join.conditions.some(isTie)) noteMissingTie(conditions, whole);
    }
  };
  return { ...visit(from), resolveConditions };
}

function isTie(condition: Expression): boolean {
  return new Set(columnsIn(condition).map(({ source }) => source)).size > 1;
}

/** In an ON that ties nothing, a placeholder is likely to be the condition, or a column of it. */
function noteMissingTie(conditions: Expression[], scope: Scope): void {
  for (const node of conditions.flatMap(nodesIn)) {
    if (node.kind === 'unknown') scope.problems.push(node.reason);
    if (node.kind === 'parameter' && /^\$?\{/.test(node.name))
      scope.open.push(`${node.name} may be a column`);
  }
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
  if (clause.written === 'natural') {
    noteUnreadableColumns(
      [...left.sources, ...right.sources].map(({ source }) => source),
      scope,
    );
  }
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
  const onRight = new Set(right.columns.filter(isVisible).map(({ name }) => name.toLowerCase()));
  const shared = left.columns.filter(isVisible).filter(({ name }) => onRight.has(name.toLowerCase()));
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
