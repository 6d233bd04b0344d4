// How the schema rules name columns in messages and subjects.
import type { TableInfo } from '../core/catalog';
import { namesAt } from '../core/tables';
import { count, listed } from '../core/words';
import type { TableKey } from '../rank/links';

const NAMES_IN_A_MESSAGE = 6;

/** Each as `Table.column`. */
export function qualified(table: TableInfo, positions: readonly number[]): string[] {
  return namesAt(table, positions).map((name) => `${table.name}.${name}`);
}

/** `orders.zip`, or `orders.(street, city)`. */
export function keyLabel({ table, key }: TableKey): string {
  const names = namesAt(table, key).join(', ');
  return `${table.name}.${key.length > 1 ? `(${names})` : names}`;
}

/** "city, state and country", cut short where there are many. */
export function listedAt(table: TableInfo, positions: readonly number[]): string {
  return listedBriefly(namesAt(table, positions));
}

/** "zip determines", or "street and city determine". */
export function listedWithVerb(table: TableInfo, positions: readonly number[], verb: string): string {
  return `${listedAt(table, positions)} ${verb}${positions.length > 1 ? '' : 's'}`;
}

export function listedBriefly(items: readonly string[]): string {
  if (items.length <= NAMES_IN_A_MESSAGE) return listed(items);
  const shown = items.slice(0, NAMES_IN_A_MESSAGE - 1);
  return listed([...shown, `${count(items.length - shown.length)} more`]);
}

export function subjectOfLeftSide(table: TableInfo, lhs: readonly number[]): string {
  return qualified(table, lhs).sort().join(', ');
}

export function subjectOfReference({ child, parent }: { child: TableKey; parent: TableKey }): string {
  return `${subjectOfLeftSide(child.table, child.key)} -> ${parent.table.name}`;
}
