// The edges of a join along which each row of one table refers to one row of another.
import type { TableInfo } from '../core/catalog';
import { isSubset, obtain } from '../core/collections';
import type { Range } from '../core/range';
import { namesAt, refersTo } from '../core/tables';
import type { EncodedTable } from '../db/database';
import type { JoinView } from '../profile/data';
import type { PlanStep } from '../profile/plan';
import type { Source } from '../sql/blocks';
import { equalitiesIn } from '../sql/conditions';
import { isNamedAfter } from './name-hints';
import { isUnique } from './row-groups';

export interface TableKey {
  table: TableInfo;
  /** Positions among the table's columns; those of a child and its parent pair up in order. */
  key: number[];
}

export interface LinkEnd extends TableKey {
  source: Source;
}

export interface Edge {
  view: JoinView;
  child: LinkEnd;
  /** Its key is unique in the data. */
  parent: LinkEnd;
}

/** The rows of two tables, of which each in the child has at most one partner in the parent. */
export interface Pairing {
  child: TableKey & { encoded: EncodedTable };
  parent: TableKey & { encoded: EncodedTable };
  /** For each child row, its parent row or -1. */
  parentRows(): Int32Array;
}

export function pairingOf(edge: Edge): Pairing {
  const end = ({ table, key, source }: LinkEnd): Pairing['child'] => ({
    table,
    key,
    encoded: edge.view.table(source),
  });
  return { child: end(edge.child), parent: end(edge.parent), parentRows: () => parentRowsOf(edge) };
}

/** An edge as a query states it. */
export interface Link extends Edge {
  step: PlanStep;
  /** The first equality between the two. */
  range: Range;
}

export function linksOf(view: JoinView): Link[] {
  const edges = new Map<string, { step: PlanStep; range: Range; first: LinkEnd; second: LinkEnd }>();
  for (const step of view.plan.steps) {
    for (const { left, right, condition } of equalitiesIn(step.conditions)) {
      const [a, b] = [left, right].sort((x, y) => x.source.index - y.source.index);
      const [first, second] = [endAt(a.source), endAt(b.source)];
      // A rowid is no column of its table.
      if (!first || !second || !a.base || !b.base) continue;
      const id = `${a.source.index} ${b.source.index}`;
      const edge = obtain(edges, id, () => ({ step, range: condition.range, first, second }));
      edge.first.key.push(a.index);
      edge.second.key.push(b.index);
    }
  }
  return [...edges.values()].flatMap(({ step, range, first, second }) => {
    if (first.table === second.table && isSubset(first.key, second.key)) return [];
    const link = [
      { view, step, range, child: first, parent: second },
      { view, step, range, child: second, parent: first },
    ]
      .sort(likelierFirst)
      .find(({ parent }) => isUnique(parent.key.map((index) => view.table(parent.source).columns[index])));
    return link ? [link] : [];
  });
}

function endAt(source: Source): LinkEnd | undefined {
  return source.table?.kind === 'table' ? { source, table: source.table, key: [] } : undefined;
}

export function keyNames({ table, key }: TableKey): string[] {
  return namesAt(table, key);
}

export function isDeclared(child: TableKey, parent: TableKey): boolean {
  const [childNames, parentNames] = [keyNames(child), keyNames(parent)];
  return child.table.foreignKeys.some(
    (key) =>
      refersTo(key, parent.table) &&
      key.columns.every((name, i) =>
        childNames.some((other, j) => other === name && parentNames[j] === key.parentColumns[i]),
      ),
  );
}

/** Decides the direction of a one-to-one edge, whichever way round the query names its tables. */
function likelierFirst(a: Link, b: Link): number {
  const owned = ({ parent }: Link): number =>
    Number(keyNames(parent).some((name) => isNamedAfter(name, parent.table.name)));
  const parentRows = ({ view, parent }: Link): number => view.table(parent.source).rows;
  return (
    Number(isDeclared(b.child, b.parent)) - Number(isDeclared(a.child, a.parent)) ||
    owned(b) - owned(a) ||
    parentRows(b) - parentRows(a) ||
    (a.parent.table.name < b.parent.table.name ? -1 : 1)
  );
}

const parentRowsByEdge = new WeakMap<Edge, Int32Array>();

/** For each row of the child's table, the parent row that the join gives it, or -1. */
export function parentRowsOf(edge: Edge): Int32Array {
  return obtain(parentRowsByEdge, edge, () => findParentRows(edge));
}

function findParentRows({ view, child, parent }: Edge): Int32Array {
  const projection = view.project([child.source, parent.source]);
  const [children, parents] = [projection.rows(child.source), projection.rows(parent.source)];
  const parentRows = new Int32Array(view.table(child.source).rows).fill(-1);
  for (let i = 0; i < projection.length; i++) {
    if (children[i] >= 0 && parents[i] >= 0) parentRows[children[i]] = parents[i];
  }
  return parentRows;
}
