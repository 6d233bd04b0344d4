import { namesAt } from '../../core/tables';
import { dependencyFinding } from './dependency-finding';
import { splitKey } from '../normal-form';
import { tableRule } from './schema-rule';

export const partialDependency = tableRule(
  'partial-dependency',
  {
    summary: 'Part of a composite key determines other columns of its table (2NF).',
    details:
      'Those columns describe something coarser than a row, and are stored again for each value of the ' +
      'rest of the key. The key may be declared or observed; the dependency may have a few exceptions, and needs ' +
      '[enough evidence](ranking.md). The [review](review.md) offers a migration.',
    example: 'SELECT e.course_title FROM enrolments e JOIN students s ON s.id = e.student_id;',
    silent: [
      'Nearly every value of that part of the key occurs once.',
      'The right side is constant, or has another value in only a few groups.',
      'Too few groups repeat to rule out chance.',
      'A coarser left side, a copy or a formula explains the right side, and is reported instead.',
    ],
  },
  (facts) =>
    facts.dependencies.flatMap((dependency) => {
      const key = splitKey(dependency, facts.keys);
      if (!key) return [];
      const flaw = `is only part of the ${key.basis} key (${namesAt(facts.table, key.columns).join(', ')})`;
      return [dependencyFinding(dependency, flaw, facts)];
    }),
);
