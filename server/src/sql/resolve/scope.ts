// What names can mean at one place in a statement.
import type { Catalog } from '../../core/catalog';
import type { Limits } from '../../core/settings';
import type { Cte, Query, Window } from '../ast';
import type { Block, ResolvedStatement, SelectItem, Source, SourceColumn } from '../blocks';

/** Shared by all scopes of a statement. */
export interface Context {
  catalog: Catalog;
  limits: Limits;
  text: string;
  schema?: string;
  /** In lower case, as are `variables`. */
  created: Set<string>;
  variables: Set<string>;
  blocks: Block[];
  mentions: ResolvedStatement['mentions'];
  references: ResolvedStatement['references'];
  ctes: ResolvedStatement['ctes'];
  unknownNames: ResolvedStatement['unknownNames'];
  /** An entry appears once a query's first term is resolved, which a recursive CTE relies on. */
  outputs: Map<Query, Output>;
  /** The CTEs that are being resolved, outermost first. */
  openCtes: Cte[];
}

export interface Output {
  columns: Pick<SourceColumn, 'name' | 'base'>[];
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
  /** The columns of `*`, which are also those that an unqualified name can mean. */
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
  /** Collects the queries nested in the block. */
  nested: { query: Query; as: NonNullable<Block['parent']>['as'] }[];
}

export function emptyScope({ context, ctes, outer }: Environment): Scope {
  const relation = { sources: [], columns: [] };
  return { context, ctes, outer, relation, windows: new Map(), problems: [], nested: [] };
}
