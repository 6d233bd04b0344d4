// What the declared references say about repeats, for when there are no rows to ask.
import type { Severity } from '../core/rule-codes';
import { Ties } from '../core/ties';
import { meaningOf, type Term } from '../logic/meaning';
import { isReferencing, originOf } from '../logic/references';
import type { Source, SourceColumn } from '../sql/blocks';
import { conditionsOf, equalitiesIn, ownSources, plainColumns } from '../sql/conditions';
import { findNamed } from '../sql/names';
import { keysOf, sourcesNamedIn, type Call } from './aggregates';
import { isSelective } from './nesting';
import { columnsToHold } from './rows/result-rows';
import type { BlockContext } from './rule';

export interface ToMany {
  /** Several of its rows can refer to one parent. */
  child: Source;
  /** Set where a filter may leave one child for each parent, as `is_primary = 1` does. */
  severity?: Severity;
}

/** A source that declared one-to-many references let have several rows where `given` has one value. */
export function declaredToMany(given: readonly Term[], context: BlockContext): ToMany | undefined {
  const { block, catalog } = context;
  const known = meaningOf(block, catalog).determinedBy(given, { loosely: true, notNull: given });
  const conditions = conditionsOf(block);
  const equalities = equalitiesIn(conditions);
  const links = equalities.flatMap(({ left, right, condition }) => [
    { column: left, to: right, condition },
    { column: right, to: left, condition },
  ]);
  const branches = new Ties<Source>();
  for (const { left, right } of equalities) {
    if (!known.has(left.source) && !known.has(right.source)) branches.tie(left.source, right.source);
  }
  const filters = conditions.filter((condition) => !equalities.some((each) => each.condition === condition));
  const grouped = plainColumns(given.filter((term) => 'kind' in term));
  const found = block.sources.flatMap((child): ToMany[] => {
    const joining = links.flatMap(({ column, to }) =>
      column.source === child && known.has(to) ? column : [],
    );
    if (known.has(child) || !holdForeignKey(joining, context)) return [];
    // Choosing what the child leads to has the same effect as choosing the child.
    const isInBranch = ({ source }: SourceColumn): boolean => branches.areTied(source, child);
    const isNarrowed =
      isSelective(child, catalog) ||
      joining.some((column) => column.base?.table.kind === 'table' && !isReferencing(column)) ||
      columnsToHold(filters, block).some(isInBranch) ||
      grouped.some(
        (key) => isInBranch(key) && !joining.includes(key) && (key.source !== child || isReferencing(key)),
      );
    return [{ child, severity: isNarrowed ? 'information' : undefined }];
  });
  return found.find(({ severity }) => !severity) ?? found[0];
}

/** The grain of the rows in which the outer joins found their matches: the parents that they keep are not in it. */
export function leavesOf({ block, catalog }: BlockContext): Source[] {
  const meaning = meaningOf(block, catalog);
  const grain = meaning.grain();
  const isParent = (source: Source): boolean =>
    grain.some(
      (child) =>
        child.index > source.index && meaning.determinedBy([child], { notNull: [child] }).has(source),
    );
  return grain.filter((source) => !isParent(source));
}

/** Whether all the columns of some foreign key are among these. */
export function holdForeignKey(columns: readonly SourceColumn[], { catalog }: BlockContext): boolean {
  const origins = columns.flatMap((column) => originOf(column, catalog) ?? []);
  return origins.some(({ table }) =>
    table.foreignKeys.some((key) =>
      key.columns.every((name) => origins.some(({ column }) => column === findNamed(table.columns, name))),
    ),
  );
}

/**
 * The children of one parent that the join pairs with each other, so that a tally of rows counts neither. A tally
 * with a condition on one of them means that one. Pairs that the query compares, or of one table, are meant.
 */
export function crossedBranches(call: Call, context: BlockContext): Source[] {
  const { block } = context;
  const grain = leavesOf(context);
  if (grain.length < 2 || !['COUNT', 'SUM', 'TOTAL'].includes(call.name)) return [];
  const keys = keysOf(call, block);
  const branches = grain.filter((source) => declaredToMany([source, ...keys], context));
  const tables = new Set(grain.map(({ table }, position) => table ?? position));
  const isCompared = [...conditionsOf(block), call].some(
    (part) =>
      equalitiesIn([part]).length === 0 &&
      ownSources(part, block).filter((each) => grain.includes(each)).length > 1,
  );
  if (tables.size < grain.length || isCompared) return [];
  const read = sourcesNamedIn(call, block);
  const meant = branches.filter((source) => read.includes(source));
  return meant.length > 0 ? meant : branches.length === grain.length ? branches : [];
}
