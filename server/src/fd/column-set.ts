/** A set of column positions, 32 to a word. */
export type ColumnSet = Int32Array;

export function emptySet(width: number): ColumnSet {
  return new Int32Array((width + 31) >> 5);
}

export function setOf(columns: Iterable<number>, width: number): ColumnSet {
  return fill(emptySet(width), columns);
}

/** Makes it the set of these columns, or with `flip` at -1 of all others. */
export function fill(set: ColumnSet, columns: Iterable<number>, flip = 0): ColumnSet {
  for (let word = 0; word < set.length; word++) set[word] = 0;
  for (const column of columns) add(set, column);
  if (flip) for (let word = 0; word < set.length; word++) set[word] ^= flip;
  return set;
}

export function add(set: ColumnSet, column: number): void {
  set[column >> 5] |= 1 << column;
}

export function has(set: ColumnSet, column: number): boolean {
  return (set[column >> 5] & (1 << column)) !== 0;
}

/** Of the set that begins at `start`. */
export function membersOf(sets: ColumnSet, start = 0, words = sets.length): number[] {
  let size = 0;
  for (let word = 0; word < words; word++) size += bitCount(sets[start + word]);
  const members = new Array<number>(size);
  for (let word = 0, next = 0; word < words; word++) {
    for (let bits = sets[start + word]; bits !== 0; bits &= bits - 1)
      members[next++] = word * 32 + lowestBit(bits);
  }
  return members;
}

export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

export function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function positions(length: number, first = 0): number[] {
  return Array.from({ length }, (_, index) => first + index);
}

/** Of the set that begins at `start`. */
export function complementOf(sets: Int32Array, start = 0, words = sets.length): ColumnSet {
  const complement = new Int32Array(words);
  for (let word = 0; word < words; word++) complement[word] = ~sets[start + word];
  return complement;
}
