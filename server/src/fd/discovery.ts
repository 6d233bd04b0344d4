import type { Budget } from '../core/budget';
import { groupBy, obtain } from '../core/collections';
import { LimitReached } from '../core/errors';
import type { Dependency } from '../core/profile';
import { count } from '../core/words';
import { membersOf, positions, setOf } from './column-set';
import type { Determinant } from './determinants';
import { Inference, type SourceSearch } from './inference';
import { LeftSideSearch } from './left-side-search';
import { type Fd, isWithin, type Refutations, type Relation } from './relation';
import { DependencySearch, play, roundsOf } from './search';

export interface DiscoveryInput {
  /** Its columns are those of the sources, one source after another. */
  join: Relation;
  /** Where candidates that span sources are tested, if not on `join` itself. */
  sample?: { relation: Relation; verified: boolean };
  sources: SourceRelations[];
  /** For each join key, the columns of its two sides. */
  keys: [number[], number[]][];
  proofs: Proofs;
}

export interface SourceRelations {
  /** Its rows that the join keeps, with the row of NULLs if it is padded. */
  reduced: Relation;
  /** All its rows; absent when whatever holds on `reduced` is known to hold on them. */
  alone?: Relation;
}

/** What needs no look at the data. */
export interface Proofs {
  /** For each source, sets of its own positions that determine all its columns, alone and in the join. */
  sourceKeys: number[][][];
  /** Dependencies between join keys. */
  betweenKeys: Fd[];
}

/** How many candidates each stage has settled. Only those under `mining` were tested on the join. */
export type Settled = Record<'keys' | Stage, number>;

type Stage = 'tables' | 'inferring' | 'mining';
type Source = SourceSearch & SourceRelations & { keys: number[][] };

/** Short left sides come first, so that a budget that runs out still leaves a complete part. */
export function leftSideLevels({ limits }: Budget): number[] {
  const longest = limits.leftSide || Infinity;
  return [...[0, 1, 2, 3, 5].filter((size) => size < longest), longest];
}

/** After the last of those levels, only the limit on left sides can have left something out. */
export function requireComplete(completeUpTo: number): void {
  if (completeUpTo === Infinity) return;
  throw new LimitReached(
    `left sides of more than ${count(completeUpTo, 'column')} were not searched`,
    'leftSide',
  );
}

/** The stages of JEDI: each reduced source is mined, then what follows is inferred, and the rest is mined. */
export class Discovery {
  /** Exactly those with at most `completeUpTo` columns on the left; short ones first. */
  dependencies: Dependency[] = [];
  /** Infinity once nothing is left to find. */
  completeUpTo = -1;
  readonly milliseconds: Record<Stage, number> = { tables: 0, inferring: 0, mining: 0 };
  readonly settled: Settled = { keys: 0, tables: 0, inferring: 0, mining: 0 };
  private readonly sources: Source[] = [];
  private readonly sourceOfColumn: Source[] = [];
  private readonly search: DependencySearch;
  /** How many of the search's determinants are among the dependencies. */
  private labelled = 0;
  /** For a key column, those of other sources that are proved to determine it and be determined by it. */
  private readonly twins = new Map<number, number[]>();
  private inference?: Inference;
  private stage?: Stage;
  private stageStart = 0;

  /** Without `infers`, inference only names origins, which shows what it spares. */
  constructor(
    private readonly input: DiscoveryInput,
    private readonly budget: Budget,
    private readonly infers = true,
  ) {
    for (const [index, relations] of input.sources.entries()) {
      const { reduced } = relations;
      const source: Source = {
        ...relations,
        first: this.sourceOfColumn.length,
        keys: input.proofs.sourceKeys[index] ?? [],
        search: new DependencySearch(reduced),
        test: (candidates) => this.testOnSource(source, reduced, candidates),
      };
      this.sources.push(source);
      for (let column = 0; column < reduced.width; column++) this.sourceOfColumn.push(source);
    }
    const single = input.proofs.betweenKeys.filter(({ lhs }) => lhs.length === 1);
    for (const { lhs, rhs } of single) {
      if (single.some((other) => other.lhs[0] === rhs && other.rhs === lhs[0]))
        obtain(this.twins, rhs, () => []).push(lhs[0]);
    }
    // Columns that only a sample makes equivalent cannot stand for each other within their sources.
    const mergeEquivalents = input.sample?.verified ?? true;
    this.search =
      this.sources.length === 1
        ? this.sources[0].search
        : new DependencySearch(input.sample?.relation ?? input.join, mergeEquivalents);
  }

  /** When the budget runs out, the dependencies found before stay as they are. */
  async deepen(maxSize: number): Promise<void> {
    const { search, budget } = this;
    if (maxSize > 1 && this.completeUpTo < 1) await this.deepen(1);
    for (const source of this.sources) {
      await this.timed('tables', () => play(source.search.rounds(maxSize, budget), source.test));
    }
    await this.timed('mining', () =>
      play(search.rounds(maxSize, budget), (candidates) => this.test(candidates)),
    );
    const found = await this.withOrigins(search.determinants.slice(this.labelled));
    this.labelled = search.determinants.length;
    this.dependencies = this.dependencies.concat(found);
    this.completeUpTo = search.completeUpTo;
  }

  /** Only what no earlier stage can settle reaches the join. */
  private async test(candidates: readonly Fd[]): Promise<Refutations> {
    const refutations: Refutations = new Map();
    const spanning = candidates.filter((candidate) => !this.isSettledBySource(candidate, refutations));
    const inferred = this.infers ? await this.inferred(spanning) : new Set();
    const rest = spanning.filter((candidate) => !inferred.has(candidate));
    this.settled.tables += candidates.length - spanning.length;
    this.settled.inferring += inferred.size;
    this.settled.mining += rest.length;
    for (const [candidate, agreeSet] of await this.search.relation.test(rest))
      refutations.set(candidate, agreeSet);
    return refutations;
  }

  /** That is so if it lies in one source, or does once its right side is taken for the key that the join equates with it. */
  private isSettledBySource(candidate: Fd, refutations: Refutations): boolean {
    const spellings = [
      candidate,
      ...(this.twins.get(candidate.rhs) ?? []).map((rhs) => ({ ...candidate, rhs })),
    ];
    const within = spellings.find((spelling) => !this.spans(spelling));
    if (!within) return false;
    const { search, first } = this.sourceOfColumn[within.rhs];
    const { lhs, rhs } = this.inSource(within);
    if (search.refutes(lhs, rhs)) {
      const columns = search.widen(lhs, rhs).map((column) => first + column);
      refutations.set(candidate, setOf(columns, this.sourceOfColumn.length));
    }
    return true;
  }

  private testOnSource(
    { keys }: Source,
    relation: Relation,
    candidates: readonly Fd[],
  ): Promise<Refutations> {
    const rest = candidates.filter(({ lhs }) => !keys.some((key) => isWithin(key, lhs)));
    this.settled.keys += candidates.length - rest.length;
    return this.timed('tables', () => relation.test(rest));
  }

  private async withOrigins(determinants: readonly Determinant[]): Promise<Dependency[]> {
    const found: Dependency[] = [];
    for (const { lhs, rights } of determinants)
      for (const rhs of rights) found.push({ lhs, rhs, origin: 'preserved' });
    if (this.sources.length === 1 && !this.sources[0].alone) return found;

    const { within, spanning } = this.divide(found);
    const inferred = await this.inferred(spanning);
    for (const dependency of spanning) dependency.origin = inferred.has(dependency) ? 'inferred' : 'mined';
    for (const [source, own] of groupBy(within, ({ rhs }) => this.sourceOfColumn[rhs])) {
      if (!source.alone) continue;
      const candidates = own.map((dependency) => this.inSource(dependency));
      const refutations = await this.testOnSource(source, source.alone, candidates);
      for (const [index, candidate] of candidates.entries())
        if (refutations.has(candidate)) own[index].origin = 'upstaged';
    }
    return found;
  }

  private async inferred(candidates: readonly Fd[]): Promise<Set<Fd>> {
    if (candidates.length === 0) return new Set();
    return this.timed('inferring', async () => {
      this.inference ??= new Inference(this.sources, await this.keyDependencies());
      return this.inference.implied(candidates, () => this.budget.checkTime());
    });
  }

  /** Tested on the data unless they are proved, since padding, affinity and collations can break them. */
  private async keyDependencies(): Promise<Fd[]> {
    const { budget } = this;
    const { join, keys, proofs } = this.input;
    const towards = (from: number[], to: number[]): LeftSideSearch[] => {
      const scope = { allowed: setOf(from, join.width), minSize: 0, maxSize: Infinity, budget };
      return [...new Set(to)].map((rhs) => new LeftSideSearch(join.agreeSets.differencesFor(rhs), scope));
    };
    const searches = keys.flatMap(([left, right]) => [...towards(left, right), ...towards(right, left)]);
    await play(roundsOf(searches, budget), (candidates) => {
      const rest = candidates.filter(
        ({ lhs, rhs }) =>
          !proofs.betweenKeys.some((proved) => proved.rhs === rhs && isWithin(proved.lhs, lhs)),
      );
      this.settled.keys += candidates.length - rest.length;
      this.settled.mining += rest.length;
      return join.test(rest);
    });
    return searches.flatMap(({ leftSides: { all, count, words }, rhs }) =>
      positions(count).map((set) => ({ lhs: membersOf(all, set * words, words), rhs })),
    );
  }

  private divide<T extends Fd>(candidates: readonly T[]): { within: T[]; spanning: T[] } {
    const parts = groupBy(candidates, (candidate) => this.spans(candidate));
    return { within: parts.get(false) ?? [], spanning: parts.get(true) ?? [] };
  }

  private spans({ lhs, rhs }: Fd): boolean {
    const { sourceOfColumn } = this;
    const source = sourceOfColumn[rhs];
    return (
      lhs.length > 0 && (sourceOfColumn[lhs[0]] !== source || sourceOfColumn[lhs[lhs.length - 1]] !== source)
    );
  }

  /** A dependency within one source, in that source's own positions. */
  private inSource({ lhs, rhs }: Fd): Fd {
    const { first } = this.sourceOfColumn[rhs];
    return { lhs: lhs.map((column) => column - first), rhs: rhs - first };
  }

  private async timed<T>(stage: Stage, work: () => T | Promise<T>): Promise<T> {
    const outer = this.stage;
    this.enter(stage);
    try {
      return await work();
    } finally {
      this.enter(outer);
    }
  }

  private enter(stage: Stage | undefined): void {
    const now = performance.now();
    if (this.stage) this.milliseconds[this.stage] += now - this.stageStart;
    this.stage = stage;
    this.stageStart = now;
  }
}
