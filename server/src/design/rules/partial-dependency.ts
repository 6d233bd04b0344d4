import { namesAt } from '../../core/tables';
import { dependencyFinding } from './dependency-finding';
import { ownDependencies, splitKey, factsOf } from '../table-facts';
import { tableRule } from './schema-rule';

export const partialDependency = tableRule(
  'partial-dependency',
  {
    summary: 'Part of a composite key determines other columns of its table (2NF).',
    details:
      'Those columns describe something coarser than a row, and are stored again for each value of the ' +
      'rest of the key. The key may be declared or observed; the dependency needs ' +
      '[enough evidence](ranking.md). The [review](review.md) offers a migration.',
    example: 'SELECT e.course_title FROM enrolments e JOIN students s ON s.id = e.student_id;',
    silent: [
      'Nearly every value of that part of the key occurs once.',
      'The right side is constant or nearly so.',
      'Too few groups repeat to rule out chance.',
      'The right side is a copy from another table, which `copied-column` or `drifted-copy` reports instead.',
    ],
  },
  async (table, data, joined) => {
    const facts = await factsOf(table, data);
    return (await ownDependencies(facts, data, joined)).flatMap((dependency) => {
      const key = splitKey(dependency, facts);
      if (!key) return [];
      const flaw = `is only part of the ${key.basis} key (${namesAt(table, key.columns).join(', ')})`;
      return [dependencyFinding(dependency, flaw, facts, data.database.dialect)];
    });
  },
);
