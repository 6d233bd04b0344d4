import { dependencyFinding } from './dependency-finding';
import { splitKey } from '../normal-form';
import { tableRule } from './schema-rule';

export const transitiveDependency = tableRule(
  'transitive-dependency',
  {
    summary: 'Columns that are no key determine other columns of their table (3NF, BCNF).',
    details:
      'The same fact is then stored in several rows, and an update can reach some of them and miss the ' +
      'rest. The dependency is observed, not declared: it needs [enough evidence](ranking.md), and ' +
      'may have a few exceptions, which are shown as likely errors. Rows with NULL or an empty string on the ' +
      'left do not count. The [review](review.md) offers a migration.',
    example: 'SELECT c.city, o.total FROM orders o JOIN customers c ON c.id = o.customer_id;',
    silent: [
      'The left side is a key or nearly one, or holds measurements, timestamps or free text.',
      'It holds only within one type of row.',
      'The right side is constant, or has another value in only a few groups.',
      'Too few groups repeat to rule out chance.',
      'A coarser left side, a copy or a formula explains the right side, and is reported instead.',
    ],
  },
  (facts) =>
    facts.dependencies
      .filter((dependency) => !splitKey(dependency, facts.keys))
      .map((dependency) => dependencyFinding(dependency, 'is no key', facts)),
);
