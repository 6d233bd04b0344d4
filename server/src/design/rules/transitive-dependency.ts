import { dependencyFinding } from './dependency-finding';
import { ownDependencies, splitKey, factsOf } from '../table-facts';
import { tableRule } from './schema-rule';

export const transitiveDependency = tableRule(
  'transitive-dependency',
  {
    summary: 'Columns that are no key determine other columns of their table (3NF, BCNF).',
    details:
      'The same fact is then stored in several rows, and an update can reach some of them and miss the ' +
      'rest. The dependency is observed, not declared: it must hold in every row whose left side is not ' +
      'NULL, and have [enough evidence](ranking.md). The [review](review.md) offers a migration.',
    example: 'SELECT c.city, o.total FROM orders o JOIN customers c ON c.id = o.customer_id;',
    silent: [
      'The left side is a key or nearly one, or holds measurements or timestamps.',
      'The right side is constant or nearly so.',
      'Too few groups repeat to rule out chance.',
      'The right side is a copy from another table, which `copied-column` or `drifted-copy` reports instead.',
    ],
  },
  async (table, data, joined) => {
    const facts = await factsOf(table, data);
    return (await ownDependencies(facts, data, joined))
      .filter((dependency) => !splitKey(dependency, facts))
      .map((dependency) => dependencyFinding(dependency, 'is no key', facts, data.database.dialect));
  },
);
