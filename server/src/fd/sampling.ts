import type { Settings } from '../core/settings';
import { type Column, combine, firstRows, gather, gatherColumn, sequence } from './codes';
import type { DiscoveryInput } from './discovery';
import { type EncodedJoin, placedColumns } from './encoded-join';
import { joinRelation } from './encoded-relation';
import type { Workspace } from './workspace';
import { branchesOf, type FactorJoin, type Link, marksByCode, restrict } from './factors';
import type { FactorColumn } from './join-checker';
import type { Fd, LocalRelation, Refutations } from './relation';
import { Tester } from './tester';

/** Positions of the join's columns on one side of its last step. */
export interface SampledSide {
  columns: number[];
  keys: number[];
}

/** A key for each row of one factor. */
interface Keys extends Column {
  factor: number;
}

/**
 * The paper's Algorithm 4: the join's rows under a few keys. On each side, every value of the n_v columns
 * with the fewest values brings in n_b keys under which it occurs.
 */
export function selectiveSample(
  join: EncodedJoin,
  sides: [SampledSide, SampledSide],
  { rowsPerValue, columns: columnCount, combine: how }: Settings['sampling'],
  { partitions }: Workspace,
): EncodedJoin {
  const { factors, sources } = join;
  const columns = placedColumns(join);
  const keys = joinKeys(
    factors,
    sides[0].keys.map((position) => columns[position]),
  );
  const keysByFactor = spreadKeys(factors, keys);
  const [left, right] = sides.map((side) => {
    const chosen = new Uint8Array(keys.size);
    side.columns
      .filter((position) => !side.keys.includes(position))
      .map((position) => columns[position])
      .sort((a, b) => partitions.distinctValues(a) - partitions.distinctValues(b))
      .slice(0, columnCount)
      .forEach(({ column, rows, factor }) =>
        chooseKeys(gatherColumn(column, rows), keysByFactor[factor], rowsPerValue, chosen),
      );
    return chosen;
  });
  const chosen = left.map((mark, key) => (how === 'union' ? mark | right[key] : mark & right[key]));
  // An empty sample would refute nothing and have no dependencies either.
  if (!chosen.includes(1)) chosen[keys.codes[0]] = 1;
  return { factors: restrict(factors, keys.factor, marksByCode(keys.codes, chosen)), sources };
}

/** Tests on the sample first. With `whole`, what passes there is verified on all rows. */
export function sampleRelation(
  sample: EncodedJoin,
  workspace: Workspace,
  whole?: LocalRelation,
): DiscoveryInput['sample'] {
  const columns = placedColumns(sample);
  if (!whole) return { relation: joinRelation(sample.factors, columns, workspace), verified: false };
  const { width, agreeSets } = whole;
  const onSample = new Tester(sample.factors, columns, workspace, agreeSets);
  const test = (candidates: readonly Fd[]): Refutations => {
    const refutations = onSample.test(candidates);
    return new Map([
      ...refutations,
      ...whole.test(candidates.filter((candidate) => !refutations.has(candidate))),
    ]);
  };
  return { relation: { width, agreeSets, test }, verified: true };
}

/**
 * From the key columns in the factor of the first. Without any, as in a cross join, each row of the first
 * factor is a key of its own.
 */
function joinKeys(factors: FactorJoin, columns: FactorColumn[]): Keys {
  if (columns.length === 0) return { codes: sequence(factors[0].size), size: factors[0].size, factor: 0 };
  const { factor } = columns[0];
  return {
    ...combine(
      columns
        .filter((column) => column.factor === factor)
        .map(({ column, rows }) => gatherColumn(column, rows)),
      factors[factor].size,
    ),
    factor,
  };
}

/** For each row of each factor, one key with which it occurs in the join. */
function spreadKeys(factors: FactorJoin, keys: Keys): Int32Array[] {
  const spread: Int32Array[] = [];
  function visit(at: number, codes: Int32Array, cameBy?: Link): void {
    spread[at] = codes;
    for (const { to, link, near, far } of branchesOf(factors, at, cameBy)) {
      visit(to, gather(codes, gather(firstRows(near), far.codes)), link);
    }
  }
  visit(keys.factor, keys.codes);
  return spread;
}

function chooseKeys(column: Column, keys: Int32Array, perValue: number, chosen: Uint8Array): void {
  const taken = new Int32Array(column.size);
  const firstKeys = new Int32Array(column.size);
  const furtherKeys = new Set<number>();
  for (let row = 0; row < keys.length; row++) {
    const code = column.codes[row];
    const key = keys[row];
    if (taken[code] === 0) firstKeys[code] = key;
    else if (taken[code] === perValue || firstKeys[code] === key) continue;
    else if (furtherKeys.size === furtherKeys.add(code * chosen.length + key).size) continue;
    taken[code]++;
    chosen[key] = 1;
  }
}
