// Which tables a column may refer to, going by names alone. The data then has to bear it out.
import type { Catalog, TableInfo } from '../core/catalog';
import { groupBy, isSubset, obtain } from '../core/collections';
import { declaredKeys, isInForeignKey, isNumeric, namesAt } from '../core/tables';
import type { TableKey } from '../rank/links';
import {
  isNamedAfter,
  plainName,
  soundsLikeIdentifier,
  stemOf,
  subjectOf,
  wordsOf,
} from '../rank/name-hints';
import { isGeneric, KeyIndex, meantKeys } from './key-index';

export interface Guess {
  key: number[];
  /** The parents that fit its name equally well. */
  parents: TableKey[];
  /** The name only hints at them, so the values have to say more. */
  faint?: boolean;
}

/** A name that fits more tables than this points to none of them. */
const MOST_PARENTS = 4;
const OWN_ROWS = /^(parent|previous|prev|next)$/;
const KIND = /^(type|kind|class|table|model)$/;

const indexes = new WeakMap<Catalog, KeyIndex>();

/** The keys that the catalog alone suggests. */
export function keyIndexOf(catalog: Catalog): KeyIndex {
  return obtain(indexes, catalog, () => new KeyIndex(meantKeys(catalog)));
}

/** For each column or set of columns, the parents that its name points to most clearly. */
export function guessReferences(table: TableInfo, catalog: Catalog): Guess[] {
  return rankedGuesses(table, keyIndexOf(catalog)).flatMap(([best]) => (best.faint ? [] : [best]));
}

const guessesByIndex = new WeakMap<KeyIndex, Map<TableInfo, Guess[][]>>();

/** For each column or set of columns, its guesses from the likeliest on. */
export function rankedGuesses(table: TableInfo, index: KeyIndex): Guess[][] {
  return obtain(
    obtain(guessesByIndex, index, () => new Map()),
    table,
    () => makeGuesses(table, index),
  );
}

function makeGuesses(table: TableInfo, index: KeyIndex): Guess[][] {
  const singles = table.columns.map((_, position) => columnGuesses(table, position, index));
  const parents = new Set(table.columns.flatMap(({ name }) => index.compositesWith(table, name)));
  const composites = [...parents].flatMap((parent) => compositeGuesses(table, parent));
  // Sibling tables that share a composite key are rivals for the same columns.
  const rivals = groupBy(composites, ({ key }) => key.toSorted((a, b) => a - b).join());
  return [...singles, ...[...rivals.values()].map((guesses) => [merged(guesses)])].filter(
    (guesses) => guesses.length > 0,
  );
}

/** As one guess, with each parent's columns in the order of the first's. */
function merged(guesses: Guess[]): Guess {
  const [{ key }] = guesses;
  const parents = guesses.map(({ key: own, parents: [parent] }) => ({
    table: parent.table,
    key: key.map((position) => parent.key[own.indexOf(position)]),
  }));
  return { key, parents, ...(guesses.every(({ faint }) => faint) && { faint: true }) };
}

function columnGuesses(table: TableInfo, position: number, index: KeyIndex): Guess[] {
  const { name } = table.columns[position];
  const isOwnIdentifier = soundsLikeIdentifier(name) && subjectOf(name) === stemOf(table.name);
  if (isInForeignKey(table, name) || isGeneric(name) || isOwnIdentifier) return [];

  const words = wordsOf(name.replace(/\d+$/, ''));
  // From the most specific on: `billing_address_id` may name billing addresses, or else addresses.
  const endings = words.map((_, start) => words.slice(start).join(' ')).filter((one) => !isGeneric(one));
  const beginnings = words.slice(1).map((_, end) => words.slice(0, -end - 1).join(' '));
  const subjects = soundsLikeIdentifier(name)
    ? endings.map(subjectOf)
    : /s$/i.test(name)
      ? []
      : endings.map(stemOf);
  const find = index.finder(table);

  const clear = soundsLikeIdentifier(name)
    ? [
        ...endings.flatMap((ending) => [find('table', subjectOf(ending)), find('key', plainName(ending))]),
        ...subjects.map((subject) => find('prefixed table', subject)),
        OWN_ROWS.test(words.slice(0, -1).join()) ? find('table', stemOf(table.name)) : [],
      ]
    : [find('key', plainName(name)), ...subjects.slice(0, 1).map((subject) => find('table', subject))];
  const faint = [
    find('column', plainName(name)),
    ...subjects.flatMap((subject) => [find('table', subject), find('prefixed table', subject)]),
    ...beginnings
      .filter(soundsLikeIdentifier)
      .flatMap((one) => [find('table', subjectOf(one)), find('key', plainName(one))]),
    ...(soundsLikeIdentifier(name) ? subjects.map((subject) => index.abbreviatedBy(table, subject)) : []),
  ];

  const seen = new Set<TableKey>();
  const key = [position];
  return [...clear, ...faint].flatMap((found, rank): Guess[] => {
    const parents = found.filter((parent) => !seen.has(parent) && mayRefer({ table, key }, parent));
    for (const parent of parents) seen.add(parent);
    if (parents.length === 0 || parents.length > MOST_PARENTS) return [];
    return [{ key, parents, ...(rank >= clear.length && { faint: true }) }];
  });
}

/** Whether names and types allow for a reference between single columns, however they were paired. */
export function mayRefer(child: TableKey, parent: TableKey): boolean {
  const [from, to] = [child, parent].map(({ table, key }) => table.columns[key[0]]);
  if (from === to) return false;
  if (isNumeric(from) !== isNumeric(to) && from.family !== 'other' && to.family !== 'other') return false;
  if (parent.table.foreignKeys.some((key) => isSubset(key.columns, [to.name]))) return false;
  if (isNamedAfter(from.name, parent.table.name))
    return !isOwnKey(child) || !isNamedAfter(from.name, child.table.name);
  // Small sequences of row numbers contain one another, so a table's own key needs a name that says so.
  return !isOwnKey(child) && !isPolymorphic(child.table, from.name);
}

function isOwnKey({ table, key }: TableKey): boolean {
  return declaredKeys(table).some((own) => isSubset(own, namesAt(table, key)));
}

/** Beside `target_type`, a `target_id` refers to different tables in different rows. */
function isPolymorphic(table: TableInfo, column: string): boolean {
  const subject = wordsOf(column).slice(0, -1).join();
  return table.columns.some(({ name }) => {
    const words = wordsOf(name);
    return subject !== '' && words.slice(0, -1).join() === subject && KIND.test(words.at(-1)!);
  });
}

/** One for each role: `season` goes with `home_team_id` and with `away_team_id`. */
function compositeGuesses(table: TableInfo, parent: TableKey): Guess[] {
  const wanted = namesAt(parent.table, parent.key);
  if (parent.table === table || wanted.some(isGeneric)) return [];
  const choices = wanted.map((part) => {
    const byRole = new Map<string, number>();
    for (const [position, { name }] of table.columns.entries()) {
      const role = roleOf(name, part);
      if (role !== undefined && (!byRole.has(role) || plainName(name) === plainName(part)))
        byRole.set(role, position);
    }
    return byRole;
  });
  return [...new Set(choices.flatMap((byRole) => [...byRole.keys()]))].flatMap((role) => {
    const key = choices.map((byRole) => byRole.get(role) ?? byRole.get('') ?? -1);
    if (key.includes(-1) || new Set(key).size < key.length || isOwnKey({ table, key })) return [];
    const names = namesAt(table, key);
    if (names.every((name) => isInForeignKey(table, name))) return [];
    const isClear = wanted.some(soundsLikeIdentifier) || (role === '' && isOwnKey(parent));
    return [{ key, parents: [parent], ...(!isClear && { faint: true }) }];
  });
}

/** What a column's name adds to that of a key's column; empty if nothing. Undefined if it is another name. */
function roleOf(column: string, keyColumn: string): string | undefined {
  const [name, part] = [plainName(column), plainName(keyColumn)];
  if (name === part || subjectOf(column) === subjectOf(keyColumn)) return '';
  if (name.startsWith(part)) return name.slice(part.length);
  return name.endsWith(part) ? name.slice(0, -part.length) : undefined;
}
