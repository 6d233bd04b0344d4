import type { TableInfo } from '../../core/catalog';
import type { Highlight, Profile } from '../../core/profile';
import { Discovery, type DiscoveryInput, requireComplete, type SourceRelations } from '../../fd/discovery';
import { projection } from '../../fd/projection';
import type { Counts } from '../counts';
import type { Ranker } from '../data';
import { type JoinPlan, planOf } from '../plan';
import type { ProfileDraft } from '../profile-draft';
import { proofsOf } from '../proofs';
import type { Snapshot } from '../snapshot';
import { columnsOf, keyColumns, positionsIn } from '../steps';
import { DatabaseJoin } from './database-join';
import { QueryPace } from './query-pace';
import { RemoteRelation } from './remote-relation';
import { RemoteRows } from './remote-rows';
import { bySource, rankOnSample, readSample, type Sample } from './samples';

/** Counts by aggregate queries, mines samples, and has the database verify what those suggest. */
export async function profileInDatabase(draft: ProfileDraft, data: Snapshot, rank: Ranker): Promise<void> {
  const { plan } = draft.subject;
  const { settings, budget } = data;
  draft.profile.strategy = 'pushdown';
  if (settings.approximateThreshold > 0 || settings.knownDependencies.length > 0) {
    draft.profile.notes.push('Approximate dependencies are measured only on tables that fit in memory.');
  }
  await draft.report('matching');
  const join = new DatabaseJoin(plan, data);
  const pace = new QueryPace(data);
  const counts = await draft.timed('matching', () => join.count());
  await draft.setCounts(counts);
  if (counts.rows === 0) return;
  await draft.report('tables');

  const sample = await draft.timed('reading', () => sampleOf(plan, counts, data, pace));
  const input = await draft.timed('reading', () => discoveryInput(join, counts, sample, data, pace));
  const discovery = new Discovery(input, budget);
  await draft.discover(discovery, budget, (dependencies) =>
    rankOnSample(plan, sample, dependencies, data, rank),
  );
  requireComplete(discovery.completeUpTo);
}

export async function rankInDatabase(
  plan: JoinPlan,
  profile: Profile,
  data: Snapshot,
  rank: Ranker,
): Promise<Highlight[]> {
  const sample = await sampleOf(
    plan,
    { rows: profile.rows!, sources: profile.sources },
    data,
    new QueryPace(data),
  );
  return rankOnSample(plan, sample, profile.dependencies, data, rank);
}

function sampleOf(
  plan: JoinPlan,
  { rows, sources }: { rows: number; sources: { rows: number }[] },
  data: Snapshot,
  pace: QueryPace,
): Promise<Sample> {
  const remote = new RemoteRows({ plan, columns: columnsOf(plan), rows }, data, pace);
  return readSample(
    remote,
    sources.map(({ rows }) => rows),
    data,
  );
}

async function discoveryInput(
  join: DatabaseJoin,
  counts: Counts,
  sample: Sample,
  data: Snapshot,
  pace: QueryPace,
): Promise<DiscoveryInput> {
  const { plan } = join;
  const distinctNulls = data.settings.nulls === 'distinct';
  const proofs = proofsOf(plan, counts.steps, data.settings);
  const memoryBytes = data.budget.memoryBytes / 4 / plan.sources.length;
  const around = join.around.bind(join);
  const rows = new RemoteRows({ plan, columns: columnsOf(plan), rows: counts.rows, around }, data, pace);
  const whole = new RemoteRelation(rows, sample, data, data.budget.memoryBytes / 2);
  if (isBare(plan)) return { join: whole, sources: [{ reduced: whole }], keys: [], proofs };

  const inMemory: TableInfo[] = [];
  const sources: SourceRelations[] = [];
  for (const [index, table] of bySource(plan, sample.table).entries()) {
    const source = plan.sources[index];
    const { columns } = source;
    // A server takes far longer to group rows than to look up their partners, so the two share what is fetched.
    if (data.database.dialect === 'mysql' && isBare(join.around([source], true))) {
      sources.push({ reduced: projection(whole, positionsIn(plan, columns)[0], columns.length) });
      continue;
    }
    const size = counts.sources[index].rows;
    const own = new RemoteRows({ plan: planOf({ kind: 'source', source }), columns, rows: size }, data, pace);
    // A table that is small beside the others is read whole, unless pushdown was asked for.
    const fits =
      data.settings.strategy === 'auto' &&
      source.table?.kind === 'table' &&
      size < counts.rows / 4 &&
      (await data.fitsInMemory([...inMemory, source.table]));
    if (fits) inMemory.push(source.table!);
    const ownSample = fits
      ? { table: await data.readSource(source), isWhole: true }
      : await readSample(own, [size], data);
    const alone = new RemoteRelation(own, ownSample, data, memoryBytes);

    const narrowed = join.around([source], distinctNulls);
    if (isBare(narrowed)) {
      sources.push({ reduced: alone });
      continue;
    }
    const kept = new RemoteRows({ plan: narrowed, columns, rows: counts.rows }, data, pace);
    // Padding adds a row, and so does repeating one whose NULLs equal nothing.
    const superset = source.padded || distinctNulls ? undefined : alone;
    sources.push({
      alone,
      reduced: new RemoteRelation(kept, { ...sample, table }, data, memoryBytes, superset),
    });
  }
  return { join: whole, sources, keys: keyColumns(plan), proofs };
}

function isBare({ steps, filters }: JoinPlan): boolean {
  return steps.length === 0 && filters.length === 0;
}
