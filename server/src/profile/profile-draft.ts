import type { Budget } from '../core/budget';
import { sumOf } from '../core/collections';
import { LimitReached } from '../core/errors';
import { blankProfile, type Dependency, type Highlight, type Profile, type Stage } from '../core/profile';
import { type Discovery, leftSideLevels } from '../fd/discovery';
import type { SemiJoin } from '../sql/blocks';
import type { Counts } from './counts';
import { LONGEST_RANKED_LEFT_SIDE } from './data';
import type { JoinPlan } from './plan';
import { columnsOf, describeSemiJoin } from './steps';

/** Below so many cells times columns, the short left sides are found sooner than they could be ranked on the way. */
const QUICK_WORK = 2 ** 25;

/** What to profile. With a semi-join, the plan's filter is its condition. */
export interface Subject {
  plan: JoinPlan;
  semiJoin?: SemiJoin;
}

/** A profile that is being worked out, and reports how far it is. */
export class ProfileDraft {
  readonly profile: Profile;
  private discovery?: Discovery;
  private readonly milliseconds: Record<Stage, number> = {
    reading: 0,
    matching: 0,
    tables: 0,
    inferring: 0,
    mining: 0,
    ranking: 0,
  };

  constructor(
    readonly subject: Subject,
    private readonly onProgress?: (profile: Profile) => void,
    private readonly afterCounts?: (counts: Counts) => Promise<void> | undefined,
  ) {
    const columns = columnsOf(subject.plan).map(({ source, name }) => `${source.alias}.${name}`);
    this.profile = { ...blankProfile('running'), columns };
  }

  async timed<T>(stage: Stage, work: () => T | Promise<T>): Promise<T> {
    const start = performance.now();
    try {
      return await work();
    } finally {
      this.milliseconds[stage] += performance.now() - start;
    }
  }

  async report(stage: Stage): Promise<void> {
    if (!this.onProgress) return;
    this.onProgress({ ...this.profile, stage, dependencies: [] });
    // The message leaves only when the event loop gets a turn.
    await new Promise((resolve) => setImmediate(resolve));
  }

  async setCounts(counts: Counts): Promise<void> {
    const { rows, steps, sources } = counts;
    const { plan, semiJoin } = this.subject;
    const before = steps.at(-1)?.rows ?? sources[0].rows;
    let position = 0;
    this.profile.rows = rows;
    this.profile.steps = semiJoin ? [...steps, describeSemiJoin(plan, semiJoin, before, rows)] : steps;
    this.profile.sources = plan.sources.map(({ alias, table, columns }, index) => ({
      alias,
      table: table?.name,
      ...sources[index],
      columns: columns.map(() => position++),
    }));
    await this.afterCounts?.(counts);
  }

  /** Searches for ever longer left sides, and ranks and reports what is known after each length. */
  async discover(
    discovery: Discovery,
    budget: Budget,
    rank: (dependencies: Dependency[]) => Highlight[],
  ): Promise<void> {
    this.discovery = discovery;
    const { sources, columns } = this.profile;
    const isQuick =
      sumOf(sources, (source) => source.rows * source.columns.length) * columns.length < QUICK_WORK;
    let unranked: Dependency[] | undefined;
    const rankKnown = async (): Promise<void> => {
      const dependencies = unranked;
      unranked = undefined;
      if (dependencies) await this.rank(() => rank(dependencies));
    };
    try {
      for (const size of leftSideLevels(budget)) {
        await discovery.deepen(size);
        const { dependencies, completeUpTo } = discovery;
        this.setDependencies(dependencies, completeUpTo);
        if (size <= LONGEST_RANKED_LEFT_SIDE) unranked = dependencies;
        if (!isQuick || size >= LONGEST_RANKED_LEFT_SIDE) await rankKnown();
        if (completeUpTo === Infinity) break;
        await this.report('mining');
      }
    } finally {
      await rankKnown();
    }
  }

  setDependencies(dependencies: Dependency[], completeUpTo: number): void {
    const countByOrigin = { preserved: 0, upstaged: 0, inferred: 0, mined: 0 };
    for (const { origin } of dependencies) countByOrigin[origin]++;
    Object.assign(this.profile, {
      dependencies,
      dependencyCount: dependencies.length,
      countByOrigin,
      completeUpTo,
    });
  }

  /** A ranking that passes a limit must not end the search. The earlier highlights stay. */
  async rank(ranking: () => Highlight[] | Promise<Highlight[]>): Promise<void> {
    try {
      this.profile.highlights = await this.timed('ranking', ranking);
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      const note = `Some dependencies were not ranked: ${error.message}.`;
      if (!this.profile.notes.includes(note)) this.profile.notes.push(note);
    }
  }

  /** Without a reason to stop, all has been found. Once rows are counted, stopping leaves a partial result. */
  finish(reason?: string): Profile {
    const { preserved, upstaged, inferred, mined } = this.profile.countByOrigin;
    const found: Partial<Record<Stage, number>> = {
      tables: preserved + upstaged,
      inferring: inferred,
      mining: mined,
    };
    const searching: Partial<Record<Stage, number>> = this.discovery?.milliseconds ?? {};
    const { keys = 0, ...tested } = this.discovery?.settled ?? {};
    const settled: Partial<Record<Stage, number>> = tested;
    if (settled.tables !== undefined) settled.tables += keys;
    const stages = (Object.keys(this.milliseconds) as Stage[]).map((stage) => ({
      stage,
      milliseconds: Math.round((this.milliseconds[stage] + (searching[stage] ?? 0)) * 10) / 10,
      dependencies: found[stage] ?? 0,
      settled: settled[stage],
    }));
    if (reason === undefined) return { ...this.profile, status: 'complete', completeUpTo: undefined, stages };
    return {
      ...this.profile,
      status: this.profile.rows === undefined ? 'skipped' : 'partial',
      reason,
      stages,
    };
  }
}
