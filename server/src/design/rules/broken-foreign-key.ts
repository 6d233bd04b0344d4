import type { Catalog, TableInfo } from '../../core/catalog';
import { positionsIn } from '../../sql/names';
import type { Hop } from '../analysis';
import { keyLabel, subjectOfLeftSide, subjectOfReference } from '../labels';
import { declaredHops, isDeclaredKey } from '../references';
import { selectOrphans } from '../selects';
import { orphanSentences } from './orphans';
import { referenceRule, tableRule, type SchemaRule, type TableFinding } from './schema-rule';

const manual = {
  summary: 'A declared foreign key has orphans, or points at columns that are no key.',
  details:
    'The constraint promises what the rows do not keep, and an inner join silently drops the orphans. SQLite ' +
    'enforces foreign keys only on connections that ask for it, and MySQL not during an import with the checks off.',
  example: 'SELECT * FROM parcels p JOIN orders o ON o.id = p.order_id;',
  silent: [
    'The rows without a parent have NULL in the key.',
    'The foreign key is not declared, which `missing-foreign-key` reports.',
  ],
};

const orphanRule = referenceRule('broken-foreign-key', manual, (reference, dialect) => {
  const { child, parent, declared, orphans, blanks } = reference;
  if (!declared || orphans + blanks === 0) return [];
  const message = [
    `${keyLabel(child)} is declared to refer to ${keyLabel(parent)}.`,
    ...orphanSentences(reference),
    `Is ${parent.table.name} incomplete, or are they left over? A join drops them.`,
    ...(isDeclaredKey(parent) ? [] : [noKey(reference)]),
  ].join(' ');
  return [
    {
      ...placeOf(reference),
      message,
      evidenceSql: selectOrphans(reference, dialect),
      exceptions: orphans + blanks,
    },
  ];
});

export const brokenForeignKey: SchemaRule = {
  ...tableRule('broken-foreign-key', manual, (facts) => {
    const orphaned = orphanRule.report(facts);
    const unsound = unsoundForeignKeys(facts.table, facts.catalog);
    return [
      ...orphaned,
      ...unsound.filter(({ subject }) => !orphaned.some((other) => other.subject === subject)),
    ];
  }),
  checkReference: orphanRule.checkReference,
};

/** Those that the catalog alone shows to be broken. */
export function unsoundForeignKeys(table: TableInfo, catalog: Catalog): TableFinding[] {
  const keyless = declaredHops(table, catalog)
    .filter(({ parent }) => !isDeclaredKey(parent) && !parent.table.problem && !parent.table.mayHideColumns)
    .map((hop) => ({
      ...placeOf(hop),
      message: `${keyLabel(hop.child)} is declared to refer to ${keyLabel(hop.parent)}. ${noKey(hop)}`,
    }));
  const dangling = (table.danglingKeys ?? []).map(({ columns, parentTable, parentColumns }) => {
    const key = positionsIn(table, columns);
    const target =
      parentColumns.length > 0
        ? `${parentTable}.${parentColumns.join(', ')}`
        : `the primary key of ${parentTable}`;
    return {
      message: `${keyLabel({ table, key })} is declared to refer to ${target}, which does not exist. Was it renamed or dropped?`,
      subject: `${subjectOfLeftSide(table, key)} -> ${parentTable}`,
      blamed: key[0],
      columns: key,
    };
  });
  return [...keyless, ...dangling].map((finding) => ({ ...finding, certainty: 'proved' }));
}

function noKey({ parent }: Hop): string {
  return `No constraint makes ${keyLabel(parent)} unique, so a row may have several parents. Declare it unique, or refer to a key.`;
}

function placeOf(hop: Hop): Pick<TableFinding, 'subject' | 'blamed' | 'columns'> {
  return { subject: subjectOfReference(hop), blamed: hop.child.key[0], columns: hop.child.key };
}
