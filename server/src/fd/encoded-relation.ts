import { AgreeSets } from './agree-sets';
import type { Column, RowVector } from './codes';
import { type FactorJoin, singleSource } from './factors';
import type { FactorColumn } from './join-checker';
import type { LocalRelation } from './relation';
import { Tester } from './tester';
import type { Workspace } from './workspace';

/** `size` rows of a table: all of them, or those in `rows`. */
export function tableRelation(
  columns: readonly Column[],
  size: number,
  workspace: Workspace,
  rows: RowVector = 'all',
): LocalRelation {
  return joinRelation(singleSource(0, size), inOneFactor(columns, rows), workspace);
}

export function joinRelation(
  join: FactorJoin,
  columns: readonly FactorColumn[],
  workspace: Workspace,
): LocalRelation {
  const agreeSets = new AgreeSets(columns.length);
  const tester = new Tester(join, columns, workspace, agreeSets, true);
  return { width: columns.length, agreeSets, test: (candidates) => tester.test(candidates) };
}

export function inOneFactor(columns: readonly Column[], rows: RowVector = 'all'): FactorColumn[] {
  return columns.map(({ codes, size }) => ({ column: { codes, size }, rows, factor: 0 }));
}
