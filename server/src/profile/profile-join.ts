import { type Budget, MemoryExhausted, OutOfTime } from '../core/budget';
import type { Catalog } from '../core/catalog';
import { DatabaseUnavailable, LimitReached, Refusal } from '../core/errors';
import { LruCache } from '../core/lru-cache';
import type { Highlight, Profile } from '../core/profile';
import type { Settings } from '../core/settings';
import { type Counts, staysInDatabase } from './counts';
import type { DataAccess, Ranker } from './data';
import type { KnownProfile } from './data-cache';
import { countInMemory, mineInMemory } from './in-memory';
import { ProfileDraft, type Subject } from './profile-draft';
import { profileInDatabase, rankInDatabase } from './pushdown/profile-in-database';
import type { Snapshot } from './snapshot';
import type { DataStore } from './store';

const REMEMBERED_VARIANTS = 64;

export interface ProfileJob {
  /** Finds what to profile, in the catalog of the snapshot that will be read. */
  locate(catalog: Catalog): Subject;
  schemas: string[];
  settings: Settings;
  rank: Ranker;
  /** Names what `rank` depends on besides the join, and is read after `locate`. Variants share the mining. */
  variant?: string;
  /** For further counts on the same snapshot. It runs before the first are reported, also for a cached profile. */
  afterCounts?(data: DataAccess, counts: Pick<Counts, 'rows' | 'steps'>): Promise<void>;
  onProgress?: (profile: Profile) => void;
}

/** Throws only what `locate` throws, and DatabaseUnavailable. Other refusals end up in the profile. */
export async function profileJoin(store: DataStore, job: ProfileJob): Promise<Profile> {
  const { settings } = job;
  const first = await attemptProfile(store, job);
  const last =
    settings.strategy === 'auto' && first.stoppedBy instanceof MemoryExhausted
      ? await attemptProfile(store, { ...job, settings: { ...settings, strategy: 'pushdown' } })
      : first;
  const { profile } = reachOf(first.profile) > reachOf(last.profile) ? first : last;
  if (last.isRepeatable) first.remember?.(profile);
  return profile;
}

interface Attempt {
  profile: Profile;
  stoppedBy?: Refusal;
  /** Whether another try would end the same way. After the time ran out, one could get further. */
  isRepeatable: boolean;
  /** Caches a profile as the answer to this job, unless the cache gave it. */
  remember?(profile: Profile): void;
}

/** What is left to do once the database is no longer needed. */
type Remainder = () => Promise<Profile>;

async function attemptProfile(store: DataStore, job: ProfileJob): Promise<Attempt> {
  let started: { draft: ProfileDraft; budget: Budget; remember?: Attempt['remember'] } | undefined;
  async function start(data: Snapshot): Promise<Remainder> {
    // A write makes the store start over, and `locate` may then fail.
    started = undefined;
    const draft = new ProfileDraft(job.locate(data.catalog), job.onProgress, (counts) =>
      job.afterCounts?.(data, counts),
    );
    started = { draft, budget: data.budget };
    const key = resultKey(draft.subject, data);
    const known = data.cache.profiles.get(key);
    if (known) {
      const { rows, steps } = known.profile;
      if (rows !== undefined) await job.afterCounts?.(data, { rows, steps });
      const highlights = await highlightsOf(known, draft, data, job);
      return async () => withKeywordsOf(draft.subject, { ...known.profile, highlights });
    }
    const { variant = '' } = job;
    started.remember = (profile) => {
      const highlights = new LruCache<string, Highlight[]>(REMEMBERED_VARIANTS);
      highlights.set(variant, profile.highlights);
      data.cache.profiles.set(key, { profile, highlights });
    };
    return useDatabase(draft, data, job.rank);
  }

  let profile: Profile;
  let stoppedBy: Refusal | undefined;
  try {
    // The snapshot ends before mining starts, so that it stays short.
    const remainder = await store.use(job.settings, job.schemas, start);
    profile = await remainder();
  } catch (error) {
    if (!started || !(error instanceof Refusal) || error instanceof DatabaseUnavailable) throw error;
    profile = started.draft.finish(error.message);
    stoppedBy = error;
  }
  const { budget, remember } = started!;
  const hadTime = budget.remainingMilliseconds > 0 && !(stoppedBy instanceof OutOfTime);
  const isRepeatable = hadTime && (!stoppedBy || stoppedBy instanceof LimitReached);
  return { profile, stoppedBy, isRepeatable, remember };
}

async function useDatabase(draft: ProfileDraft, data: Snapshot, rank: Ranker): Promise<Remainder> {
  await draft.report('reading');
  if (await staysInDatabase(draft.subject.plan, data)) {
    await profileInDatabase(draft, data, rank);
    return async () => draft.finish();
  }
  const view = await countInMemory(draft, data);
  return () => mineInMemory(draft, view, data, rank).then(() => draft.finish());
}

/** Ranks the known dependencies again, unless that has been done for this variant. */
async function highlightsOf(
  { profile, highlights }: KnownProfile,
  draft: ProfileDraft,
  data: Snapshot,
  { rank, variant = '' }: ProfileJob,
): Promise<Highlight[]> {
  const known = highlights.get(variant);
  if (known) return known;
  const { plan } = draft.subject;
  const { rows, completeUpTo, strategy, dependencies } = profile;
  if (!rows || completeUpTo === -1) return [];
  await draft.rank(async () =>
    strategy === 'pushdown'
      ? rankInDatabase(plan, profile, data, rank)
      : rank((await data.join(plan)).withoutTimeLimit(), dependencies),
  );
  highlights.set(variant, draft.profile.highlights);
  return draft.profile.highlights;
}

/** Larger for a profile that got further. */
function reachOf({ status, completeUpTo = -1 }: Profile): number {
  if (status === 'skipped') return -Infinity;
  return status === 'complete' ? Infinity : completeUpTo;
}

function resultKey({ plan, semiJoin }: Subject, data: Snapshot): string {
  const { strategy, verify, nulls, sampling, approximateThreshold, knownDependencies } = data.settings;
  const settings = [strategy, verify, nulls, sampling, approximateThreshold, knownDependencies];
  // A cross join prints as `ON 1`, but is another kind of step.
  const crosses = plan.steps.map(({ conditions }) => conditions.length === 0);
  return JSON.stringify([data.keyOf(plan), crosses, semiJoin?.anti, settings]);
}

/** The same join may have been profiled in another statement. */
function withKeywordsOf({ plan, semiJoin }: Subject, profile: Profile): Profile {
  const steps = profile.steps.map((step, index) => ({
    ...step,
    keyword: (plan.steps[index]?.join ?? semiJoin).keyword,
  }));
  return { ...profile, steps };
}
