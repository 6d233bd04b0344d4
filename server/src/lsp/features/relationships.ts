// The references that lead from and to a table: the catalog's at once, and the data's once it has been read.
import type { Catalog, ForeignKey, TableInfo } from '../../core/catalog';
import { groupBy, obtain } from '../../core/collections';
import type { MeasuredReference, ReferenceSide } from '../../core/description';
import { findNamed, findTable, parentOf } from '../../sql/names';
import type { Measurement } from '../work/measurement';

export interface Relationship {
  child: End;
  parent: End;
  basis: MeasuredReference['basis'];
}

export interface End {
  table: TableInfo;
  columns: string[];
  /** Once measured on the present data. */
  counts?: Pick<ReferenceSide, 'rows' | 'matched'>;
}

const byParent = new WeakMap<Catalog, Map<TableInfo | undefined, { child: TableInfo; key: ForeignKey }[]>>();

const declaredByCatalog = new WeakMap<Catalog, Map<TableInfo, Relationship[]>>();

/** Those from the table come first. */
export function relationshipsOf(
  table: TableInfo,
  catalog: Catalog,
  description?: Measurement<'describeTable'>,
): Relationship[] {
  const measured = (description?.value?.references ?? []).flatMap(({ child, parent, basis }) => {
    const [from, to] = [child, parent].map((side) => {
      const found = findTable(catalog, side.table, table.schema);
      return (
        found && { table: found, columns: side.columns, counts: description?.isCurrent ? side : undefined }
      );
    });
    return from && to ? { child: from, parent: to, basis } : [];
  });
  const byTable = obtain(declaredByCatalog, catalog, () => new Map());
  const declared = obtain(byTable, table, () => declaredAround(table, catalog)).map(
    (known) =>
      measured.find((one) => isSameEnd(one.child, known.child) && isSameEnd(one.parent, known.parent)) ??
      known,
  );
  const all = [...declared, ...measured.filter(({ basis }) => basis === 'observed')];
  return all.sort((a, b) => Number(a.child.table !== table) - Number(b.child.table !== table));
}

function declaredAround(table: TableInfo, catalog: Catalog): Relationship[] {
  const index = obtain(byParent, catalog, () =>
    groupBy(
      catalog.tables.flatMap((child) => child.foreignKeys.map((key) => ({ child, key }))),
      ({ key }) => parentOf(key, catalog),
    ),
  );
  const incoming = (index.get(table) ?? []).filter(({ child }) => child !== table);
  return [...table.foreignKeys.map((key) => ({ child: table, key })), ...incoming].flatMap(
    ({ child, key }) => {
      const parent = parentOf(key, catalog);
      const [from, to] = [endOf(child, key.columns), parent && endOf(parent, key.parentColumns)];
      return from && to && from.columns.length === to.columns.length
        ? { child: from, parent: to, basis: 'declared' }
        : [];
    },
  );
}

/** A foreign key may spell its columns in another case, or name some that do not exist. */
function endOf(table: TableInfo, names: readonly string[]): End | undefined {
  const columns = names.flatMap((name) => findNamed(table.columns, name)?.name ?? []);
  return columns.length === names.length && names.length > 0 ? { table, columns } : undefined;
}

function isSameEnd(one: End, other: End): boolean {
  return one.table === other.table && one.columns.join('\0') === other.columns.join('\0');
}
