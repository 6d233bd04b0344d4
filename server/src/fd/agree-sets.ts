import { doubled } from './codes';
import { bitCount, type ColumnSet } from './column-set';
import { Differences } from './differences';

const FIRST_CAPACITY = 64;

/**
 * The counterexamples seen so far, each as the set of columns on which its rows agree. Such a set
 * determines none of the columns outside it.
 */
export class AgreeSets {
  /** Whether every pair of rows has been compared, so that whatever they do not refute is true. */
  exhaustive = false;
  count = 0;
  /** The length of one set. */
  readonly words: number;
  /** Set after set, in the order in which they came. */
  all: Int32Array;
  /** A hash table of their numbers, counted from 1. */
  private slots = new Int32Array(2 * FIRST_CAPACITY);
  private readonly differences: Differences[] = [];
  private sorted = { from: 0, to: 0, starts: new Int32Array(0) };

  constructor(width: number) {
    this.words = (width + 31) >> 5;
    this.all = new Int32Array(FIRST_CAPACITY * this.words);
  }

  /** Keeps a copy of the set that begins at `start`. */
  add(sets: ColumnSet, start = 0): void {
    const { words } = this;
    const slot = this.slotOf(sets, start);
    if (this.slots[slot] !== 0) return;
    for (let word = 0; word < words; word++) this.all[this.count * words + word] = sets[start + word];
    this.slots[slot] = ++this.count;
    if (2 * this.count < this.slots.length) return;
    this.all = doubled(this.all);
    this.slots = new Int32Array(2 * this.slots.length);
    for (let set = 0; set < this.count; set++) this.slots[this.slotOf(this.all, set * words)] = set + 1;
  }

  differencesFor(rhs: number): Differences {
    return (this.differences[rhs] ??= new Differences(rhs, this));
  }

  /** Where the sets from number `from` on begin in `all`. The largest come first, since they refute most. */
  largestFirst(from: number): Int32Array {
    const { all, words, count, sorted } = this;
    if (sorted.from === from && sorted.to === count) return sorted.starts;
    const lacking = new Int32Array(count - from);
    const offsets = new Int32Array(32 * words + 2);
    for (let set = from; set < count; set++) {
      for (let word = 0; word < words; word++) lacking[set - from] += bitCount(~all[set * words + word]);
      offsets[lacking[set - from] + 1]++;
    }
    for (let size = 1; size < offsets.length; size++) offsets[size] += offsets[size - 1];
    const starts = new Int32Array(count - from);
    for (let set = from; set < count; set++) starts[offsets[lacking[set - from]]++] = set * words;
    this.sorted = { from, to: count, starts };
    return starts;
  }

  /** The slot that holds the set, or the free one where it belongs. */
  private slotOf(sets: Int32Array, start: number): number {
    const { all, slots, words } = this;
    let hash = 0;
    for (let word = 0; word < words; word++) {
      hash = Math.imul(hash ^ sets[start + word], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const mask = slots.length - 1;
    for (let slot = (Math.imul(hash, 0x85ebca6b) >>> 7) & mask; ; slot = (slot + 1) & mask) {
      if (slots[slot] === 0) return slot;
      const other = (slots[slot] - 1) * words;
      let word = 0;
      while (word < words && all[other + word] === sets[start + word]) word++;
      if (word === words) return slot;
    }
  }
}
