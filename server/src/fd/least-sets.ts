import { doubled } from './codes';
import type { ColumnSet } from './column-set';

/** Sets of columns, none of which holds another. */
export class LeastSets {
  count = 0;
  /** Set after set. One that answers a question moves forward, where the next question finds it sooner. */
  sets: Int32Array;

  constructor(readonly words: number) {
    this.sets = new Int32Array(4 * words);
  }

  /** Adds the set of the columns that are not in the one at `start`, and drops those that hold it. */
  addComplement(columns: ColumnSet, start = 0): void {
    if (this.avoiding(columns, start) >= 0) return;
    const { words } = this;
    if (this.count * words === this.sets.length) this.sets = doubled(this.sets);
    const { sets } = this;
    const first = columns[start];
    let end = this.count * words;
    for (let at = end - words; at >= 0; at -= words) {
      if ((sets[at] | first) !== -1) continue;
      let word = 1;
      while (word < words && (sets[at + word] | columns[start + word]) === -1) word++;
      if (word < words) continue;
      end -= words;
      for (word = 0; word < words; word++) sets[at + word] = sets[end + word];
    }
    for (let word = 0; word < words; word++) sets[end + word] = ~columns[start + word];
    this.count = end / words + 1;
  }

  /** Where a set begins that has none of the columns in the one at `start`; -1 if there is none. */
  avoiding(columns: ColumnSet, start = 0): number {
    const { sets, words } = this;
    const first = columns[start];
    for (let at = 0, end = this.count * words; at < end; at += words) {
      if ((sets[at] & first) !== 0) continue;
      let word = 1;
      while (word < words && (sets[at + word] & columns[start + word]) === 0) word++;
      if (word === words) return at < 4 * words ? at : this.promote(at);
    }
    return -1;
  }

  private promote(at: number): number {
    const { sets, words } = this;
    const to = ((at / words) >> 1) * words;
    for (let word = 0; word < words; word++) {
      const passed = sets[to + word];
      sets[to + word] = sets[at + word];
      sets[at + word] = passed;
    }
    return to;
  }
}
