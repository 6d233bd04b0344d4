import { MemoryExhausted } from '../../core/budget';
import type { Dependency, Highlight } from '../../core/profile';
import { count } from '../../core/words';
import type { EncodedTable } from '../../db/database';
import { withDistinctNulls } from '../../fd/codes';
import { Discovery, leftSideLevels, requireComplete } from '../../fd/discovery';
import { tableRelation } from '../../fd/encoded-relation';
import { newWorkspace, type Workspace } from '../../fd/workspace';
import type { SourceColumn } from '../../sql/blocks';
import { LONGEST_RANKED_LEFT_SIDE, type Ranker } from '../data';
import { FactoredView } from '../join-view';
import { type JoinPlan, planOf } from '../plan';
import { numbered, printColumn, printFrom } from '../plan-sql';
import type { ProfileDraft } from '../profile-draft';
import type { Snapshot } from '../snapshot';
import { columnsOf, keyColumns } from '../steps';
import { DatabaseJoin } from './database-join';
import { RemoteRelation } from './remote-relation';

const SAMPLE_ROWS = 20_000;

interface Sample {
  from: string;
  table: EncodedTable;
  isWhole: boolean;
}

/** Mines a sample, has the database verify what that suggests, and repeats until nothing is refuted. */
export async function profileInDatabase(draft: ProfileDraft, data: Snapshot, rank: Ranker): Promise<void> {
  const { plan } = draft.subject;
  const { settings, budget } = data;
  draft.profile.strategy = 'pushdown';
  if (settings.approximateThreshold > 0 || settings.knownDependencies.length > 0) {
    draft.profile.notes.push('Approximate dependencies are measured only on tables that fit in memory.');
  }
  const counts = await draft.timed('matching', () => new DatabaseJoin(plan, data).count());
  await draft.setCounts(counts);
  if (counts.rows === 0) return;
  await draft.report('tables');

  const workspace = newWorkspace(budget);
  const remote = remoteMaker(data, workspace);
  const sample = await draft.timed('reading', () => readSample(plan, data));
  const join = remote(sample, columnsOf(plan));
  const sources: { reduced: RemoteRelation; alone: RemoteRelation }[] = [];
  let first = 0;
  for (const source of plan.sources) {
    const own = await draft.timed('reading', () => readSample(planOf({ kind: 'source', source }), data));
    const alone = remote(own, source.columns);
    // Padding adds a row, and so does repeating one whose NULLs equal nothing.
    const superset = source.padded || settings.nulls === 'distinct' ? undefined : alone;
    sources.push({ alone, reduced: remote(sample, source.columns, first, superset) });
    first += source.columns.length;
  }

  // A false assumption about a source misleads the later stages, so theirs are verified only after it.
  const inTurn = [...sources.flatMap(({ reduced, alone }) => [reduced, alone]), join];
  let completeUpTo = -1;
  for (const size of leftSideLevels(budget)) {
    let discovery: Discovery;
    do {
      discovery = new Discovery({ join, sources, keys: keyColumns(plan) }, budget);
      discovery.deepen(size);
      draft.addTimes(discovery);
    } while (!(await draft.timed('mining', () => verifyInTurn(inTurn))));
    completeUpTo = discovery.completeUpTo;
    draft.setDependencies(discovery.dependencies, completeUpTo);
    if (size <= LONGEST_RANKED_LEFT_SIDE) {
      const { dependencies } = discovery;
      await draft.rank(() => rankOnSample(plan, sample, dependencies, data, rank));
    }
    if (completeUpTo === Infinity) break;
    await draft.report('mining');
  }
  requireComplete(completeUpTo);
}

export async function rankInDatabase(
  plan: JoinPlan,
  dependencies: Dependency[],
  data: Snapshot,
  rank: Ranker,
): Promise<Highlight[]> {
  return rankOnSample(plan, await readSample(plan, data), dependencies, data, rank);
}

async function verifyInTurn(relations: RemoteRelation[]): Promise<boolean> {
  let allHold = true;
  for (const relation of relations) {
    if (allHold) allHold = await relation.verify();
    else relation.dropAssumptions();
  }
  return allHold;
}

function remoteMaker(data: Snapshot, workspace: Workspace) {
  return (
    { from, table, isWhole }: Sample,
    columns: readonly SourceColumn[],
    first = 0,
    superset?: RemoteRelation,
  ): RemoteRelation => {
    const own = table.columns.slice(first, first + columns.length);
    const sample = tableRelation(
      data.settings.nulls === 'distinct' ? own.map(withDistinctNulls) : own,
      table.rows,
      workspace,
    );
    return new RemoteRelation({ from, columns, sample, isSampleWhole: isWhole, superset }, data);
  };
}

async function readSample(plan: JoinPlan, { database, catalog, budget }: Snapshot): Promise<Sample> {
  const from = printFrom(plan, catalog);
  const selected = numbered(columnsOf(plan).map((column) => printColumn(column, catalog)));
  const columns = selected.map((_, index) => `c${index}`);
  for (let rows = Math.min(SAMPLE_ROWS, budget.limits.rows); ; rows >>= 3) {
    const sql = `(SELECT ${selected.join(', ')} ${from} LIMIT ${rows})`;
    try {
      const table = await database.read({ sql, label: 'a sample', columns }, budget);
      return { from, table, isWhole: table.rows < rows };
    } catch (error) {
      if (!(error instanceof MemoryExhausted) || rows < 8) throw error;
    }
  }
}

/** A sample can lend evidence to dependencies that are verified, but cannot vouch for copies or keys. */
function rankOnSample(
  plan: JoinPlan,
  { table, isWhole }: Sample,
  dependencies: Dependency[],
  data: Snapshot,
  rank: Ranker,
): Highlight[] {
  let first = 0;
  const tables = new Map(
    plan.sources.map((source) => [
      source,
      { ...table, columns: table.columns.slice(first, (first += source.columns.length)) },
    ]),
  );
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
