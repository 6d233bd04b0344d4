import { count } from '../../core/words';
import { hasDrifted } from '../../rank/copies';
import { valueLabel } from '../../sql/labels';
import { copyFinding, copySets, mayBeSnapshot } from './copy-finding';
import { listedBriefly } from '../labels';
import { referenceRule } from './schema-rule';

export const driftedCopy = referenceRule(
  'drifted-copy',
  {
    summary: 'A column nearly always equals a column of the row that it refers to.',
    details:
      'That is how a copy looks after an update has missed it. At most a fifth of the rows may differ, and ' +
      'a difference in case or a NULL on one side counts. The message gives one exception, and the ' +
      'evidence lists them all.',
    example: 'SELECT o.customer_email FROM orders o JOIN customers c ON c.id = o.customer_id;',
    silent: [
      'The two columns agree mostly because one value dominates both.',
      'They have few values, and either unlike names or differences in over a tenth of the rows.',
      "They agree only where the parent has one child, as an order's total equals that of its only item.",
      'The table refers to itself, as employees mostly share the department of their manager.',
    ],
  },
  (reference, dialect) =>
    copySets(reference, hasDrifted).map((set) => {
      const finding = copyFinding(set, dialect);
      const [{ copy, original }] = finding.copies;
      const [{ rows, exceptions, example }, ...others] = set.copies;
      const more = others.map(
        (other) => `${reference.child.table.columns[other.copy].name} (${count(other.exceptions, 'row')})`,
      );
      const missed = `an update miss ${exceptions === 1 && others.length === 0 ? 'that row' : 'those rows'}?`;
      const advice = mayBeSnapshot(set)
        ? `This may be a deliberate snapshot; if so, dismiss this hint. If not, did ${missed}`
        : `Did ${missed} If so, keep the value in one place.`;
      const message =
        `${copy} equals ${original} in all but ${count(exceptions)} of ${count(rows, 'row')}` +
        `${example ? `, such as ${example.map(valueLabel).join(' for ')}` : ''}. ` +
        `${more.length > 0 ? `Also drifted: ${listedBriefly(more)}. ` : ''}${advice}`;
      return { ...finding, message };
    }),
);
