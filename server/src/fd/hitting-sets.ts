import type { Budget } from '../core/budget';
import { bitCount, type ColumnSet, lowestBit } from './column-set';
import type { Differences } from './differences';

const NODES_BETWEEN_TIME_CHECKS = 4096;

/** Gets each minimal hitting set, only on loan. It returns true to stop the search. */
export type Visitor = (set: ColumnSet, size: number) => boolean;

/** Enumerates the minimal sets of columns that hit every edge, by the MMCS tree search. */
export class HittingSets {
  /** Whether `maxSize` has cut off any branch. */
  cutOff = false;
  private readonly words: number;
  private readonly edgeWords: number;
  private readonly edges: Int32Array;
  /** For each column, a bit set of the edges that hold it. */
  private readonly edgesWith: Int32Array;
  private readonly chosen: Int32Array;
  /** For each depth: the edges that the chosen columns miss, those that they hit once, and the columns on offer. */
  private readonly unhit: Int32Array;
  private readonly hitOnce: Int32Array;
  private readonly offered: Int32Array;
  private readonly set: ColumnSet;
  private nodes = 0;

  constructor(
    { sets, count, words }: Differences,
    private readonly allowed: ColumnSet,
    private readonly maxSize: number,
    private readonly budget: Budget,
    private readonly visitor: Visitor,
  ) {
    const edgeWords = (count + 31) >> 5;
    const depths = Math.min(maxSize, 32 * words, count) + 2;
    this.words = words;
    this.edgeWords = edgeWords;
    this.edges = sets;
    this.edgesWith = new Int32Array(32 * words * edgeWords);
    this.set = new Int32Array(words);
    this.chosen = new Int32Array(depths);
    this.unhit = new Int32Array(depths * edgeWords);
    this.hitOnce = new Int32Array(depths * edgeWords);
    this.offered = new Int32Array(depths * words);
    for (let edge = 0; edge < count; edge++) {
      this.unhit[edge >> 5] |= 1 << edge;
      for (let word = 0; word < words; word++) {
        for (let bits = sets[edge * words + word] & allowed[word]; bits !== 0; bits &= bits - 1)
          this.edgesWith[(word * 32 + lowestBit(bits)) * edgeWords + (edge >> 5)] |= 1 << edge;
      }
    }
  }

  /** Visits those that hold `start`, and tells whether it was stopped. */
  extend(start: readonly number[]): boolean {
    for (let depth = 0; depth < start.length; depth++) {
      const column = start[depth];
      if (!this.staysMinimalWith(column, depth)) return false;
      this.choose(column, depth);
    }
    this.offered.set(this.allowed, start.length * this.words);
    return this.visit(start.length);
  }

  private visit(depth: number): boolean {
    const { offered, edges, words } = this;
    if (++this.nodes % NODES_BETWEEN_TIME_CHECKS === 0) this.budget.checkTime();
    const edge = this.narrowestUnhitEdge(depth);
    if (edge < 0) return this.report(depth);
    const own = depth * words;
    const next = own + words;
    // Each branch may use only the columns of earlier ones, so that no set is reached twice.
    for (let word = 0; word < words; word++) offered[next + word] = offered[own + word] & ~edges[edge + word];
    for (let word = 0; word < words; word++) {
      for (let bits = offered[own + word] & edges[edge + word]; bits !== 0; bits &= bits - 1) {
        const column = word * 32 + lowestBit(bits);
        const isLast = depth + 1 >= this.maxSize;
        if (isLast && this.cutOff && !this.hitsTheRest(column, depth)) continue;
        if (!this.staysMinimalWith(column, depth)) continue;
        if (depth === this.maxSize) {
          this.cutOff = true;
          return false;
        }
        this.choose(column, depth);
        if (this.visit(depth + 1)) return true;
        offered[next + word] |= bits & -bits;
      }
    }
    return false;
  }

  private report(size: number): boolean {
    const { set, chosen } = this;
    for (let word = 0; word < set.length; word++) set[word] = 0;
    for (let index = 0; index < size; index++) set[chosen[index] >> 5] |= 1 << chosen[index];
    return this.visitor(set, size);
  }

  private hitsTheRest(column: number, depth: number): boolean {
    const { edgeWords, edgesWith, unhit } = this;
    for (let word = 0; word < edgeWords; word++) {
      if ((unhit[depth * edgeWords + word] & ~edgesWith[column * edgeWords + word]) !== 0) return false;
    }
    return true;
  }

  /** Whether each chosen column is still alone in hitting some edge. */
  private staysMinimalWith(column: number, depth: number): boolean {
    const { chosen, edgeWords, edgesWith, hitOnce } = this;
    const once = depth * edgeWords;
    const hit = column * edgeWords;
    for (let index = 0; index < depth; index++) {
      const own = chosen[index] * edgeWords;
      let word = 0;
      while (
        word < edgeWords &&
        (edgesWith[own + word] & hitOnce[once + word] & ~edgesWith[hit + word]) === 0
      )
        word++;
      if (word === edgeWords) return false;
    }
    return true;
  }

  private choose(column: number, depth: number): void {
    const { edgeWords, edgesWith, unhit, hitOnce } = this;
    this.chosen[depth] = column;
    for (let at = depth * edgeWords, end = at + edgeWords, own = column * edgeWords; at < end; at++) {
      const hit = edgesWith[own++];
      hitOnce[at + edgeWords] = (hitOnce[at] & ~hit) | (unhit[at] & hit);
      unhit[at + edgeWords] = unhit[at] & ~hit;
    }
  }

  /** Where the unhit edge with the fewest columns on offer begins, which gives the fewest branches; or -1. */
  private narrowestUnhitEdge(depth: number): number {
    const { edges, offered, unhit, words, edgeWords } = this;
    let narrowest = -1;
    let fewest = 2 ** 30;
    for (let word = 0; word < edgeWords; word++) {
      for (let bits = unhit[depth * edgeWords + word]; bits !== 0; bits &= bits - 1) {
        const edge = (word * 32 + lowestBit(bits)) * words;
        let count = 0;
        for (let at = 0; at < words; at++) count += bitCount(edges[edge + at] & offered[depth * words + at]);
        if (count <= 1) return edge;
        if (count < fewest) {
          fewest = count;
          narrowest = edge;
        }
      }
    }
    return narrowest;
  }
}
