import { count } from '../../core/words';
import { keyLabel, subjectOfReference } from '../labels';
import { isDeclaredKey, isMissing } from '../references';
import { selectOrphans, selectReferred } from '../selects';
import { orphanSentences } from './orphans';
import { referenceRule } from './schema-rule';

export const missingForeignKey = referenceRule(
  'missing-foreign-key',
  {
    summary:
      'A joined column is contained in a key, but for a few orphans at most, and no constraint says so.',
    details:
      'Without a foreign key nothing keeps out a row that refers to nothing, and a join drops that row. The ' +
      'evidence lists such orphans. Where there is no join to go by, the [review](review.md) goes by names and values.',
    example: 'SELECT * FROM shipments s JOIN orders o ON o.id = s.order_id;',
    silent: [
      'More than a tenth of its values have no match, which `dropped-rows` reports.',
      'The column already has a foreign key, or the other table has one that points back.',
      "The column is its own table's key and is not named after the other table.",
      'It holds measurements, or too few rows match to rule out chance.',
      'It refers to different tables, as `target_id` does beside `target_type`.',
    ],
  },
  (reference, dialect) => {
    if (!isMissing(reference)) return [];
    const { child, parent, matched, orphans, blanks } = reference;
    const exceptions = orphans + blanks;
    const message = [
      `${orphans > 0 ? 'Nearly every' : 'Every'} ${keyLabel(child)} is found in ${keyLabel(parent)} ` +
        `(observed in ${count(matched, 'row')}), but no constraint says so.`,
      ...orphanSentences(reference),
      ...(orphans > 0 ? [`Is ${parent.table.name} incomplete, or are they errors?`] : []),
      `${exceptions > 0 ? 'Once that is settled, declare' : 'Declare'} ` +
        `${isDeclaredKey(parent) ? '' : `${keyLabel(parent)} unique and add `}a foreign key.`,
    ].join(' ');
    const evidenceSql = (exceptions > 0 ? selectOrphans : selectReferred)(reference, dialect);
    const subject = subjectOfReference(reference);
    return [{ message, subject, evidenceSql, exceptions: orphans, blamed: child.key[0], columns: child.key }];
  },
);
