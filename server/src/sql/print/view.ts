import type { Catalog, TableInfo } from '../../core/catalog';
import { obtain } from '../../core/collections';
import { Refusal } from '../../core/errors';
import { viewQuery } from '../resolve';
import { QueryPrinter } from './query';

/** For each view that was checked, why it is refused; empty if it passed. */
const verdicts = new WeakMap<Catalog, Map<TableInfo, string>>();

/** Reading a view runs its definition, so that must pass the same gate, and so must the views in it. */
export function checkView(table: TableInfo, catalog: Catalog): void {
  if (table.kind !== 'view') return;
  const known = obtain(verdicts, catalog, () => new Map());
  if (!known.has(table)) {
    known.set(table, 'It is defined in terms of itself');
    known.set(table, objectionTo(table, catalog));
  }
  const objection = known.get(table);
  if (objection) throw new Refusal(`The view ${table.name} is not read. ${objection}`);
}

function objectionTo(view: TableInfo, catalog: Catalog): string {
  const query = viewQuery({ table: view }, catalog);
  try {
    if (query) new QueryPrinter(catalog, { checkOnly: true }).subquery(query);
    return '';
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}
