import { count } from '../../core/words';
import { hiddenViolations, type HiddenViolation } from '../dependencies/hidden';
import { keyLabel, listedAt, qualified, subjectOfLeftSide } from '../labels';
import { selectableOf, selectBroken, type Selectable } from '../selects';
import { tableRule, type SchemaRule, type TableFinding } from './schema-rule';

export const hiddenViolation: SchemaRule = {
  ...tableRule(
    'hidden-violation',
    {
      summary: 'A well-supported dependency holds in the join, and only rows that the join drops break it.',
      details:
        'The result looks consistent while the table is not, and those rows are often the faulty ones. ' +
        'Without a query, as in the review, the dropped rows are those whose foreign key finds no parent.',
      example: 'SELECT s.zip, s.city FROM shipments s JOIN orders o ON o.id = s.order_id;',
      silent: [
        'The dependency holds in the whole table, which `transitive-dependency` reports.',
        'The kept rows give it too little [evidence](ranking.md).',
        'More than a tenth of the rows in repeated groups break it.',
      ],
    },
    (facts) => facts.hiddenViolations.map((one) => findingOf(one, `a join with ${one.parent.name}`, facts)),
  ),

  async checkKeptRows(table, kept, data) {
    if (!kept.includes(0)) return [];
    const encoded = await data.table(table);
    return hiddenViolations(table, encoded, (row) => kept[row] > 0, data.budget).map((violation) =>
      findingOf(violation, 'the join', selectableOf(table, encoded, data.database.dialect)),
    );
  },
};

function findingOf(violation: HiddenViolation, join: string, on: Selectable): TableFinding {
  const { table } = on;
  const { lhs, rhs, repeatedGroups, exceptions, repeatedCells } = violation;
  const message =
    `${keyLabel({ table, key: lhs })} determines ${listedAt(table, rhs)} in the rows that ${join} keeps ` +
    `(observed in ${count(repeatedGroups, 'repeated group')}), but ${count(exceptions, 'dropped row')} ` +
    `${exceptions === 1 ? 'breaks' : 'break'} that. Are the dropped rows wrong?`;
  return {
    message,
    subject: subjectOfLeftSide(table, lhs),
    evidenceSql: selectBroken(on, lhs, rhs),
    lhs: qualified(table, lhs),
    rhs: qualified(table, rhs),
    exceptions,
    redundantCells: repeatedCells,
    blamed: rhs[0],
    columns: rhs,
    pinned: { lhs, rhs },
  };
}
