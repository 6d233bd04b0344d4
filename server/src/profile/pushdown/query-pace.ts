import { outOfTime } from '../../core/budget';
import type { DataAccess } from '../data';

/** Shorter queries say more about their start than about their rows. */
const TELLING_MILLISECONDS = 500;

/**
 * A SQLite query cannot be stopped, and one that overruns the time limit costs the worker its life and the
 * profile its dependencies. So none is begun that the earlier ones show to be too long.
 */
export class QueryPace {
  private milliseconds = 0;
  private work = 0;

  constructor(private readonly data: DataAccess) {}

  /** `passes` says roughly how many plain scans of the rows the query is worth. */
  async run<T>(rows: number, passes: number, query: () => Promise<T>): Promise<T> {
    const { budget, database } = this.data;
    const work = rows * passes;
    const isTelling = database.dialect === 'sqlite' && this.milliseconds > TELLING_MILLISECONDS;
    if (isTelling && (work * this.milliseconds) / this.work > budget.remainingMilliseconds)
      throw outOfTime(budget.limits);
    const start = performance.now();
    const result = await query();
    this.work += work;
    this.milliseconds += performance.now() - start;
    return result;
  }
}
