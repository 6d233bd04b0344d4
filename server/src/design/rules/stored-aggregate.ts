import { columnsOf, writeFormula } from '../calculations/formulas';
import { selectAggregation } from '../calculations/selects';
import { qualified } from '../labels';
import { calculationFinding } from './calculation-finding';
import { tableRule } from './schema-rule';

export const storedAggregate = tableRule(
  'stored-aggregate',
  {
    summary: 'A column is, or nearly always is, a sum or count of its child rows.',
    details:
      'Every change to a child row has to reach it too. The sum may be of a column or of a product, such as ' +
      '`quantity * price`, with rounding allowed for. Up to a tenth of the rows may have drifted, and the ' +
      'evidence then lists them. A row without children is compared with 0.',
    example: 'SELECT o.total FROM orders o JOIN order_items i ON i.order_id = o.id;',
    silent: [
      'Fewer than five rows have several children, so that a sum cannot be told from a copy.',
      'It agrees only on a usual value such as 0.',
      'The query does not join the child table.',
    ],
  },
  (facts) =>
    facts.storedAggregates.map((aggregation) => {
      const { summand, reference } = aggregation;
      const { table: child, key } = reference.child;
      const written = summand
        ? `the sum of ${writeFormula(summand, (position) => child.columns[position].name)} over its rows in ${child.name}`
        : `the number of its rows in ${child.name}`;
      const advice = `Calculate it in a view, or make sure that every change to ${child.name} reaches it.`;
      return {
        ...calculationFinding(facts.table, aggregation, written, advice),
        evidenceSql: selectAggregation(facts, aggregation),
        lhs: qualified(child, summand ? columnsOf(summand) : key),
      };
    }),
);
