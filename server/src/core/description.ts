// What hovers and completion tell about one column or table. Plain data.

export interface ColumnDescription {
  rows: number;
  nulls: number;
  /** Without NULL. */
  distinct: number;
  /** A few values that repeat, the commonest first. */
  commonest: { value: string; rows: number }[];
}

export interface TableDescription {
  /** Those that lead from or to the table, unless it or the other table is too large for a glance. */
  references: MeasuredReference[];
}

/** Both tables are in the described table's schema. */
export interface MeasuredReference {
  child: ReferenceSide;
  parent: ReferenceSide;
  basis: 'declared' | 'observed';
}

export interface ReferenceSide {
  table: string;
  columns: string[];
  rows: number;
  /** Rows that have a partner. The parent's columns are unique, so the child's count is that of the join. */
  matched: number;
}
