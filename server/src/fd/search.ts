import type { Budget } from '../core/budget';
import { sumOf } from '../core/collections';
import { LimitReached } from '../core/errors';
import { count } from '../core/words';
import { add, type ColumnSet, emptySet, has, positions, setOf } from './column-set';
import { type Determinant, determinantsOf } from './determinants';
import { LeftSideSearch } from './left-side-search';
import type { Fd, LocalRelation, Refutations, Relation } from './relation';

const CANDIDATES_IN_A_ROUND = 50_000;

/** Yields candidates, and is told which of them are false. */
export type Rounds = Generator<Fd[], void, Refutations>;

/** Lets the searches take turns with the data until all are done. A round tests the candidates of all at once. */
export function* roundsOf(searches: readonly LeftSideSearch[], budget: Budget): Rounds {
  for (let open = searches; open.length > 0; open = open.filter(({ isDone }) => !isDone)) {
    const candidates: Fd[] = [];
    let found = sumOf(searches, (search) => search.leftSides.count);
    for (const search of open) {
      if (candidates.length >= CANDIDATES_IN_A_ROUND) break;
      found -= search.leftSides.count;
      for (const candidate of search.propose(CANDIDATES_IN_A_ROUND)) candidates.push(candidate);
      checkDependencyCount((found += search.leftSides.count), budget);
    }
    if (candidates.length === 0) continue;
    const refutations = yield candidates;
    for (const search of open) search.learn(refutations);
  }
}

export async function play(rounds: Rounds, test: Relation['test']): Promise<void> {
  for (let round = rounds.next(); !round.done;) round = rounds.next(await test(round.value));
}

/** Finds a relation's minimal dependencies, for longer and longer left sides. */
export class DependencySearch<R extends Relation = Relation> {
  /** Exactly those with at most `completeUpTo` columns; short ones first. */
  determinants: Determinant[] = [];
  /** Infinity once nothing is left to find. */
  completeUpTo = -1;
  private dependencyCount = 0;
  /** The right sides that may have more left sides. */
  private open: number[];
  /** Columns that determine each other are searched as one: the first stands for the rest. */
  private readonly equivalents: Map<number, number[]>;
  /** For each column, the one that stands for it; -1 for a constant. */
  private readonly leaders: number[];
  private readonly scratch: ColumnSet;

  constructor(
    readonly relation: R,
    private readonly mergeEquivalents = true,
  ) {
    this.open = positions(relation.width);
    this.leaders = positions(relation.width);
    this.equivalents = new Map(this.open.map((column) => [column, [column]]));
    this.scratch = emptySet(relation.width);
  }

  get dependencies(): Fd[] {
    return this.determinants.flatMap(({ lhs, rights }) => rights.map((rhs) => ({ lhs, rhs })));
  }

  deepen(this: DependencySearch<LocalRelation>, maxSize: number, budget: Budget): void {
    const rounds = this.rounds(maxSize, budget);
    for (let round = rounds.next(); !round.done;) round = rounds.next(this.relation.test(round.value));
  }

  /** A search that runs out of budget leaves the dependencies as they were. */
  *rounds(maxSize: number, budget: Budget): Rounds {
    if (this.completeUpTo < Math.min(maxSize - 1, 1)) yield* this.rounds(Math.min(maxSize - 1, 1), budget);
    if (maxSize <= this.completeUpTo) return;
    const { width, agreeSets } = this.relation;
    const scope = {
      allowed: setOf(this.equivalents.keys(), width),
      minSize: this.completeUpTo + 1,
      maxSize,
      budget,
    };
    const searches = this.open.map((rhs) => new LeftSideSearch(agreeSets.differencesFor(rhs), scope));
    yield* roundsOf(searches, budget);
    const found = determinantsOf(searches, this.equivalents, (more) => {
      checkDependencyCount(this.dependencyCount + more, budget);
      this.dependencyCount += more;
    });
    this.determinants = this.determinants.concat(found);
    this.open = this.open.filter((_, index) => searches[index].cutOff);
    if (maxSize === 1 && this.mergeEquivalents) this.merge();
    this.completeUpTo = this.open.length === 0 ? Infinity : maxSize;
  }

  /** Whether what the search has seen shows the dependency to be false. Up to `completeUpTo`, it does for every false one. */
  refutes(lhs: readonly number[], rhs: number): boolean {
    const leader = this.leaders[rhs];
    const set = this.leadersOf(lhs);
    return leader >= 0 && this.relation.agreeSets.differencesFor(leader).avoiding(set) >= 0;
  }

  /** For a dependency that it refutes: columns that include the left side, and do not determine the right either. */
  widen(lhs: readonly number[], rhs: number): number[] {
    const agreeSet = this.relation.agreeSets.differencesFor(this.leaders[rhs]).refuting(this.leadersOf(lhs))!;
    return positions(this.relation.width).filter(
      (column) => this.leaders[column] < 0 || has(agreeSet, this.leaders[column]),
    );
  }

  private leadersOf(columns: readonly number[]): ColumnSet {
    const { scratch, leaders } = this;
    for (let word = 0; word < scratch.length; word++) scratch[word] = 0;
    for (const column of columns) if (leaders[column] >= 0) add(scratch, leaders[column]);
    return scratch;
  }

  private merge(): void {
    const singles = new Map(
      this.determinants.map(({ lhs: [column = -1], rights }) => [column, new Set(rights)]),
    );
    for (const [leader, rights] of singles) {
      for (const rhs of rights) {
        const follows = leader < 0 || (leader < rhs && singles.get(rhs)?.has(leader));
        if (!follows || !this.equivalents.delete(rhs)) continue;
        this.leaders[rhs] = leader;
        this.equivalents.get(leader)?.push(rhs);
      }
    }
    this.open = this.open.filter((rhs) => this.equivalents.has(rhs));
  }
}

export function checkDependencyCount(found: number, { limits }: Budget): void {
  if (found > limits.dependencies) {
    throw new LimitReached(`there are more than ${count(limits.dependencies)} dependencies`, 'dependencies');
  }
}
