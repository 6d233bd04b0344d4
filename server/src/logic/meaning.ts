// What rules, hovers and completion ask. Every answer holds in each database that obeys the constraints.
import type { Catalog } from '../core/catalog';
import { obtain } from '../core/collections';
import { Ties } from '../core/ties';
import type { Expression, Query } from '../sql/ast';
import type { Block, Join, Source, SourceColumn } from '../sql/blocks';
import { childrenOf, sameExpression } from '../sql/expressions';
import { relationAfterWhere, relationOfTree, type Step, type StepVisitor, type Tree } from './from';
import { fewestThatIdentify, minimalKeys } from './keys';
import { resultOfQuery } from './query';
import {
  closureUnder,
  determination,
  LOOSELY,
  neverNullIn,
  type Attribute,
  type Closure,
  type Relation,
} from './relation';
import { isRepeatable } from './repeatable';
import { readsOtherRows, Scope, type Lineage, type Pass, type Rows, type TableColumn } from './scope';
import { promiseOf, type StepPromise } from './step-promise';

export type { Lineage, Rows, StepPromise, TableColumn, Tree };

/** A source stands for its very row, which fixes all its columns. */
export type Term = Expression | SourceColumn | Source | Rows;

export interface Determined {
  has(term: Term): boolean;
  /** No two rows agree on what was given. */
  isKey: boolean;
}

export interface Asking {
  /**
   * Takes 'a' and 'A' for one value wherever some collation does, and `=` at its word across types, as MySQL's
   * ONLY_FULL_GROUP_BY does. Right for keeping a warning back, and wrong for a promise.
   */
  loosely?: boolean;
  /** Speaks only of the rows in which these are not NULL, such as those that an aggregate reads. */
  notNull?: readonly Term[];
}

export type Assumptions = Pick<Pass, 'moreKeys'>;

const MOST_SUBQUERIES = 200;

const ofBlocks = new WeakMap<Block, Meaning>();

/** Of the rows that pass ON and WHERE, before any grouping. `column = parameter` leaves one value. */
export function meaningOf(block: Block, catalog: Catalog, assumptions?: Assumptions): Meaning {
  const make = (): Meaning =>
    new Meaning(scopeOf(block.sources, catalog, assumptions), (scope, visit) =>
      relationAfterWhere(block, scope, visit),
    );
  return assumptions ? make() : obtain(ofBlocks, block, make);
}

/** Of a join tree or a plan's node alone, without WHERE. `sources` are all those of its block. */
export function meaningOfJoin(
  tree: Tree,
  sources: readonly Source[],
  catalog: Catalog,
  assumptions?: Assumptions,
): Meaning {
  return new Meaning(scopeOf(sources, catalog, assumptions), (scope, visit) =>
    relationOfTree(tree, scope, visit),
  );
}

/** Of one table, view, CTE or derived table. */
export function meaningOfSource(source: Source, catalog: Catalog): Meaning {
  return meaningOfJoin({ kind: 'source', source }, [source], catalog);
}

/** For a subquery, each time that it is run: the columns of the enclosing query count as constants. */
export function givesAtMostOneRow(query: Query, catalog: Catalog): boolean {
  const { range } = query;
  const source: Source = { index: 0, alias: '', range, nameRange: range, columns: [], padded: false };
  const relation = resultOfQuery(query, { source, path: [source] }, scopeOf([], catalog).pass)?.relation;
  const constants = relation && determination(relation, neverNullIn(relation))([]);
  return !!relation && relation.row.every((attribute) => constants!.has(attribute));
}

function scopeOf(sources: readonly Source[], catalog: Catalog, assumptions?: Assumptions): Scope {
  const pass = { catalog, ...assumptions, open: new Set<Query>(), subqueriesLeft: MOST_SUBQUERIES };
  return new Scope({ ...pass, parameters: new Map() }, sources, []);
}

export class Meaning {
  private readonly relation: Relation;
  private readonly present: Set<Attribute>;
  private readonly closure: Closure;
  private readonly promises = new Map<Step, () => StepPromise>();

  constructor(
    private readonly scope: Scope,
    build: (scope: Scope, visit: StepVisitor) => Relation,
  ) {
    this.relation = build(scope, (step, sides, { matched }) =>
      this.promises.set(step, () => promiseOf(step, sides, matched, scope)),
    );
    this.present = neverNullIn(this.relation);
    this.closure = determination(this.relation, this.present);
  }

  /** What has one value among the rows that agree on `given`, as in a group. With nothing given: the constants. */
  determinedBy(given: readonly Term[], asking: Asking = {}): Determined {
    const reached = this.closureFor(asking)(given.flatMap((term) => this.attributeOf(term) ?? []));
    const isKey = this.relation.row.every((attribute) => reached.has(attribute));
    const has = (term: Term): boolean => {
      const attribute = this.attributeOf(term);
      if (attribute) return reached.has(attribute);
      // What is not of this block is fixed while the block runs.
      if (!isExpression(term)) return !('source' in term && this.scope.sources.includes(term.source));
      if (given.some((other) => isExpression(other) && sameExpression(other, term))) return true;
      if (term.kind === 'column' && term.column) return has(term.column);
      if (isKey) return true;
      if (readsOtherRows(term) || !isRepeatable(term, this.scope.pass.catalog)) return false;
      if (this.scope.inputsOf(term, asking.loosely)?.every((input) => reached.has(input))) return true;
      return !!asking.loosely && !('query' in term) && childrenOf(term).every(has);
    };
    return { has, isKey };
  }

  isNeverNull(term: Term): boolean {
    const attribute = this.attributeOf(term);
    return !!attribute && this.present.has(attribute);
  }

  /** Whether conditions equate them in every row, directly, through others or through a named parameter. */
  areEqual(one: Term, other: Term, asking: Asking = {}): boolean {
    const present = this.presentFor(asking);
    const ties = new Ties<Attribute>();
    for (const { left, right, guards } of this.relation.equalities) {
      if (guards.every((guard) => present.has(guard))) ties.tie(left, right);
    }
    const [first, second] = [this.attributeOf(one), this.attributeOf(other)];
    return !!first && !!second && ties.areTied(first, second);
  }

  /** Where a column of one of the block's sources comes from, through views, CTEs and derived tables. */
  lineageOf(column: SourceColumn): Lineage {
    return this.scope.values.get(column)?.lineage ?? { kind: 'unknown', rows: [] };
  }

  /** The fewest sources whose rows identify a row; of equals, the first written. None for a single row. */
  grain(): Source[] {
    const rows = [...this.scope.rows.values()].sort((a, b) => a.source.index - b.source.index);
    return fewestThatIdentify(rows, (some) => this.identifies(some, this.closure)).map(
      ({ source }) => source,
    );
  }

  /** Short sets of these columns that no two rows share unless one of them is NULL, shortest first. */
  keysAmong(columns: readonly SourceColumn[]): SourceColumn[][] {
    const attributes = (some: readonly SourceColumn[]): Attribute[] =>
      some.flatMap((column) => this.attributeOf(column) ?? []);
    return minimalKeys(columns, (some) =>
      this.identifies(attributes(some), this.closureFor({ notNull: some })),
    );
  }

  /** What the constraints guarantee of one join of the tree. */
  promiseOf(step: Step | Join): StepPromise {
    return this.promises.get(step)?.() ?? { cardinality: 'N:M', alwaysMatched: [false, false] };
  }

  private identifies(attributes: readonly Attribute[], closure: Closure): boolean {
    const reached = closure(attributes);
    return this.relation.row.every((attribute) => reached.has(attribute));
  }

  private closureFor(asking: Asking): Closure {
    const present = this.presentFor(asking);
    return present === this.present ? this.closure : determination(this.relation, present);
  }

  private presentFor({ loosely, notNull = [] }: Asking): Set<Attribute> {
    const more = notNull
      .flatMap((term) => this.attributeOf(term) ?? [])
      .filter((each) => !this.present.has(each));
    if (loosely) more.push(LOOSELY);
    return more.length === 0 ? this.present : closureUnder(this.relation.presence)(more);
  }

  private attributeOf(term: Term): Attribute | undefined {
    if (isExpression(term)) return this.scope.valueOf(term)?.attribute;
    if ('path' in term) return term;
    return 'alias' in term ? this.scope.rows.get(term) : this.scope.values.get(term)?.attribute;
  }
}

function isExpression(term: Term): term is Expression {
  return 'kind' in term;
}
