import { count } from '../../core/words';
import { hasDrifted } from '../../rank/copies';
import { copyFinding, copySets, mayBeSnapshot } from './copy-finding';
import { listedAt, listedWithVerb } from '../labels';
import { referenceRule } from './schema-rule';

export const copiedColumn = referenceRule(
  'copied-column',
  {
    summary: 'A column always equals a column of the row that it refers to.',
    details:
      'Nothing keeps the two equal, so the copy goes stale when the original changes. A price or an ' +
      'address is often copied on purpose, to record what it was at the time: the message then says so, ' +
      'and the finding can be dismissed for good. One finding covers all the copies along one reference. ' +
      'The review also looks two references away.',
    example: 'SELECT i.unit_price FROM order_items i JOIN products p ON p.id = i.product_id;',
    silent: [
      'The two columns agree only because they are constant, or in too few rows to rule out chance.',
      'The join condition itself makes them equal.',
      'They record when a row was last written, like `updated_at`.',
    ],
  },
  (reference, dialect) =>
    copySets(reference, (copy) => !hasDrifted(copy)).map((set) => {
      const { child } = reference;
      const { path, copies } = set;
      const finding = copyFinding(set, dialect);
      const [{ copy, original }] = finding.copies;
      const others = copies.slice(1).map((other) => other.copy);
      const likewise =
        others.length > 0
          ? ` ${listedAt(child.table, others)} ${others.length > 1 ? 'are copies' : 'is a copy'} too.`
          : '';
      const source = path.at(-1)!.parent.table.name;
      const advice = mayBeSnapshot(set)
        ? `This may be a deliberate snapshot; if so, dismiss this hint. If not, read from ${source} instead.`
        : `Read from ${source} instead, or make sure that every update reaches both.`;
      const through = path.length > 1 ? ` by way of ${path[0].parent.table.name}` : '';
      const message =
        `${copy} always equals ${original} of the row that ${listedWithVerb(child.table, child.key, 'refer')} to${through} ` +
        `(observed in ${count(copies[0].rows, 'row')}).${likewise} ${advice}`;
      return { ...finding, message };
    }),
);
