// Query blocks with their names resolved: what the profiler and the rules work from.
import type { Catalog, ColumnInfo, TableInfo } from '../core/catalog';
import type { Range } from '../core/range';
import type { Statement } from '../core/statement';
import type { ColumnExpression, Cte, Expression, Query } from './ast';

export interface ResolvedStatement {
  statement: Statement;
  catalog: Catalog;
  /** Every SELECT, UPDATE and DELETE that has sources, nested ones too, in the order of their anchors. */
  blocks: Block[];
  createdTables: CreatedTable[];
  /** Names of the catalog's tables and columns, wherever they stand: for hovers. */
  mentions: { range: Range; table: TableInfo; column?: string }[];
  /** Each written name of a column that was found, be it a table's, a CTE's or a derived table's. */
  references: { expression: ColumnExpression; column: SourceColumn }[];
  /** Every CTE, used or not. `reach` is the query whose WITH defines it. */
  ctes: { cte: Cte; reach: Range; columns: Pick<SourceColumn, 'name' | 'base'>[] }[];
  /** Names that certainly do not exist. There are none where any syntax is broken or unknown. */
  unknownNames: UnknownName[];
  /** A limit that it went past, so that blocks may be missing. */
  problem?: string;
}

export interface UnknownName {
  kind: 'table' | 'column' | 'qualifier';
  name: string;
  range: Range;
  /** The names of that kind that are in reach. */
  candidates: string[];
  /** The table or alias that lacks the column. */
  owner?: string;
}

export interface Block {
  kind: 'select' | 'update' | 'delete';
  range: Range;
  /** The FROM keyword, or UPDATE where there is none. */
  anchor: Range;
  /** From the first source to the end of the last join condition. */
  fromRange: Range;
  sources: Source[];
  from: JoinTree;
  where?: { keyword: Range; condition: Expression };
  semiJoins: SemiJoin[];
  /** The DISTINCT keyword. */
  distinct?: Range;
  /** A star becomes one item for each column, all with the star's range. */
  select: SelectItem[];
  groupBy?: { range: Range; items: GroupItem[]; rollup: boolean };
  having?: Expression;
  orderBy: Expression[];
  hasLimit: boolean;
  /** Those of an UPDATE. `(a, b) = …` has no target. */
  assignments: { target?: SourceColumn; value: Expression; range: Range }[];
  /** The query that it is a term of. */
  query: Query;
  /** A template or the program may add joins, conditions or clauses. Then it has a `resultProblem` too. */
  openEnded?: boolean;
  /** The block that this one is nested in, and how. */
  parent?: { block: Block; as: 'source' | 'exists' | 'in' | 'scalar' };
  /** Why its join cannot be profiled: an unknown name in FROM or ON, a template, broken syntax. */
  problem?: string;
  /** Why rules about its result must stay silent: something outside FROM is broken or unknown. */
  resultProblem?: string;
}

/** A block, or a SELECT without FROM. */
export type ResolvedSelect = Omit<Block, 'from'> & { from?: JoinTree };

export interface SelectItem {
  /** With its alias. */
  range: Range;
  expression: Expression;
  alias?: string;
  /** The name of its column in the result, unique in the block. */
  name: string;
  fromStar: boolean;
}

export interface GroupItem {
  range: Range;
  /** A position or an output alias is replaced by the select item that it stands for. */
  expression: Expression;
}

export interface Source {
  /** Its position in `Block.sources`. */
  index: number;
  /** Unique in its block: the alias, else the table's name as written. */
  alias: string;
  /** With its alias. */
  range: Range;
  nameRange: Range;
  aliasRange?: Range;
  /** For a table or view. */
  table?: TableInfo;
  /** The name that was written, where the database has no such table. */
  missingTable?: string;
  /** For a CTE or derived table. */
  query?: Query;
  /** For a CTE, or a derived table with a column list. */
  cte?: Cte;
  /** Its `query` stands in an earlier statement of the script, so the ranges in it mean nothing here. */
  foreign?: boolean;
  /** The definition of a view that is read without its filters on the clock and the like. */
  relaxedView?: Query;
  /** JSON_EACH or JSON_TREE. */
  tableFunction?: string;
  /** Those of a table-valued function, or of a search table that is called like one. */
  args?: Expression[];
  /** The earlier source that the function's first argument reads. */
  documentSource?: Source;
  lateral?: boolean;
  /** Why it is unknown. */
  problem?: string;
  /** Its SQL was not read, as with a template or an unknown table-valued function. */
  opaque?: boolean;
  /** Empty when the source is unknown. */
  columns: SourceColumn[];
  /** Whether an outer join can fill it with NULLs. */
  padded: boolean;
}

export interface SourceColumn {
  source: Source;
  index: number;
  /** Unique in its source. */
  name: string;
  /** The table column that it is, also when a CTE or derived table passes it on unchanged. */
  base?: { table: TableInfo; column: ColumnInfo };
  /** It can be named, but `*` and NATURAL pass it over. */
  hidden?: boolean;
  /** SQLite's row number, which is a key and never NULL. A source has it only where the statement uses it. */
  isRowid?: boolean;
  /** It is computed from a parameter or the like, so NULL is read in its place. */
  unmeasured?: boolean;
}

export type JoinTree = { kind: 'source'; source: Source } | Join;

export interface Join {
  kind: 'join';
  /** Commas and CROSS JOIN are inner joins. */
  type: 'inner' | 'left' | 'right' | 'full';
  written: 'comma' | 'cross' | 'natural' | 'join';
  left: JoinTree;
  right: JoinTree;
  /** All the keywords, such as LEFT OUTER JOIN, or the comma. */
  keyword: Range;
  /** ON or USING. */
  conditionKeyword?: Range;
  conditionRange?: Range;
  /** The conjuncts of ON. USING and NATURAL become `left = right`, with the range of what implies them. */
  conditions: Expression[];
  /** The column names that USING or NATURAL pairs. */
  using?: string[];
}

/** A conjunct of WHERE that is EXISTS or IN (subquery), or the negation of one. */
export interface SemiJoin {
  anti: boolean;
  /** [NOT] EXISTS or [NOT] IN. */
  keyword: Range;
  /** The whole conjunct, with its negation. */
  condition: Expression;
}

export interface CreatedTable {
  nameRange: Range;
  /** The table of that name in the database, if there is one. */
  table?: TableInfo;
  columns: { name: string; range: Range }[];
}
