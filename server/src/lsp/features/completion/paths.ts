// The ways that lead on from a source, and what a join along one of them would do.
import type { TableInfo } from '../../../core/catalog';
import { isSubset } from '../../../core/collections';
import { declaredKeys } from '../../../core/tables';
import { count } from '../../../core/words';
import type { Meaning } from '../../../logic/meaning';
import { rowName } from '../../../report/meaning-wording';
import { SEPARATOR } from '../../../report/wording';
import type { Join, Source, SourceColumn } from '../../../sql/blocks';
import { titleOfSource } from '../../../sql/names';
import type { End, Relationship } from '../relationships';

export type Relationships = (table: TableInfo) => Relationship[];

/** A reference, followed in one direction. */
export interface Hop {
  near: End;
  far: End;
  leadsToParent: boolean;
  basis: Relationship['basis'];
}

/** A hop from these columns of a source. */
export interface Path extends Hop {
  source: Source;
  columns: SourceColumn[];
}

const MOST_OWN_COLUMNS_OF_LINK = 2;

/** A CTE or derived table has the references of the columns that it passes on. */
export function pathsFrom(source: Source, relationships: Relationships): Path[] {
  return tablesBehind(source)
    .flatMap((table) => hopsFrom(table, relationships))
    .flatMap((hop) => {
      const columns = columnsAt(hop.near, source.columns);
      return columns ? { ...hop, source, columns } : [];
    });
}

export function tablesBehind({ columns }: Source): TableInfo[] {
  return [...new Set(columns.flatMap(({ base }) => base?.table ?? []))];
}

/** From a table's primary key back to the same rows, which is how a table meets a query over it. */
export function pathsToSelf(source: Source): Path[] {
  return tablesBehind(source).flatMap((table) => {
    const end = { table, columns: table.primaryKey };
    const columns = end.columns.length > 0 && columnsAt(end, source.columns);
    return columns ? { near: end, far: end, leadsToParent: true, basis: 'declared', source, columns } : [];
  });
}

/** Those of the columns that are the end's, if it has them all. */
export function columnsAt<T extends Pick<SourceColumn, 'base'>>(
  end: End,
  among: readonly T[],
): T[] | undefined {
  const columns = end.columns.flatMap(
    (name) => among.find(({ base }) => base?.table === end.table && base.column.name === name) ?? [],
  );
  return columns.length === end.columns.length ? columns : undefined;
}

/** The second hops, where the path leads to a table that is little more than a link between two others. */
export function hopsThrough({ far, leadsToParent }: Path, relationships: Relationships): Hop[] {
  if (leadsToParent) return [];
  const { table } = far;
  return hopsFrom(table, relationships).filter(({ near, leadsToParent }) => {
    if (!leadsToParent || isSubset(near.columns, far.columns)) return false;
    const both = [...far.columns, ...near.columns];
    const own = table.columns.filter(({ name }) => !both.includes(name) && !table.primaryKey.includes(name));
    const isKeyedByBoth =
      hasKeyAmong(table, both) && !hasKeyAmong(table, far.columns) && !hasKeyAmong(table, near.columns);
    return isKeyedByBoth || own.length <= MOST_OWN_COLUMNS_OF_LINK;
  });
}

/** "one-to-many · 2,240 rows · repeats Invoice". `soFar` is the meaning of the join's left side. */
export function effectOf(path: Path, join: Join, soFar: Meaning, farIsUnique = isUnique(path)): string {
  const { source, columns, near, far, leadsToParent, basis } = path;
  // Only the data may vouch for a parent's key, and then its columns stand for its row.
  const identity = !leadsToParent && source.table ? [source] : columns;
  const nearIsUnique = soFar.determinedBy(identity, { notNull: columns }).isKey;
  const facts = [`${nearIsUnique ? 'one' : 'many'}-to-${farIsUnique ? 'one' : 'many'}`];

  const name = titleOfSource(source);
  const counts = near.counts && far.counts && source.table && { near: near.counts, far: far.counts };
  const pairs = counts ? counts[leadsToParent ? 'near' : 'far'].matched : 0;
  const unmatched = counts ? counts.near.rows - counts.near.matched : 0;
  const isFirst = join.left.kind === 'source';
  if (counts && isFirst && (join.type === 'inner' || join.type === 'left'))
    facts.push(count(pairs + (join.type === 'left' ? unmatched : 0), 'row'));
  if (!farIsUnique) {
    const repeats = counts && pairs > counts.near.matched;
    if (repeats && !isFirst)
      facts.push(
        `${Number((pairs / counts.near.matched).toFixed(1))} for each ${source.table ? rowName(name) : name}`,
      );
    else facts.push(`${repeats ? 'repeats' : 'may repeat'} ${name}`);
  }
  if (unmatched > 0 && join.type === 'inner')
    facts.push(isFirst ? `drops ${count(unmatched)}` : 'may drop rows');
  if (basis === 'observed') facts.push('seen in the data');
  return facts.join(SEPARATOR);
}

function isUnique({ far, leadsToParent, basis }: Hop): boolean {
  return (leadsToParent && basis === 'observed') || hasKeyAmong(far.table, far.columns);
}

function hasKeyAmong(table: TableInfo, columns: readonly string[]): boolean {
  return declaredKeys(table).some((key) => isSubset(key, columns));
}

/** A table that refers to itself can be left in both directions. */
function hopsFrom(table: TableInfo, relationships: Relationships): Hop[] {
  return relationships(table).flatMap(({ child, parent, basis }) => [
    ...(child.table === table ? [{ near: child, far: parent, leadsToParent: true, basis }] : []),
    ...(parent.table === table ? [{ near: parent, far: child, leadsToParent: false, basis }] : []),
  ]);
}
