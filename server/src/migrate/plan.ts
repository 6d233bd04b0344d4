// What a script is to do, in no dialect. Columns are positions in the tables as they were reviewed.
import type { TableInfo } from '../core/catalog';
import { haveSameItems } from '../core/collections';
import { namesAt } from '../core/tables';
import type { CopyAnalysis, Hop } from '../design/analysis';
import type { TableKey } from '../rank/links';

/** Columns that go to a table with one row for each value of `key`. */
export interface Move {
  table: TableInfo;
  key: number[];
  columns: { position: number; newName: string }[];
  /** The name of the table that takes them. */
  home: string;
  /** Set when that table exists. Its key is in the order of `key`. */
  parent?: TableKey;
}

/** A copy that goes, since its original has every value. */
export interface Drop extends CopyAnalysis {
  table: TableInfo;
}

export interface Generation {
  table: TableInfo;
  column: number;
  inputs: number[];
  /** On bare column names. */
  expression: string;
}

export interface NewKey extends TableKey {
  isPrimary: boolean;
}

/** Something that is left as it is, and why. With `sql`, the rows to look at. */
export interface Note {
  table: TableInfo;
  about: 'columns' | 'constraints';
  text: string;
  sql?: string;
}

export interface Plan {
  moves: Move[];
  drops: Drop[];
  generations: Generation[];
  keys: NewKey[];
  foreignKeys: Hop[];
  notes: Note[];
}

export function emptyPlan(): Plan {
  return { moves: [], drops: [], generations: [], keys: [], foreignKeys: [], notes: [] };
}

export function changesAnything({ moves, drops, generations, keys, foreignKeys }: Plan): boolean {
  return [moves, drops, generations, keys, foreignKeys].some((steps) => steps.length > 0);
}

/** The steps that rid one table of its redundancy, and the constraints that tie it to the columns' new homes. */
export function partFor(table: TableInfo, plan: Plan): Plan {
  const own = <Step extends { table: TableInfo }>(steps: Step[]): Step[] =>
    steps.filter((step) => step.table === table);
  const moves = own(plan.moves);
  const foreignKeys = plan.foreignKeys.filter(({ parent, child }) =>
    moves.some((move) => move.parent === parent && isSameKey(move, child)),
  );
  return {
    moves,
    drops: own(plan.drops),
    generations: own(plan.generations),
    keys: plan.keys.filter((key) => foreignKeys.some(({ parent }) => isSameKey(parent, key))),
    foreignKeys,
    notes: own(plan.notes).filter(({ about }) => about === 'columns'),
  };
}

export function constraintsOf({ keys, foreignKeys, notes }: Plan): Plan {
  return { ...emptyPlan(), keys, foreignKeys, notes: notes.filter(({ about }) => about === 'constraints') };
}

export function isSameKey(one: TableKey, other: TableKey): boolean {
  return one.table === other.table && haveSameItems(one.key, other.key);
}

export function moveOf(table: TableInfo, column: number, { moves }: Plan): Move | undefined {
  return moves.find(
    (move) => move.table === table && move.columns.some(({ position }) => position === column),
  );
}

export function dropOf(table: TableInfo, column: number, { drops }: Plan): Drop | undefined {
  return drops.find((drop) => drop.table === table && drop.column === column);
}

export function leaves(table: TableInfo, column: number, plan: Plan): boolean {
  return !!(moveOf(table, column, plan) ?? dropOf(table, column, plan));
}

export function leavingColumns(table: TableInfo, plan: Plan): number[] {
  return [...table.columns.keys()].filter((column) => leaves(table, column, plan));
}

/** The tables that lose columns. */
export function narrowedTables({ moves, drops }: Plan): TableInfo[] {
  return [...new Set([...moves, ...drops].map(({ table }) => table))];
}

export function newNameOf(column: number, { columns }: Move): string {
  return columns.find(({ position }) => position === column)!.newName;
}

/** The names of the key by which the home's rows are found. */
export function homeKey({ table, key, parent }: Move): string[] {
  return parent ? namesAt(parent.table, parent.key) : namesAt(table, key);
}
