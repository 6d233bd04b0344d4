import type { Budget } from '../core/budget';
import {
  type Column,
  combine,
  firstRows,
  gather,
  gatherColumn,
  histogram,
  positionsOf,
  type RowVector,
  sequence,
  withDistinctNulls,
  withPadding,
} from './codes';
import type { SourceRelations } from './discovery';
import { joinRelation, tableRelation } from './encoded-relation';
import type { Workspace } from './workspace';
import { bringTogether } from './factor-merge';
import { factorOf, type FactorJoin, rowWeights } from './factors';
import type { FactorColumn } from './join-checker';
import { projection } from './projection';
import type { LocalRelation } from './relation';

const NEARLY_AS_LARGE = 1.5;

export interface EncodedSource {
  /** Its number in the factors. */
  readonly id: number;
  readonly rows: number;
  /** NULL is code 0. */
  readonly columns: readonly Column[];
}

/** A factored join with the tables that it reads. */
export interface EncodedJoin {
  readonly factors: FactorJoin;
  readonly sources: readonly EncodedSource[];
}

export interface JoinRelations {
  join: LocalRelation;
  sources: SourceRelations[];
}

export function relationsOf(join: EncodedJoin, workspace: Workspace): JoinRelations {
  const whole = joinRelation(join.factors, placedColumns(join), workspace);
  let first = 0;
  const sources = join.sources.map((source) => {
    const { kept, count, padded } = keptRows(join.factors, source);
    const rows = padded ? withPadding(kept, count) : kept;
    const size = count + Number(padded);
    const width = source.columns.length;
    first += width;
    // A source whose rows the join hardly repeats is no quicker to test apart.
    const isAsLarge = join.factors.length === 1 && join.factors[0].size < NEARLY_AS_LARGE * size;
    const apart = (): LocalRelation => tableRelation(source.columns, size, workspace, rows);
    return {
      reduced:
        join.sources.length === 1 ? whole : isAsLarge ? projection(whole, first - width, width) : apart(),
      alone: kept === 'all' ? undefined : tableRelation(source.columns, source.rows, workspace),
    };
  });
  return { join: whole, sources };
}

/** When NULL equals nothing, a row that the join repeats differs from itself, so the repeats must be listed. */
export function relationsWithDistinctNulls(join: EncodedJoin, workspace: Workspace): JoinRelations {
  const flat = flattened(join, workspace.budget);
  const { size } = flat.factors[0];
  const columns = listedColumns(flat, workspace.budget).map(withDistinctNulls);
  let first = 0;
  return {
    join: tableRelation(columns, size, workspace),
    sources: join.sources.map((source) => ({
      reduced: tableRelation(columns.slice(first, (first += source.columns.length)), size, workspace),
      alone: tableRelation(source.columns.map(withDistinctNulls), source.rows, workspace),
    })),
  };
}

/** The same join as one factor, with a row for each of its rows. */
export function flattened({ factors, sources }: EncodedJoin, budget: Budget): EncodedJoin {
  const ids = sources.map(({ id }) => id);
  return { factors: bringTogether(factors, ids, budget), sources };
}

/** Copies out the columns of a join that has one factor. */
export function listedColumns(flat: EncodedJoin, budget: Budget): Column[] {
  const columns = placedColumns(flat);
  budget.checkMemory(4 * columns.length * flat.factors[0].size, "listing the join's rows");
  return columns.map(({ column, rows }) => gatherColumn(column, rows));
}

export function placedColumns({ factors, sources }: EncodedJoin): FactorColumn[] {
  return sources.flatMap(({ id, columns }) =>
    columns.map(({ codes, size }) => ({
      column: { codes, size },
      rows: rowsOf(factors, id),
      factor: factorOf(factors, id),
    })),
  );
}

/** The source's row behind each row of its factor. */
export function rowsOf(factors: FactorJoin, source: number): RowVector {
  return factors[factorOf(factors, source)].sources.get(source)!;
}

/** The source's rows that occur in the join, each once, and whether padding does. */
export function keptRows(
  factors: FactorJoin,
  source: EncodedSource,
): { kept: RowVector; count: number; padded: boolean } {
  const rows = rowsOf(factors, source.id);
  if (rows === 'all') return { kept: rows, count: source.rows, padded: false };
  const marks = new Uint8Array(source.rows);
  for (let at = 0; at < rows.length; at++) if (rows[at] >= 0) marks[rows[at]] = 1;
  const kept = marks.includes(0) ? positionsOf(marks) : 'all';
  return { kept, count: kept === 'all' ? source.rows : kept.length, padded: rows.includes(-1) };
}

/** For each of the source's rows, how often it appears in the join. */
export function repetitions(factors: FactorJoin, source: EncodedSource): Float64Array {
  const weights = rowWeights(factors, factorOf(factors, source.id));
  const codes = rowsOf(factors, source.id);
  return codes === 'all' ? weights : histogram({ codes, size: source.rows }, weights);
}

/** The distinct combinations of the sources' rows in the join, with how many join rows each stands for. */
export function project(
  factors: FactorJoin,
  sources: readonly EncodedSource[],
  budget: Budget,
): { rows: Int32Array[]; weights: Float64Array } {
  const together = bringTogether(
    factors,
    sources.map(({ id }) => id),
    budget,
  );
  const at = sources.length > 0 ? factorOf(together, sources[0].id) : 0;
  const { size, sources: held } = together[at];
  const vectors = sources.map(({ id }) => held.get(id)!);
  const rows = vectors.map((vector) => (vector === 'all' ? sequence(size) : vector));
  const weights = rowWeights(together, at);
  if (vectors.includes('all')) return { rows, weights };

  const shifted = rows.map((vector, index) => ({
    codes: vector.map((row) => row + 1),
    size: sources[index].rows + 1,
  }));
  const combinations = combine(shifted, size);
  const picks = firstRows(combinations).filter((row) => row >= 0);
  return {
    rows: rows.map((vector) => gather(vector, picks)),
    weights: histogram(combinations, weights).filter((weight) => weight > 0),
  };
}
