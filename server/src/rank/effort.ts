import type { Budget } from '../core/budget';

/**
 * Bounds work by the cells that it visits rather than by the clock, so that the same data always gives
 * the same answer.
 */
export class Effort {
  private spent = 0;

  constructor(
    private readonly cells: number,
    private readonly budget?: Budget,
    private readonly outcome = { exhausted: false },
  ) {}

  /** Whether this or a sibling has refused some work. */
  get exhausted(): boolean {
    return this.outcome.exhausted;
  }

  /** The same allowance again, for a stage that the others must not starve. */
  sibling(): Effort {
    return new Effort(this.cells, this.budget, this.outcome);
  }

  /** Takes the cost if it can be met. Throws once the budget's time is up. */
  afford(cells: number): boolean {
    this.budget?.checkTime();
    if (this.spent + cells > this.cells) {
      this.outcome.exhausted = true;
      return false;
    }
    this.spent += cells;
    return true;
  }
}

/** Grouping by a second column needs hashing, which costs about three times as much as by the first. */
export function groupingCost(columns: number, rows: number): number {
  return (3 * columns - 2) * rows;
}
