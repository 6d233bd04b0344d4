// A join's counts, without listing it: from key histograms in memory, or from aggregate queries.
import { MemoryExhausted } from '../core/budget';
import type { StepProfile } from '../core/profile';
import type { DataAccess, JoinView } from './data';
import type { JoinPlan } from './plan';
import { printFrom } from './plan-sql';
import { numbersOf } from './pushdown/count-step';

export interface SourceCounts {
  rows: number;
  rowsKept: number;
  mostRepeats: number;
}

export interface Counts {
  rows: number;
  /** Counted before the plan's filters. */
  steps: StepProfile[];
  /** One for each of the plan's sources, counted after its filters. */
  sources: SourceCounts[];
}

/** Whether to leave the join's tables in the database: as the strategy says, or else as their sizes do. */
export async function staysInDatabase(plan: JoinPlan, data: DataAccess): Promise<boolean> {
  const { strategy } = data.settings;
  if (strategy !== 'auto') return strategy === 'pushdown';
  return !(await data.fitsInMemory(plan.sources.flatMap(({ table }) => table ?? [])));
}

/** The rows that pass the plan's filters. In the database, it takes one query. */
export async function countRows(plan: JoinPlan, data: DataAccess): Promise<number> {
  try {
    if (!(await staysInDatabase(plan, data))) return (await data.join(plan)).rows;
  } catch (error) {
    // The size of a view or a derived table shows only when it is read.
    if (!(error instanceof MemoryExhausted) || data.settings.strategy !== 'auto') throw error;
  }
  return (await numbersOf(`SELECT COUNT(*) ${printFrom(plan, data.catalog)}`, data))[0];
}

export function countsOf(view: JoinView): Counts {
  const sources = view.plan.sources.map((source) => {
    const repetitions = view.repetitions(source);
    const counts = { rows: repetitions.length, rowsKept: 0, mostRepeats: 0 };
    for (let row = 0; row < repetitions.length; row++) {
      if (repetitions[row] > 0) counts.rowsKept++;
      if (repetitions[row] > counts.mostRepeats) counts.mostRepeats = repetitions[row];
    }
    return counts;
  });
  return { rows: view.rows, steps: [...view.steps], sources };
}
