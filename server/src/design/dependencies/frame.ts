// A table as the search for dependencies sees it.
import type { TableInfo } from '../../core/catalog';
import { haveSameItems } from '../../core/collections';
import type { EncodedTable } from '../../db/database';
import type { Column } from '../../fd/codes';
import { attributesOf, determinantRank, type Attribute } from '../../rank/attributes';
import { withoutBlanks } from '../../rank/blanks';
import type { Effort } from '../../rank/effort';
import { positionsIn } from '../../sql/names';
import { clusterRows, type Clusters } from './fit';

export interface Frame {
  table: TableInfo;
  attributes: Attribute[];
  /** Each column with NULL for whatever is missing. */
  filled: Column[];
  /** Lower for a column that makes a more natural left side. */
  ranks: number[];
  /** The rows that count as evidence. No two are alike. */
  rows: Int32Array;
  /** The columns of each declared foreign key. */
  references: number[][];
  effort: Effort;
}

export function frameOf(table: TableInfo, encoded: EncodedTable, rows: Int32Array, effort: Effort): Frame {
  const attributes = attributesOf(table, encoded);
  return {
    table,
    attributes,
    filled: encoded.columns.map(withoutBlanks),
    ranks: attributes.map(determinantRank),
    rows,
    references: table.foreignKeys.map((key) => positionsIn(table, key.columns).sort((a, b) => a - b)),
    effort,
  };
}

export function clustersOf(lhs: readonly number[], frame: Frame, rows = frame.rows): Clusters {
  return clusterRows(
    lhs.map((position) => frame.filled[position]),
    rows,
  );
}

export function isForeignKey(lhs: readonly number[], { references }: Frame): boolean {
  return references.some((columns) => haveSameItems(lhs, columns));
}

/** Whether each column is in a declared key or foreign key, or is named like an identifier. */
export function identifies(lhs: readonly number[], { ranks }: Frame): boolean {
  return lhs.every((position) => ranks[position] < 2);
}
