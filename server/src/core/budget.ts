import { LimitReached } from './errors';
import type { Limits } from './settings';
import { count } from './words';

/** Memory, rather than time or rows, ran out: the database may still be able to do the work. */
export class MemoryExhausted extends LimitReached {
  constructor(what: string, limits: Limits) {
    super(`${what} needs more than ${count(limits.memoryMegabytes)} MB of memory`, 'memoryMegabytes');
  }
}

export class OutOfTime extends LimitReached {}

export function outOfTime({ timeSeconds }: Limits): OutOfTime {
  return new OutOfTime(`the time limit of ${timeSeconds} s ran out`, 'timeSeconds');
}

/** The limits of one job, with its clock. Every check throws LimitReached. */
export class Budget {
  constructor(
    readonly limits: Limits,
    private readonly deadline = limits.timeSeconds > 0
      ? performance.now() + limits.timeSeconds * 1000
      : Infinity,
  ) {}

  /** The same clock, with a share of the memory. */
  withMemory(share: number): Budget {
    return new Budget(
      { ...this.limits, memoryMegabytes: share * this.limits.memoryMegabytes },
      this.deadline,
    );
  }

  get memoryBytes(): number {
    return this.limits.memoryMegabytes * 2 ** 20;
  }

  get remainingMilliseconds(): number {
    return this.deadline - performance.now();
  }

  checkTime(): void {
    if (performance.now() > this.deadline) throw outOfTime(this.limits);
  }

  checkRows(rows: number, what: string): void {
    if (rows > this.limits.rows) {
      throw new LimitReached(`${what} has more than ${count(this.limits.rows, 'row')}`, 'rows');
    }
  }

  checkMemory(bytes: number, what: string): void {
    if (bytes > this.memoryBytes) throw new MemoryExhausted(what, this.limits);
  }
}
