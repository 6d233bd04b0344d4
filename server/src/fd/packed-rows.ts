import type { Budget } from '../core/budget';
import type { AgreeSets } from './agree-sets';
import { type ColumnSet, emptySet } from './column-set';
import { type ColumnView, lengthOf } from './column-view';
import { COMPARE_ROWS } from './compare-rows';
import type { Partition, RowPair } from './partition';

const LANE_VALUES = 2 ** 16;
const CACHED_SETS = 2 ** 16;
const PAGE_BYTES = 2 ** 16;
const MOST_BYTES = 2 ** 31;
/** The rows are copied this many at a time, which stay in the processor's cache while each column is filled in. */
const COPIED_ROWS = 512;
/** On a wide table of unrelated columns, nearly every pair of rows has an agree set of its own. */
const MOST_SET_WORDS = 2 ** 22;

/** Ends the comparing, and leaves the PackedRows unusable. */
export class TooManyAgreeSets extends Error {}

/** Where some groups lie in the memory. Those that are split from them come right behind. */
export interface Groups {
  start: number;
  end: number;
}

/** Groups with more rows than `least`, and at most `most`, have their pairs compared. */
export interface Sizes {
  least: number;
  most: number;
}

interface Routines {
  compare(first: number, end: number): void;
  split(start: number, end: number, lane: number, least: number, most: number, out: number): number;
}

let compiled: WebAssembly.Module | undefined;

/** A copy of a table, row by row with 16 bits for each cell, on which WebAssembly splits groups and compares rows. */
export class PackedRows {
  private readonly layout: Layout;
  private readonly memory: Int32Array;
  private readonly routines: Routines;
  private readonly agreeSet: ColumnSet;

  /** Whether the copy fits in a quarter of the memory, and the processor has the instructions. */
  static isPossible(columns: readonly ColumnView[], budget: Budget): boolean {
    const { table, groups, end } = layoutOf(columns);
    if (groups - table > budget.memoryBytes / 4 || end >= MOST_BYTES) return false;
    return compiled !== undefined || WebAssembly.validate(Buffer.from(COMPARE_ROWS, 'base64'));
  }

  constructor(
    private readonly columns: readonly ColumnView[],
    private readonly agreeSets: AgreeSets,
  ) {
    const layout = (this.layout = layoutOf(columns));
    const memory = new WebAssembly.Memory({ initial: Math.ceil(layout.end / PAGE_BYTES) });
    const { setBytes, seen, lastPlaces, codes, earlier } = layout;
    const imports = { memory, setBytes, seen, lastPlaces, codes, earlier, keep: () => this.keep() };
    compiled ??= new WebAssembly.Module(Buffer.from(COMPARE_ROWS, 'base64'));
    this.routines = new WebAssembly.Instance(compiled, { layout: imports }).exports as unknown as Routines;
    this.agreeSet = emptySet(columns.length);
    // The cache starts out with the set of all lanes, which refutes nothing.
    this.memory = new Int32Array(memory.buffer).fill(-1, seen / 4, lastPlaces / 4);
    this.copyTable(new Uint16Array(memory.buffer, layout.table));
  }

  /** It takes the place of all groups so far. */
  load({ rows, ends }: Partition): Groups {
    const { memory } = this;
    const { table, rowBytes, groups } = this.layout;
    let next = groups >> 2;
    for (let group = 0, at = 0; group < ends.length; group++) {
      memory[next++] = 4 * (ends[group] - at);
      for (; at < ends[group]; at++) memory[next++] = table + rows[at] * rowBytes;
    }
    return { start: groups, end: 4 * next };
  }

  compareAll({ start, end }: Groups): void {
    this.routines.compare(start + 4, end);
  }

  /** Returns the parts that are too large to compare, if there are any. */
  split({ start, end }: Groups, column: number, { least, most }: Sizes): Groups | undefined {
    const upper = this.layout.twoLaned.indexOf(column);
    if (upper >= 0)
      [start, end] = [end, this.routines.split(start, end, 2 * (this.columns.length + upper), 4, 4, end)];
    const last = start < end ? this.routines.split(start, end, 2 * column, 4 * least, 4 * most, end) : end;
    return last > end ? { start: end, end: last } : undefined;
  }

  /** Two rows of one group that differ in the column, if there are any. */
  disagreement({ start, end }: Groups, column: number): RowPair | undefined {
    const { memory } = this;
    const { table, rowBytes, twoLaned } = this.layout;
    const upper = twoLaned.indexOf(column);
    for (const lane of upper < 0 ? [column] : [column, this.columns.length + upper]) {
      const word = lane >> 1;
      const mask = 0xffff << (16 * (lane & 1));
      for (let at = start >> 2; at < end >> 2;) {
        const groupEnd = at + 1 + (memory[at] >> 2);
        const first = memory[++at];
        const cells = memory[(first >> 2) + word];
        while (at < groupEnd && ((memory[(memory[at] >> 2) + word] ^ cells) & mask) === 0) at++;
        if (at < groupEnd) return [(memory[at - 1] - table) / rowBytes, (memory[at] - table) / rowBytes];
      }
    }
    return undefined;
  }

  /** Turns the set of lanes at address 0 into a set of columns. */
  private keep(): void {
    const { agreeSet, memory } = this;
    const { twoLaned } = this.layout;
    const width = this.columns.length;
    for (let word = 0; word < agreeSet.length; word++) agreeSet[word] = memory[word];
    agreeSet[agreeSet.length - 1] &= -1 >>> -width;
    for (let index = 0; index < twoLaned.length; index++) {
      const [column, lane] = [twoLaned[index], width + index];
      if ((memory[lane >> 5] & (1 << lane)) === 0) agreeSet[column >> 5] &= ~(1 << column);
    }
    if (this.agreeSets.add(agreeSet) * agreeSet.length > MOST_SET_WORDS) throw new TooManyAgreeSets();
  }

  private copyTable(cells: Uint16Array): void {
    const { columns } = this;
    const { rowBytes, twoLaned } = this.layout;
    const lanes = [...columns, ...twoLaned.map((position) => columns[position])];
    const rows = lengthOf(columns[0]);
    for (let first = 0; first < rows; first += COPIED_ROWS) {
      const end = Math.min(first + COPIED_ROWS, rows);
      for (const [lane, view] of lanes.entries())
        copyCells(view, first, end, lane < columns.length ? 0 : 16, cells, lane, rowBytes >> 1);
    }
  }
}

function copyCells(
  { column: { codes }, rows }: ColumnView,
  first: number,
  end: number,
  shift: number,
  cells: Uint16Array,
  lane: number,
  lanes: number,
): void {
  let cell = first * lanes + lane;
  if (rows === 'all')
    for (let row = first; row < end; row++, cell += lanes) cells[cell] = codes[row] >> shift;
  else
    for (let row = first; row < end; row++, cell += lanes)
      if (rows[row] >= 0) cells[cell] = codes[rows[row]] >> shift;
}

/** Addresses, as compare-rows.wat names them. Pages that are never touched cost nothing. */
interface Layout extends Record<
  'seen' | 'lastPlaces' | 'codes' | 'table' | 'earlier' | 'groups' | 'end',
  number
> {
  /** The columns that have their upper 16 bits in further lanes, after those of all the columns. */
  twoLaned: number[];
  setBytes: number;
  rowBytes: number;
}

function layoutOf(columns: readonly ColumnView[]): Layout {
  const rows = lengthOf(columns[0]);
  const twoLaned = [...columns.keys()].filter((position) => columns[position].column.size > LANE_VALUES);
  const lanes = columns.length + twoLaned.length;
  const setBytes = 4 * ((lanes + 31) >> 5);
  const rowBytes = 16 * setBytes;
  const seen = rowBytes;
  const lastPlaces = seen + CACHED_SETS * setBytes;
  const codes = lastPlaces + 4 * LANE_VALUES;
  const table = codes + 4 * LANE_VALUES + rowBytes;
  const earlier = table + rows * rowBytes;
  const groups = earlier + 4 * (rows + 1);
  // A group of two rows takes 6 bytes a row, and a walk splits by each lane at most once.
  const end = groups + (lanes + 2) * 6 * (rows + 1);
  return { twoLaned, setBytes, rowBytes, seen, lastPlaces, codes, table, earlier, groups, end };
}
