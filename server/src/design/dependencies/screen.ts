// Rules out most candidates on a few rows drawn from all over the table, without grouping it.
import { gather } from '../../fd/codes';
import type { Frame } from './frame';

/** So many rows show some dozens of repeats of any left side that is no near-key. */
const ROWS_PER_ROOT = 24;
const FEWEST_ROWS = 2048;
/** Where fewer than this share of all rows seem to repeat, a left side is surely a near-key. */
const FEWEST_REPEATS = 0.025;
/** Where a tenth of the rows are exceptions, up to a fifth of their pairs differ. Several columns get half. */
const MOST_DIFFERENCES = 0.3;
const FORGIVEN_DIFFERENCES = 6;
const SLOT_BITS = 15;

export class Screen {
  private readonly rows: Int32Array;
  private readonly drawn: Int32Array[] = [];
  private readonly commonest: number[] = [];
  /** By hash of a left side's codes, the last row with it. What an earlier call left is checked like any entry. */
  private readonly slots: Int32Array;
  /** The pairs of columns that proved to be near-keys. Any longer left side with one is too. */
  private readonly nearKeys = new Set<string>();

  constructor(private readonly frame: Frame) {
    const wanted = Math.max(FEWEST_ROWS, ROWS_PER_ROOT * Math.ceil(Math.sqrt(frame.rows.length)));
    this.rows = drawRows(frame.rows, wanted);
    this.slots = new Int32Array(2 ** Math.min(SLOT_BITS, 35 - Math.clz32(this.rows.length)));
  }

  /** The candidates on which rows with the same `lhs` mostly agree; on the `exact` ones they must always. */
  survivors(lhs: readonly number[], candidates: readonly number[], exact?: ReadonlySet<number>): number[] {
    if (lhs.some((_, omitted) => this.nearKeys.has(lhs.toSpliced(omitted, 1).join()))) return [];
    const left = lhs.map((position) => this.codesOf(position));
    const right = candidates.map((position) => this.codesOf(position));
    const commonest = candidates.map((position) => this.commonest[position]);
    const [tests, differences] = [new Int32Array(right.length), new Int32Array(right.length)];
    const mustAgree = candidates.map((position) => exact?.has(position) ?? false);
    const share = lhs.length > 1 ? MOST_DIFFERENCES / 2 : MOST_DIFFERENCES;
    const alive = [...right.keys()];
    const { slots } = this;
    let [work, filled, repeats] = [0, 0, 0];
    for (let row = 0; row < this.rows.length && alive.length > 0; row++) {
      work += left.length;
      const hash = hashOf(left, row);
      if (hash < 0) continue;
      filled++;
      const slot = hash & (slots.length - 1);
      const other = slots[slot];
      slots[slot] = row;
      if (other >= row || !areAlike(left, row, other)) continue;
      repeats++;
      work += alive.length;
      for (let i = alive.length - 1; i >= 0; i--) {
        const at = alive[i];
        const code = right[at][row];
        // Any two rows are likely to share a dominant value, so that tests nothing.
        if (code === right[at][other]) tests[at] += Number(code !== commonest[at]);
        else if (mustAgree[at] || ++differences[at] > FORGIVEN_DIFFERENCES + share * ++tests[at]) {
          alive[i] = alive[alive.length - 1];
          alive.pop();
        }
      }
    }
    if (!this.frame.effort.afford(work)) return [];
    const drawnShare = this.rows.length / this.frame.rows.length;
    if (lhs.length > 1 && alive.length > 0 && repeats < FEWEST_REPEATS * filled * drawnShare) {
      this.nearKeys.add(lhs.join());
      return [];
    }
    // There are few single columns, and they are cheap to group, so they get the benefit of the doubt.
    const isBorneOut = (at: number): boolean => tests[at] > 2 && differences[at] <= share * tests[at];
    return (lhs.length === 1 ? alive : alive.filter(isBorneOut))
      .sort((a, b) => a - b)
      .map((at) => candidates[at]);
  }

  private codesOf(position: number): Int32Array {
    if (!this.drawn[position]) {
      this.drawn[position] = gather(this.frame.filled[position].codes, this.rows);
      this.commonest[position] = majorityOf(this.drawn[position]);
    }
    return this.drawn[position];
  }
}

/** -1 where one of them is missing. */
function hashOf(columns: readonly Int32Array[], row: number): number {
  let hash = 0;
  for (let i = 0; i < columns.length; i++) {
    if (columns[i][row] === 0) return -1;
    hash = Math.imul(hash + columns[i][row], 0x9e3779b1);
  }
  return hash >>> 15;
}

function areAlike(columns: readonly Int32Array[], row: number, other: number): boolean {
  for (let i = 0; i < columns.length; i++) {
    if (columns[i][row] !== columns[i][other]) return false;
  }
  return true;
}

/** The code of more than half the rows, if there is one. Else any code. */
function majorityOf(codes: Int32Array): number {
  let [leader, lead] = [0, 0];
  for (let row = 0; row < codes.length; row++) {
    if (lead === 0) leader = codes[row];
    lead += codes[row] === leader ? 1 : -1;
  }
  return leader;
}

/** In an order that looks random, and is the same each time. */
function drawRows(rows: Int32Array, wanted: number): Int32Array {
  const pool = rows.slice();
  const length = Math.min(wanted, pool.length);
  for (let i = 0, seed = 1; i < length; i++) {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    const chosen = i + Math.floor((seed / 2 ** 32) * (pool.length - i));
    [pool[i], pool[chosen]] = [pool[chosen], pool[i]];
  }
  return pool.slice(0, length);
}
