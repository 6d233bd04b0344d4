import { haveSameItems } from '../../core/collections';
import { count } from '../../core/words';
import { valueLabel } from '../../sql/labels';
import type { DependencyCounts } from '../dependencies/count';
import { keyLabel, listedAt, qualified, subjectOfLeftSide } from '../labels';
import { selectBroken, selectRepeated, type Selectable } from '../selects';
import type { TableDependency, TableFacts } from '../table-facts';
import type { TableFinding } from './schema-rule';

/** A finding about a dependency within a table. `flaw` says what its left side is, such as "is no key". */
export function dependencyFinding(
  dependency: TableDependency,
  flaw: string,
  facts: TableFacts,
): TableFinding {
  const { table } = facts;
  const { lhs, rhs, direct, near, rows, exceptions, repeatedGroups, repeatedCells } = dependency;
  const extent = exceptions > 0 ? ` in all but ${count(exceptions)} of ${count(rows, 'row')}` : '';
  return {
    message:
      `${keyLabel({ table, key: lhs })} ${flaw}, yet determines ${listedAt(table, direct)}${extent} ` +
      `(observed in ${count(repeatedGroups, 'repeated group')}), so ${count(repeatedCells, 'cell')} repeat others. ` +
      `${exceptions > 0 ? `${question(lhs, dependency, facts)} ` : ''}${advice(dependency, facts)}`,
    subject: subjectOfLeftSide(table, lhs),
    evidenceSql: exceptions > 0 ? selectBroken(facts, lhs, near) : selectRepeated(facts, lhs, direct),
    lhs: qualified(table, lhs),
    rhs: qualified(table, rhs),
    exceptions,
    redundantCells: repeatedCells,
    blamed: direct[0],
    columns: direct,
    pinned: { lhs, rhs },
  };
}

function question(lhs: number[], { exceptions, example }: DependencyCounts, { table }: Selectable): string {
  const asked = exceptions === 1 ? 'Is that row an error?' : 'Are those rows errors?';
  if (!example) return asked;
  const { key, column, usual, usualRows, other } = example;
  return (
    `${asked} For ${listedAt(table, lhs)} ${key.map(valueLabel).join(', ')}, ${table.columns[column].name} is ` +
    `${valueLabel(usual)} in ${count(usualRows, 'row')}, but also ${valueLabel(other)}.`
  );
}

function advice({ lhs, direct, isCalendar }: TableDependency, { table, references }: TableFacts): string {
  const [left, right] = [lhs, direct].map((side) => listedAt(table, side));
  if (isCalendar) return `Calculate ${right} from ${left}, in a view or a generated column.`;
  const parent = references.find(({ child }) => haveSameItems(child.key, lhs))?.parent.table;
  return `If that is a rule, keep ${right} in ${parent && parent !== table ? parent.name : `a table keyed by ${left}`}.`;
}
