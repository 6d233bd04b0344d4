import { doubled } from './codes';
import type { ColumnSet } from './column-set';

const FIRST_CAPACITY = 16;

/** Distinct sets of columns, numbered in the order in which they came. There can be millions, so none is an object. */
export class SetTable {
  count = 0;
  /** Set after set. */
  all: Int32Array;
  /** A hash table of their numbers, counted from 1. */
  private slots = new Int32Array(2 * FIRST_CAPACITY);

  /** `words` is the length of one set. */
  constructor(readonly words: number) {
    this.all = new Int32Array(FIRST_CAPACITY * words);
  }

  /** Keeps a copy of the set that begins at `start`, unless it has one, and gives its number. */
  add(sets: ColumnSet, start = 0): number {
    const { words, count } = this;
    const slot = this.slotOf(sets, start);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    for (let word = 0; word < words; word++) this.all[count * words + word] = sets[start + word];
    this.slots[slot] = ++this.count;
    if (2 * this.count === this.slots.length) this.grow();
    return count;
  }

  has(set: ColumnSet): boolean {
    return this.slots[this.slotOf(set, 0)] !== 0;
  }

  private grow(): void {
    this.all = doubled(this.all);
    this.slots = new Int32Array(2 * this.slots.length);
    for (let set = 0; set < this.count; set++) this.slots[this.slotOf(this.all, set * this.words)] = set + 1;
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
    for (let slot = Math.imul(hash, 0x85ebca6b) >>> Math.clz32(mask); ; slot = (slot + 1) & mask) {
      if (slots[slot] === 0) return slot;
      const other = (slots[slot] - 1) * words;
      let word = 0;
      while (word < words && all[other + word] === sets[start + word]) word++;
      if (word === words) return slot;
    }
  }
}
