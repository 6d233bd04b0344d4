import type { Range } from '../core/range';
import type { Block, Join, ResolvedSelect, SourceColumn } from './blocks';

export interface Name {
  /** Without quotes. */
  text: string;
  range: Range;
  /** A brace where a template gives the name, as dbt's `ref` does. */
  quote?: '"' | '`' | '[' | "'" | '{';
}

/** Parentheses leave no node; `range` is that of the expression within them. */
export type Expression = {
  range: Range;
  /** The index of the select item that it is a copy of, where that item's alias or position was written. */
  item?: number;
  /** Set by name resolution on what we cannot have computed: the clock, a search, an application's function. */
  external?: boolean;
} & (
  | ColumnExpression
  | Literal
  | Parameter
  /** Operators are upper case: NOT, -, +, ~, BINARY. */
  | { kind: 'unary'; operator: string; operand: Expression }
  /**
   * Operators are upper case with one spelling each: AND, OR, XOR, =, <>, <, <=, >, >=, <=>, IS, IS NOT,
   * and the arithmetic ones. `x ISNULL` becomes `x IS NULL`, and IS NOT DISTINCT FROM becomes IS.
   * Chains of AND, OR and XOR are balanced, so that no tree is deeper than `limits.nesting` allows.
   */
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  /** LIKE, GLOB, REGEXP and their kin. */
  | {
      kind: 'pattern';
      operator: string;
      not: boolean;
      operand: Expression;
      pattern: Expression;
      escape?: Expression;
    }
  | { kind: 'between'; not: boolean; operand: Expression; low: Expression; high: Expression }
  | { kind: 'in'; not: boolean; operand: Expression; list: Expression[] }
  | { kind: 'in-query'; not: boolean; operand: Expression; query: Query; keyword: Range }
  | { kind: 'exists'; query: Query; keyword: Range }
  | { kind: 'subquery'; query: Query }
  | CallExpression
  | {
      kind: 'case';
      operand?: Expression;
      branches: { when: Expression; then: Expression }[];
      otherwise?: Expression;
    }
  | { kind: 'cast'; operand: Expression; type: string }
  | { kind: 'collate'; operand: Expression; collation: string }
  | { kind: 'row'; items: Expression[] }
  /** Anything else that was understood. `form` has a ? for each operand, as in `INTERVAL ? DAY`. */
  | { kind: 'special'; form: string; operands: Expression[] }
  /** Incomplete or not understood. It is never sent to a database and gets no diagnostics. */
  | {
      kind: 'unknown';
      reason: string;
      operands?: Expression[];
      /** Present where a template fills it in: its text, or empty if that can be no value. */
      placeholder?: string;
    }
);

export interface Parameter {
  kind: 'parameter';
  /** As it was written. */
  name: string;
  /** The same for all uses of one named parameter. Each `?` or `%s` has a value of its own, and so no key. */
  key?: string;
  /** From a `param` directive. It serves to measure, and proves nothing. */
  value?: Expression;
  /** That value as it was written. */
  given?: string;
}

export interface Literal {
  kind: 'literal';
  type: 'null' | 'boolean' | 'number' | 'string' | 'blob';
  /** NULL, TRUE or FALSE; a number as written; a string without quotes and escapes; a blob's hex digits. */
  value: string;
  /** MySQL's introducer, without its underscore. */
  charset?: string;
}

export interface ColumnExpression {
  kind: 'column';
  /** The schema and table before the name, as far as they were written. */
  qualifier: Name[];
  name: Name;
  /** Set by name resolution. In a correlated subquery its source belongs to an outer block. */
  column?: SourceColumn;
  /** Why it has no `column`. */
  problem?: string;
}

export interface CallExpression {
  kind: 'call';
  /** Upper case. */
  name: string;
  args: Expression[];
  distinct: boolean;
  /** COUNT(*). */
  star: boolean;
  filter?: Expression;
  /** Present on a window function. */
  over?: Window;
  orderBy?: OrderItem[];
  separator?: string;
  /** The name that was written, where this is the COALESCE of a FULL JOIN's USING columns. */
  usingColumn?: string;
}

export interface Window {
  range: Range;
  /** The named window that it builds on. Name resolution merges that one in. */
  base?: string;
  partitionBy: Expression[];
  orderBy: OrderItem[];
  frame?: string;
}

export interface OrderItem {
  expression: Expression;
  /** Such as DESC NULLS LAST, or empty. */
  direction: string;
}

export interface Query {
  range: Range;
  ctes: Cte[];
  recursive: boolean;
  terms: QueryTerm[];
  /** UNION, UNION ALL and so on: one between each two terms. */
  operators: string[];
  orderBy: OrderItem[];
  /** The count, then the offset, as far as they were written. */
  limit: Expression[];
  /** Why it is not understood, apart from what its terms say. */
  problem?: string;
  /** It is printed without the filters that only the application can evaluate. */
  relaxed?: boolean;
  /** The INSERT that it follows, as in an upsert or in RETURNING. */
  follows?: Insertion;
  /** Set by name resolution: one for each SELECT of a compound, provided that each has sources. */
  blocks?: Block[];
}

export interface Insertion {
  target: TableName;
  columns: Name[];
  /** Other names for the row that is there or the one that comes. */
  aliases: string[];
  /** The query that starts with the statement's WITH. */
  withQuery?: Query;
}

export interface Cte {
  name: Name;
  columns?: Name[];
  /** It stands for a table that the script fills with INSERTs. */
  isFilled?: boolean;
  hint?: 'MATERIALIZED' | 'NOT MATERIALIZED';
  query: Query;
}

export type QueryTerm = Select | { kind: 'values'; rows: Expression[][] } | { kind: 'nested'; query: Query };

/** A SELECT, UPDATE or DELETE as it was written. */
export interface Select {
  kind: Block['kind'];
  range: Range;
  anchor: Range;
  distinct?: Range;
  items: ResultItem[];
  from?: FromItem;
  fromRange?: Range;
  where?: Block['where'];
  groupBy?: Block['groupBy'];
  having?: Expression;
  windows: Map<string, Window>;
  assignments: Assignment[];
  /** Broken syntax in FROM. */
  fromProblem?: string;
  /** Broken syntax elsewhere. */
  problem?: string;
  /** A placeholder that may add to its clauses. */
  open?: string;
  /** INTO or a locking clause: why running it would do more than read. */
  effect?: string;
  /** Set by name resolution. */
  resolved?: ResolvedSelect;
  /** Likewise: what is broken or unknown in it, placeholders aside. */
  unresolved?: string;
}

export interface Assignment {
  target?: Expression;
  value: Expression;
  range: Range;
}

export type ResultItem = { range: Range } & (
  { kind: 'star'; qualifier: Name[] } | { kind: 'expression'; expression: Expression; alias?: Name }
);

export type FromItem = TableReference | JoinClause;

export type TableReference = { range: Range; nameRange: Range; alias?: Name } &
  /** With `args` it is a table-valued function. */
  (
    | ({ kind: 'table'; args?: Expression[] } & TableName)
    | { kind: 'derived'; query: Query; lateral: boolean; columns?: Name[] }
    | { kind: 'unknown'; reason: string }
  );

export interface JoinClause extends Pick<
  Join,
  'kind' | 'type' | 'written' | 'keyword' | 'conditionKeyword' | 'conditionRange'
> {
  left: FromItem;
  right: FromItem;
  on?: Expression;
  using?: Name[];
  parenthesised?: boolean;
}

export interface TableName {
  schema?: Name;
  name: Name;
}

/** What a statement holds. A routine, or a missing delimiter, gives several queries. */
export interface ParsedStatement {
  queries: Query[];
  createdTables: (TableName & { columns: Name[]; temporary: boolean })[];
  /** Tables named outside queries, such as the parent of a foreign key. */
  otherTables: TableName[];
  insertions: Insertion[];
  /** Lower-case names of a routine's parameters and local variables. */
  variables: Set<string>;
  /** The databases that qualify its tables. */
  schemas: Set<string>;
  /** A program puts it into other SQL, so its queries may be subqueries there. */
  isFragment?: boolean;
  /** Whether all of its queries were understood. */
  isIntact: boolean;
  /** A limit that it went past. */
  problem?: string;
}
