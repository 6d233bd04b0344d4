import { MemoryExhausted } from '../../core/budget';
import type { Dependency, Highlight } from '../../core/profile';
import { count } from '../../core/words';
import type { EncodedTable } from '../../db/database';
import type { Ranker } from '../data';
import { FactoredView } from '../join-view';
import type { JoinPlan } from '../plan';
import type { Snapshot } from '../snapshot';
import type { RemoteRows } from './remote-rows';

const SAMPLE_ROWS = 20_000;

export interface Sample {
  table: EncodedTable;
  isWhole: boolean;
}

/** `sourceRows` has the size of each of the plan's sources. */
export async function readSample(
  remote: RemoteRows,
  sourceRows: number[],
  { budget }: Snapshot,
): Promise<Sample> {
  const { plan, rows } = remote.source;
  const largest = plan.sources[sourceRows.indexOf(Math.max(...sourceRows))];
  for (let most = Math.min(SAMPLE_ROWS, budget.limits.rows); ; most >>= 3) {
    try {
      const table = (rows > most && (await remote.spread(most, largest))) || (await remote.head(most));
      return { table, isWhole: table.rows === rows };
    } catch (error) {
      if (!(error instanceof MemoryExhausted) || most < 16) throw error;
    }
  }
}

/** For each source, its columns of the sample. */
export function bySource({ sources }: JoinPlan, table: EncodedTable): EncodedTable[] {
  let first = 0;
  return sources.map(({ columns }) => ({
    ...table,
    columns: table.columns.slice(first, (first += columns.length)),
  }));
}

/** A sample can lend evidence to dependencies that are verified, but cannot vouch for copies or keys. */
export function rankOnSample(
  plan: JoinPlan,
  { table, isWhole }: Sample,
  dependencies: Dependency[],
  data: Snapshot,
  rank: Ranker,
): Highlight[] {
  const tables = new Map(bySource(plan, table).map((own, index) => [plan.sources[index], own]));
  const sources = new Map(plan.sources.map(({ index }) => [index, 'all' as const]));
  const factors = [{ size: table.rows, sources, keys: new Map() }];
  const view = new FactoredView(
    { ...plan, steps: [] },
    { ...data.withFreshBudget(), tables },
    { factors, counts: [] },
  );
  const scope = isWhole ? '' : ` in a sample of ${count(table.rows, 'row')}`;
  return rank(view, dependencies)
    .filter(({ kind }) => kind === 'dependency')
    .map((highlight) => ({ ...highlight, evidence: highlight.evidence + scope }));
}
