import { bitCount } from './column-set';
import { Differences } from './differences';
import { SetTable } from './set-table';

/**
 * The counterexamples seen so far, each as the set of columns on which its rows agree. Such a set
 * determines none of the columns outside it.
 */
export class AgreeSets extends SetTable {
  /** Whether every pair of rows has been compared, so that whatever they do not refute is true. */
  exhaustive = false;
  private readonly differences: Differences[] = [];
  private sorted = { from: 0, to: 0, starts: new Int32Array(0) };

  constructor(width: number) {
    super((width + 31) >> 5);
  }

  differencesFor(rhs: number): Differences {
    return (this.differences[rhs] ??= new Differences(rhs, this));
  }

  /** Where the sets from number `from` on begin in `all`. The largest come first, since they refute most. */
  largestFirst(from: number): Int32Array {
    const { all, words, count, sorted } = this;
    if (sorted.from === from && sorted.to === count) return sorted.starts;
    const bySize: number[][] = [];
    for (let start = from * words; start < count * words; start += words) {
      let lacking = 0;
      for (let word = 0; word < words; word++) lacking += bitCount(~all[start + word]);
      (bySize[lacking] ??= []).push(start);
    }
    this.sorted = {
      from,
      to: count,
      starts: new Int32Array(([] as number[]).concat(...bySize.filter(Boolean))),
    };
    return this.sorted.starts;
  }
}
