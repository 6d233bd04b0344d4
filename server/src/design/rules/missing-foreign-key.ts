import { isSubset } from '../../core/collections';
import { declaredKeys, isInForeignKey, refersTo } from '../../core/tables';
import { count } from '../../core/words';
import { attributesOf, isMeasured } from '../../rank/attributes';
import { keyNames } from '../../rank/links';
import { soundsLikeIdentifier } from '../../rank/name-hints';
import { mayRefer } from '../guess-references';
import type { Reference } from '../references';
import { selectReferred } from '../selects';
import { keyLabel, subjectOfReference } from '../labels';
import { referenceRule } from './schema-rule';

export const missingForeignKey = referenceRule(
  'missing-foreign-key',
  {
    summary: 'A joined column is contained in a key, and no constraint says so.',
    details:
      'Without a foreign key nothing keeps out a row that refers to nothing, and a join would drop that ' +
      'row. Where there is no join to go by, as in the review, the names must point to the key as well.',
    example: 'SELECT * FROM shipments s JOIN orders o ON o.id = s.order_id;',
    silent: [
      'Some value has no match, which `dropped-rows` reports.',
      'The column already has a foreign key, or the other table has one that points back.',
      "The column is its own table's key and is not named after the other table.",
      'It holds measurements, or too few rows match to rule out chance.',
    ],
  },
  async (reference, data) => {
    const { child, parent, declared, convincing, orphans, matched } = reference;
    if (declared || !convincing || orphans > 0 || isAccountedFor(reference)) return [];
    if (child.key.length === 1) {
      const attribute = attributesOf(child.table, await data.table(child.table))[child.key[0]];
      if (!mayRefer(child, parent) || isMeasured(attribute)) return [];
    }

    const parentNames = keyNames(parent);
    const isKey = declaredKeys(parent.table).some(
      (key) => key.length === parentNames.length && isSubset(key, parentNames),
    );
    if (!isKey && (parentNames.length > 1 || !soundsLikeIdentifier(parentNames[0]))) return [];

    const message =
      `Every ${keyLabel(child)} is found in ${keyLabel(parent)} (observed in ${count(matched, 'row')}), ` +
      `but no constraint says so. Declare ${isKey ? '' : `${keyLabel(parent)} unique and add `}a foreign key.`;
    const evidenceSql = selectReferred(child, parent, data.database.dialect);
    return [
      {
        message,
        subject: subjectOfReference(reference),
        evidenceSql,
        blamed: child.key[0],
        columns: child.key,
      },
    ];
  },
);

function isAccountedFor({ child, parent }: Reference): boolean {
  const names = keyNames(child);
  return (
    names.every((name) => isInForeignKey(child.table, name)) ||
    parent.table.foreignKeys.some((key) => refersTo(key, child.table) && isSubset(names, key.parentColumns))
  );
}
