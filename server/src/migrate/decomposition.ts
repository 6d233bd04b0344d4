// Plans a lossless split of one table. Each step takes columns out that a join can bring back.
import type { TableInfo } from '../core/catalog';
import { declaredKeys, namesAt } from '../core/tables';
import type { EncodedTable } from '../db/database';
import { positionsIn } from '../sql/names';
import { closureOf } from '../rank/closure';
import type { Copy } from '../rank/copies';
import type { Reference } from '../design/references';
import type { TableFacts } from '../design/table-facts';
import { listedAt, listedWithVerb } from '../design/labels';
import { agreeOn, groupTable, spreadOf, type Groups } from '../rank/row-groups';
import type { Redundancy } from '../design/redundancy';

/** Copies that go, since the parent has their values. */
export interface Lookup {
  reference: Reference;
  copies: Copy[];
}

/** Columns that move to a new table with one row for each value of their determinant. */
export interface Piece {
  name: string;
  key: number[];
  columns: number[];
  /** Rows with NULL in `key` keep their values in a further table, under a key of the original. */
  remainder?: { name: string; key: number[] };
}

export interface Decomposition {
  table: TableInfo;
  lookups: Lookup[];
  /** A piece comes before any piece that refers to it. */
  pieces: Piece[];
  /** The columns that the original table keeps. */
  kept: number[];
  /** Declared keys that lose a column, with what stands in for them. */
  changedKeys: { before: number[]; after: number[] }[];
  /** Redundant columns that cannot go, and why. */
  staying: Map<number, string>;
}

export interface Constraints {
  /** Why a column must stay where it is, if it must. */
  pinned(column: number): string | undefined;
  /** Why these columns cannot be the key of a new table, if they cannot. */
  unfitAsKey(columns: number[]): string | undefined;
  /** Whether the parent is sure to keep the original, which it is not if that is a copy too. */
  isOriginalSafe(reference: Reference, copy: Copy): boolean;
  newName(wanted: string): string;
}

export function decompose(
  facts: TableFacts,
  unwanted: readonly Redundancy[],
  constraints: Constraints,
): Decomposition {
  const planner = new Planner(facts, constraints);
  const determinants = new Set(unwanted.flatMap(({ lhs }) => lhs));
  for (const redundancy of unwanted) planner.lookUp(redundancy, determinants);

  // In `zip -> city -> state`, state has to leave while city is still there.
  const reach = ({ lhs }: Redundancy): number => closureOf(lhs, unwanted).size - lhs.length;
  for (const redundancy of unwanted.toSorted((a, b) => reach(a) - reach(b))) planner.extract(redundancy);
  return planner.result();
}

class Planner {
  private readonly table: TableInfo;
  private readonly encoded: EncodedTable;
  private readonly lookups: Lookup[] = [];
  private readonly pieces: Piece[] = [];
  private readonly kept: Set<number>;
  private readonly keys: { before: number[]; after: number[] }[];
  private readonly staying = new Map<number, string>();

  constructor(
    facts: TableFacts,
    private readonly constraints: Constraints,
  ) {
    this.table = facts.table;
    this.encoded = facts.encoded;
    this.kept = new Set(this.table.columns.keys());
    this.keys = declaredKeys(this.table).map((names) => {
      const key = positionsIn(this.table, names);
      return { before: key, after: key };
    });
  }

  lookUp({ reference, rhs }: Redundancy, determinants: ReadonlySet<number>): void {
    if (!reference) return;
    const copies = reference.copies.filter((candidate) => {
      const { copy, original, exceptions } = candidate;
      return (
        rhs.includes(copy) &&
        exceptions === 0 &&
        this.kept.has(copy) &&
        !determinants.has(copy) &&
        !this.isInKey(copy) &&
        !this.constraints.pinned(copy) &&
        this.constraints.isOriginalSafe(reference, candidate) &&
        this.table.columns[copy].family === reference.parent.table.columns[original].family &&
        this.encoded.columns[copy].codes.every((code, row) => code === 0 || reference.hasParent[row] === 1)
      );
    });
    for (const { copy } of copies) this.kept.delete(copy);
    if (copies.length > 0) this.lookups.push({ reference, copies });
  }

  extract(redundancy: Redundancy): void {
    const { lhs, direct } = redundancy;
    const groups = groupTable(this.encoded, lhs);
    const unfit = this.objectionToKey(lhs);
    const columns: number[] = [];
    for (const column of direct.filter((position) => this.kept.has(position))) {
      const reason =
        unfit ?? this.constraints.pinned(column) ?? this.objectionToMoving(column, redundancy, groups);
      if (reason) this.staying.set(column, reason);
      else columns.push(column);
    }
    if (columns.length > 0) this.move(columns, lhs, groups);
  }

  result(): Decomposition {
    return {
      table: this.table,
      lookups: this.lookups,
      pieces: this.pieces,
      kept: [...this.kept],
      changedKeys: this.keys.filter(({ before, after }) => before.join() !== after.join()),
      staying: new Map([...this.staying].filter(([column]) => this.kept.has(column))),
    };
  }

  private objectionToKey(lhs: number[]): string | undefined {
    const gone = lhs.filter((column) => !this.kept.has(column));
    if (gone.length === 0) return this.constraints.unfitAsKey(lhs);
    return `${listedWithVerb(this.table, gone, 'move')} to another table`;
  }

  private objectionToMoving(
    column: number,
    { lhs, repeatedGroups }: Redundancy,
    groups: Groups,
  ): string | undefined {
    if (repeatedGroups === 0) return 'a table of its own would hold just as many values';
    if (!agreeOn(this.encoded.columns[column].values, groups)) {
      return 'values that count as equal are written in different ways';
    }
    if (this.isInKey(column) && !this.mayRekey(lhs)) return 'it is part of a key';
    if (this.hasUngroupedValue(column, groups) && !this.rowKey()) {
      return `it has values where ${listedAt(this.table, lhs)} is NULL, and no declared key to keep them under`;
    }
    return undefined;
  }

  private move(columns: number[], lhs: number[], groups: Groups): void {
    let piece = this.pieces.find(({ key }) => key.join() === lhs.join());
    if (!piece) this.pieces.push((piece = { name: this.newName('', lhs), key: lhs, columns: [] }));
    piece.columns.push(...columns);
    const rowKey = this.rowKey();
    if (rowKey && columns.some((column) => this.hasUngroupedValue(column, groups))) {
      piece.remainder ??= { name: this.newName('without_', lhs), key: rowKey };
    }
    for (const column of columns) this.kept.delete(column);
    for (const key of this.keys) {
      key.after = [...new Set(key.after.flatMap((column) => (columns.includes(column) ? lhs : [column])))];
    }
  }

  /** Whether it has a value in a row whose determinant is NULL. */
  private hasUngroupedValue(column: number, { ids }: Groups): boolean {
    const { codes } = this.encoded.columns[column];
    return ids.some((id, row) => id < 0 && codes[row] !== 0);
  }

  /** A declared key that every row has a value for. */
  private rowKey(): number[] | undefined {
    return this.keys.find(({ after }) => this.isFilled(after))?.after;
  }

  private isInKey(column: number): boolean {
    return this.keys.some(({ after }) => after.includes(column));
  }

  /** A determinant can stand in for a key column if it is never NULL and no remainder hangs on the key. */
  private mayRekey(lhs: number[]): boolean {
    return this.isFilled(lhs) && this.pieces.every(({ remainder }) => !remainder);
  }

  private isFilled(columns: number[]): boolean {
    return columns.every((position) => spreadOf(this.encoded.columns[position]).filled === this.encoded.rows);
  }

  private newName(prefix: string, lhs: number[]): string {
    const names = namesAt(this.table, lhs);
    return this.constraints.newName(`${this.table.name}_${prefix}${names.join('_')}`);
  }
}
