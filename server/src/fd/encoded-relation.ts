import { AgreeSets } from './agree-sets';
import type { Column, RowVector } from './codes';
import { type ColumnSet, emptySet, has } from './column-set';
import { codeAt } from './column-view';
import { type FactorJoin, singleSource } from './factors';
import { type FactorColumn, JoinChecker, type Tuple } from './join-checker';
import type { RowPair } from './partition';
import { compareFds, type LocalRelation, type Refutations } from './relation';
import { TableTester } from './table-tester';
import type { Workspace } from './workspace';

const RECENT_SETS = 1024;

/** `size` rows of a table: all of them, or those in `rows`. */
export function tableRelation(
  columns: readonly Column[],
  size: number,
  workspace: Workspace,
  rows: RowVector = 'all',
): LocalRelation {
  return joinRelation(singleSource(0, size), inOneFactor(columns, rows), workspace);
}

export function testOnTable(
  columns: readonly Column[],
  size: number,
  workspace: Workspace,
  agreeSets: AgreeSets,
  isWhole = false,
): LocalRelation['test'] {
  return testOn(singleSource(0, size), inOneFactor(columns, 'all'), workspace, agreeSets, isWhole);
}

function inOneFactor(columns: readonly Column[], rows: RowVector): FactorColumn[] {
  return columns.map(({ codes, size }) => ({ column: { codes, size }, rows, factor: 0 }));
}

export function joinRelation(
  join: FactorJoin,
  columns: readonly FactorColumn[],
  workspace: Workspace,
): LocalRelation {
  const width = columns.length;
  const agreeSets = new AgreeSets(width);
  return { width, agreeSets, test: testOn(join, columns, workspace, agreeSets, true) };
}

/** It adds its counterexamples to `agreeSets`, which are those of more rows than these unless `isWhole`. */
export function testOn(
  join: FactorJoin,
  columns: readonly FactorColumn[],
  workspace: Workspace,
  agreeSets: AgreeSets,
  isWhole = false,
): LocalRelation['test'] {
  function agreeSetOf(first: Tuple, second: Tuple): ColumnSet {
    const set = emptySet(columns.length);
    for (let position = 0; position < columns.length; position++) {
      const column = columns[position];
      if (codeAt(column, first[column.factor]) === codeAt(column, second[column.factor]))
        set[position >> 5] |= 1 << position;
    }
    agreeSets.add(set);
    return set;
  }
  if (join.length === 1) {
    const agreeSetOfRows = ([first, second]: RowPair): ColumnSet => agreeSetOf([first], [second]);
    let tester: TableTester | undefined;
    return (candidates) =>
      (tester ??= new TableTester({
        columns,
        workspace,
        agreeSets,
        isWhole,
        agreeSetOf: agreeSetOfRows,
      })).test(candidates);
  }

  const checker = new JoinChecker(join, columns, workspace);
  return (candidates) => {
    const refutations: Refutations = new Map();
    // The rows that refute one candidate often refute the next ones too.
    const recent: ColumnSet[] = [];
    for (const candidate of candidates.toSorted(compareFds)) {
      const { lhs, rhs } = candidate;
      workspace.budget.checkTime();
      let agreeSet = recent.findLast((set) => !has(set, rhs) && lhs.every((column) => has(set, column)));
      if (!agreeSet) {
        const found = checker.violations(lhs, rhs).map(([first, second]) => agreeSetOf(first, second));
        recent.splice(0, recent.push(...found) - RECENT_SETS);
        [agreeSet] = found;
      }
      if (agreeSet) refutations.set(candidate, agreeSet);
    }
    return refutations;
  };
}
