// The rows of one table as a view or CTE carries them, where that groups or numbers and so cannot be inlined.
import { meaningOf } from '../logic/meaning';
import type { SourceColumn } from '../sql/blocks';
import { ownColumns } from '../sql/conditions';
import { sourceLabel } from '../sql/labels';
import type { Call } from './aggregates';
import type { BlockContext } from './rule';

export interface CarriedRows {
  name: string;
  /** Columns of the view or CTE that tell those rows apart. */
  key: SourceColumn[];
}

/** Defined if the call adds up columns of one table within a source, and the source shows a key of that table. */
export function carriedRowsOf(call: Call, { block, catalog }: BlockContext): CarriedRows | undefined {
  const meaning = meaningOf(block, catalog);
  const columns = call.args.flatMap((argument) => ownColumns(argument, block));
  const origins = new Set(columns.flatMap((column) => meaning.lineageOf(column).rows));
  const [rows] = origins;
  if (call.name === 'COUNT' || origins.size !== 1 || rows.path.length < 2 || !rows.source.table)
    return undefined;
  const own = rows.path[0].columns.filter((column) =>
    meaning.lineageOf(column).rows.every((each) => each === rows),
  );
  const identify = (key: SourceColumn[]): boolean => meaning.determinedBy(key, { notNull: key }).has(rows);
  const key = [...own.map((column) => [column]), own].find((some) => some.length > 0 && identify(some));
  return key && { name: sourceLabel(rows.source), key };
}
