// What names can mean at one place in a statement.
import type { Catalog, TableInfo } from '../../core/catalog';
import type { Limits } from '../../core/settings';
import type { Definition } from '../../core/statement';
import type { Cte, Query, Window } from '../ast';
import type { Block, ResolvedStatement, SelectItem, Source, SourceColumn } from '../blocks';

type Found = Pick<ResolvedStatement, 'blocks' | 'mentions' | 'references' | 'ctes' | 'unknownNames'>;

export function nothingFound(): Found {
  return { blocks: [], mentions: [], references: [], ctes: [], unknownNames: [] };
}

/** Shared by all scopes of a statement. */
export interface Context extends Found {
  catalog: Catalog;
  limits: Limits;
  text: string;
  schema?: string;
  /** In lower case, as are `variables`. */
  created: Set<string>;
  variables: Set<string>;
  definitions: Definition[];
  resolvedDefinitions: Map<Definition, { cte: Cte; output: Output }>;
  /** The schemas of attached files, in the order that SQLite searches them. */
  attached: string[];
  /** The literals of `param` directives. */
  given: Map<string | number, string>;
  /** While an upsert is resolved: its table, and the names that its rows go by. */
  inserted?: { table?: TableInfo; names: string[] };
  /** An entry appears once a query's first term is resolved, which a recursive CTE relies on. */
  outputs: Map<Query, Output>;
  /** The CTEs that are being resolved, outermost first. */
  openCtes: Cte[];
}

export interface Output {
  columns: Pick<SourceColumn, 'name' | 'base' | 'hidden' | 'unmeasured'>[];
  /** A placeholder that may change its rows, but not its columns. */
  open?: string;
  /** The CTEs that its WITH brings into reach. */
  ctes?: CteScope;
  /** Why the columns cannot be trusted. */
  problem?: string;
}

/** What surrounds a query. */
export interface Environment {
  context: Context;
  ctes?: CteScope;
  /** The block whose columns a correlated reference can reach. */
  outer?: Scope;
}

/** The CTEs of one WITH clause, of which the first `inReach` can be used here. */
export interface CteScope {
  byName: Map<string, VisibleCte>;
  inReach: number;
  outer?: CteScope;
}

export interface VisibleCte {
  cte: Cte;
  index: number;
  environment: Environment;
}

/** The sources under one node of a join tree. */
export interface Relation {
  sources: NamedSource[];
  /** Those that an unqualified name can mean. `*` gives the ones that are not hidden. */
  columns: Column[];
}

export interface NamedSource {
  source: Source;
  /** As a qualifier must spell it. A derived table without an alias has none. */
  name?: string;
}

/** A source's column, or the one that USING makes of several. */
export interface Column {
  name: string;
  /** Its value is the first of these that is not NULL. */
  values: SourceColumn[];
  /** The leftmost of the columns that it was made of. */
  leftmost: SourceColumn;
}

export interface Scope extends Environment {
  relation: Relation;
  windows: Map<string, Window>;
  /** The select items whose aliases are in reach, and whether they hide columns. */
  aliases?: { items: SelectItem[]; first: boolean };
  /** Collects what is unknown or broken in the clause. */
  problems: string[];
  /** Collects the placeholders that may stand for any SQL in the block. */
  open: string[];
  /** Collects the queries nested in the block. */
  nested: { query: Query; as: NonNullable<Block['parent']>['as'] }[];
}

export function emptyScope({ context, ctes, outer }: Environment): Scope {
  const relation = { sources: [], columns: [] };
  return { context, ctes, outer, relation, windows: new Map(), problems: [], open: [], nested: [] };
}
