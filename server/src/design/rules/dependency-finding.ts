import type { Dialect } from '../../core/catalog';
import { count } from '../../core/words';
import type { Supported } from '../../rank/supported';
import { selectRepeated } from '../selects';
import { repeatedCells, type TableFacts } from '../table-facts';
import { keyLabel, listedAt, qualified, subjectOfLeftSide } from '../labels';
import type { TableFinding } from './schema-rule';

/** A finding about a dependency within a table. `flaw` says what its left side is, such as "is no key". */
export function dependencyFinding(
  { lhs, rhs, direct, repeatedGroups }: Supported,
  flaw: string,
  { table, encoded }: TableFacts,
  dialect: Dialect,
): TableFinding {
  const cells = repeatedCells(lhs, rhs, encoded).reduce((sum, amount) => sum + amount, 0);
  return {
    message:
      `${keyLabel({ table, key: lhs })} ${flaw}, yet determines ${listedAt(table, rhs)} ` +
      `(observed in ${count(repeatedGroups, 'repeated group')}), so ${count(cells, 'cell')} repeat others. ` +
      `If that is a rule, keep ${listedAt(table, direct)} in a table keyed by ${listedAt(table, lhs)}.`,
    subject: subjectOfLeftSide(table, lhs),
    evidenceSql: selectRepeated(table, lhs, rhs, dialect),
    lhs: qualified(table, lhs),
    rhs: qualified(table, rhs),
    blamed: direct[0],
    columns: rhs,
    pinned: { lhs, rhs },
  };
}
