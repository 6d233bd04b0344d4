// A table's facts as the migrations get them.
import type { Finding } from '../core/findings';
import { hasDrifted } from '../rank/copies';
import type { DependencyAnalysis, Exceptions, TableAnalysis } from './analysis';
import { selectAggregation, selectDerivation } from './calculations/selects';
import { pathOf } from './copied-columns';
import type { DependencyCounts } from './dependencies/count';
import { qualified, subjectOfLeftSide, subjectOfReference } from './labels';
import { mayBeSnapshot } from './rules/copy-finding';
import { selectBroken, selectCopies, selectOrphans } from './selects';
import type { TableFacts } from './table-facts';

/** What the user has dismissed, such as a deliberate snapshot, is not among `findings`, and is left out. */
export function analysisOf(facts: TableFacts, findings: readonly Finding[]): TableAnalysis {
  const { table, rows, inMemory, keys, recommendedKey, dialect } = facts;
  const isShown = (subject: string, ...codes: Finding['code'][]): boolean =>
    findings.some((finding) => finding.subject === subject && codes.includes(finding.code));
  const exceptionsOf = (exceptions: number, select: () => string): Exceptions => ({
    exceptions,
    ...(exceptions > 0 && { exceptionsSql: select() }),
  });
  const exactAndNear = (lhs: number[], rhs: number[], counts: DependencyCounts): DependencyAnalysis[] => {
    const { near, repeatedGroups, exceptions } = counts;
    return [
      { lhs, rhs: rhs.filter((column) => !near.includes(column)), repeatedGroups, exceptions: 0 },
      { lhs, rhs: near, repeatedGroups, ...exceptionsOf(exceptions, () => selectBroken(facts, lhs, near)) },
    ].filter((dependency) => dependency.rhs.length > 0);
  };

  const references = facts.references.map((reference) => {
    const { child, parent, declared, orphans, blanks } = reference;
    const recommended = isShown(subjectOfReference(reference), 'missing-foreign-key');
    const { exceptionsSql } = exceptionsOf(orphans + blanks, () => selectOrphans(reference, dialect));
    return { child, parent, declared, recommended, orphans, blanks, exceptionsSql };
  });
  const dependencies = [
    ...facts.dependencies
      // The parts of a date are a calculation, for which a table of their own would be absurd.
      .filter(
        ({ lhs, isCalendar }) =>
          !isCalendar &&
          isShown(subjectOfLeftSide(table, lhs), 'partial-dependency', 'transitive-dependency'),
      )
      .flatMap((dependency) => exactAndNear(dependency.lhs, dependency.direct, dependency)),
    ...facts.hiddenViolations
      .filter(({ lhs }) => isShown(subjectOfLeftSide(table, lhs), 'hidden-violation'))
      .flatMap((violation) => exactAndNear(violation.lhs, violation.rhs, violation)),
  ];
  const copies = facts.references.flatMap((reference) =>
    reference.copies.flatMap((copy) => {
      const path = pathOf(reference, copy);
      const subject = subjectOfReference({ child: reference.child, parent: path.at(-1)!.parent });
      if (!isShown(subject, hasDrifted(copy) ? 'drifted-copy' : 'copied-column')) return [];
      return {
        column: copy.copy,
        path,
        original: copy.original,
        mayBeSnapshot: mayBeSnapshot({ path, copies: [copy] }),
        ...exceptionsOf(copy.exceptions, () => selectCopies(path, [copy], dialect)),
      };
    }),
  );
  const derivedColumns = facts.derivedColumns
    .filter(({ column }) => isShown(qualified(table, [column])[0], 'derived-column'))
    .map((one) => ({
      column: one.column,
      formula: one.formula,
      decimals: one.decimals,
      ...exceptionsOf(one.exceptions, () => selectDerivation(facts, one)),
    }));
  const storedAggregates = facts.storedAggregates
    .filter(({ column }) => isShown(qualified(table, [column])[0], 'stored-aggregate'))
    .map((one) => ({
      column: one.column,
      reference: one.reference,
      summand: one.summand,
      decimals: one.decimals,
      ...exceptionsOf(one.exceptions, () => selectAggregation(facts, one)),
    }));
  return {
    table,
    rows,
    inMemory,
    keys,
    recommendedKey,
    references,
    dependencies,
    copies,
    derivedColumns,
    storedAggregates,
  };
}
