import { namesAt } from '../../core/tables';
import type { DataAccess } from '../../profile/data';
import type { Copy } from '../../rank/copies';
import { soundsLikeSnapshot } from '../../rank/name-hints';
import type { Reference } from '../references';
import { selectCopies } from '../selects';
import { determinedByKey } from '../table-facts';
import { qualified, subjectOfReference } from '../labels';
import type { TableFinding } from './schema-rule';

/** All but the message of a finding about some of a reference's copies. */
export async function copyFinding(
  reference: Reference,
  copies: readonly Copy[],
  data: DataAccess,
): Promise<Omit<TableFinding, 'message'> & Required<Pick<TableFinding, 'copies'>>> {
  const { child, parent } = reference;
  const columns = copies.map(({ copy }) => copy);
  const determined = determinedByKey(reference, columns, await data.table(child.table));
  return {
    subject: subjectOfReference(reference),
    evidenceSql: selectCopies(reference, copies, data.database.dialect),
    copies: copies.map(({ copy, original }) => ({
      copy: qualified(child.table, [copy])[0],
      original: qualified(parent.table, [original])[0],
    })),
    ...(determined.length > 0 && {
      lhs: qualified(child.table, child.key),
      rhs: qualified(child.table, determined),
    }),
    blamed: columns[0],
    columns,
    pinned: { lhs: child.key, rhs: columns },
  };
}

/** Whether a copy is of the kind that people freeze on purpose, such as the price paid. */
export function mayBeSnapshot({ child }: Reference, copies: readonly Copy[]): boolean {
  const columns = copies.map(({ copy }) => copy);
  return namesAt(child.table, columns).some(soundsLikeSnapshot);
}
