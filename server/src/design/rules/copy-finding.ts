import type { Dialect } from '../../core/catalog';
import { groupBy, sumOf } from '../../core/collections';
import { namesAt } from '../../core/tables';
import { soundsLikeSnapshot } from '../../rank/name-hints';
import type { Hop } from '../analysis';
import { pathOf, type CopiedColumn } from '../copied-columns';
import { qualified, subjectOfReference } from '../labels';
import type { Reference } from '../references';
import { selectCopies } from '../selects';
import type { TableFinding } from './schema-rule';

/** Copies that one finding covers: those along one path. */
export interface CopySet {
  path: Hop[];
  copies: CopiedColumn[];
}

export function copySets(reference: Reference, isWanted: (copy: CopiedColumn) => boolean): CopySet[] {
  const bySource = groupBy(
    reference.copies.filter(isWanted),
    ({ onward }) => onward && subjectOfReference(onward),
  );
  return [...bySource.values()].map((copies) => ({ path: pathOf(reference, copies[0]), copies }));
}

/** All but the message. */
export function copyFinding(
  { path, copies }: CopySet,
  dialect: Dialect,
): Omit<TableFinding, 'message'> & Required<Pick<TableFinding, 'copies'>> {
  const [{ child }, { parent }] = [path[0], path.at(-1)!];
  const columns = copies.map(({ copy }) => copy);
  const determined = copies.filter((copy) => copy.determined).map(({ copy }) => copy);
  return {
    subject: subjectOfReference({ child, parent }),
    evidenceSql: selectCopies(path, copies, dialect),
    copies: copies.map(({ copy, original }) => ({
      copy: qualified(child.table, [copy])[0],
      original: qualified(parent.table, [original])[0],
    })),
    ...(determined.length > 0 && {
      lhs: qualified(child.table, child.key),
      rhs: qualified(child.table, determined),
    }),
    exceptions: Math.max(...copies.map(({ exceptions }) => exceptions)),
    redundantCells: sumOf(copies, ({ rows, exceptions }) => rows - exceptions),
    blamed: columns[0],
    columns,
    pinned: { lhs: child.key, rhs: columns },
  };
}

/** Whether a copy is of the kind that people freeze on purpose, such as the price paid. */
export function mayBeSnapshot({ path, copies }: CopySet): boolean {
  const columns = copies.map(({ copy }) => copy);
  return namesAt(path[0].child.table, columns).some(soundsLikeSnapshot);
}
