import { columnsOf, writeFormula } from '../calculations/formulas';
import { selectDerivation } from '../calculations/selects';
import { qualified } from '../labels';
import { calculationFinding } from './calculation-finding';
import { tableRule } from './schema-rule';

export const derivedColumn = tableRule(
  'derived-column',
  {
    summary: 'A column is an arithmetic function of others in its row.',
    details:
      'An update of one operand leaves the stored result stale. Sums, differences, products and ratios of up to ' +
      'three columns are tried, and a constant factor, with rounding allowed for. Up to a twentieth of the rows ' +
      'may have drifted, and the evidence then lists them. A column that equals another in every row counts too.',
    example: 'SELECT i.line_total FROM order_items i JOIN orders o ON o.id = i.order_id;',
    silent: [
      'It is a generated column.',
      'It is a key or an identifier, or agrees only on a usual value such as 0.',
      'It equals another column in most rows but not all, or both hold dates or times.',
    ],
  },
  (facts) =>
    facts.derivedColumns.map((derivation) => {
      const { table } = facts;
      const { formula } = derivation;
      const operands = columnsOf(formula);
      const written = writeFormula(formula, (position) => table.columns[position].name);
      const advice =
        'column' in formula ? 'If they mean the same, keep one.' : 'A generated column would keep it right.';
      return {
        ...calculationFinding(table, derivation, written, advice),
        evidenceSql: selectDerivation(facts, derivation),
        lhs: qualified(table, operands),
      };
    }),
);
