// The dependencies on which a table's normal form is judged.
import type { RuleCode } from '../core/rule-codes';
import type { DataAccess } from '../profile/data';
import { hasDrifted } from '../rank/copies';
import type { Supported } from '../rank/supported';
import type { Reference } from './references';
import { determinedByKey, ownDependencies, repeatedCells, splitKey, type TableFacts } from './table-facts';
import { subjectOfLeftSide, subjectOfReference } from './labels';
import { groupTable } from '../rank/row-groups';

export interface Redundancy extends Pick<Supported, 'lhs' | 'rhs' | 'direct' | 'repeatedGroups'> {
  /** The rule that reports it, and that finding's subject. */
  code: RuleCode;
  subject: string;
  /** Set when the right side consists of copies along this reference. */
  reference?: Reference;
}

/** The table's own well-supported dependencies, and those from a foreign key to its copies. */
export async function redundanciesOf(
  facts: TableFacts,
  references: readonly Reference[],
  data: DataAccess,
): Promise<Redundancy[]> {
  const own = (await ownDependencies(facts, data)).map((dependency): Redundancy => ({
    ...dependency,
    code: splitKey(dependency, facts) ? 'partial-dependency' : 'transitive-dependency',
    subject: subjectOfLeftSide(facts.table, dependency.lhs),
  }));
  return [...references.flatMap((reference) => copiesAlong(reference, facts)), ...own];
}

function copiesAlong(reference: Reference, { encoded }: TableFacts): Redundancy[] {
  if (reference.copies.length === 0) return [];
  const lhs = reference.child.key;
  const { sizes } = groupTable(encoded, lhs);
  const repeatedGroups = sizes.reduce((sum, size) => sum + Number(size > 1), 0);
  const subject = subjectOfReference(reference);
  return (['copied-column', 'drifted-copy'] as const).flatMap((code) => {
    const copies = reference.copies.filter((copy) => hasDrifted(copy) === (code === 'drifted-copy'));
    const rhs = determinedByKey(
      reference,
      copies.map(({ copy }) => copy),
      encoded,
    );
    return rhs.length > 0 ? [{ lhs, rhs, direct: rhs, repeatedGroups, code, subject, reference }] : [];
  });
}

/** Cells whose value other cells already give. A column counts once, under the cause that explains most. */
export function redundantCells(
  { encoded }: TableFacts,
  redundancies: readonly Redundancy[],
  references: readonly Reference[],
): number {
  const byColumn = encoded.columns.map(() => 0);
  const note = (column: number, cells: number): void => {
    byColumn[column] = Math.max(byColumn[column], cells);
  };
  for (const { lhs, rhs } of redundancies) {
    repeatedCells(lhs, rhs, encoded).forEach((cells, i) => note(rhs[i], cells));
  }
  for (const { copy, rows, exceptions } of references.flatMap(({ copies }) => copies)) {
    note(copy, rows - exceptions);
  }
  return byColumn.reduce((sum, cells) => sum + cells, 0);
}
