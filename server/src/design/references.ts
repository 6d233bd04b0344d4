// What the data says about the references from one table to others.
import type { Catalog, TableInfo } from '../core/catalog';
import { isSubset, obtain } from '../core/collections';
import type { Cell } from '../core/profile';
import { declaredKeys, isInForeignKey, refersTo } from '../core/tables';
import type { DataAccess } from '../profile/data';
import { attributesOf, holdsNumbers, isMeasured } from '../rank/attributes';
import { isDeclared, keyNames, type Pairing, type TableKey } from '../rank/links';
import { isNamedAfter, soundsLikeIdentifier } from '../rank/name-hints';
import { distinctRows } from '../rank/row-groups';
import { parentOf, positionsIn } from '../sql/names';
import type { Hop } from './analysis';
import { copiedColumns, type CopiedColumn } from './copied-columns';
import { keyIndexOf, mayRefer, rankedGuesses, type Guess } from './guess-references';
import { pairRows } from './pairing';
import { attempt, rowsOf, type Scope } from './scope';

export interface ReferenceCounts {
  rows: number;
  /** Child rows that have a parent. */
  matched: number;
  /** Child rows that have none, though their key is neither NULL nor an empty string. */
  orphans: number;
  /** Child rows that have none, and an empty string in their key. */
  blanks: number;
  /** Parent rows that have a child. Where the database did the counting, there may be more. */
  parents: number;
}

export interface Reference extends Hop, ReferenceCounts {
  declared: boolean;
  /** The key of the first orphan. */
  orphan?: Cell[];
  /** Whether enough different rows match, and in columns of such a kind, to tell a reference from chance. */
  convincing: boolean;
  copies: CopiedColumn[];
  /** Whether every pair of columns was compared. */
  complete: boolean;
  /** Absent where the database did the counting. */
  pairing?: Pairing;
}

export interface References {
  references: Reference[];
  /** Why some could not be examined. */
  problems: string[];
}

/** An undeclared reference may have this share of orphans, since nothing has kept them out. */
const MOST_ORPHANS = 0.1;
const CONVINCING_ROWS = 5;
/** Where the name is only a faint clue, numbers and combinations must use this share of the parent's keys. */
const USED_KEYS = 0.5;

/** The declared foreign keys, and the undeclared ones that both names and data support. */
export function referencesFrom(table: TableInfo, data: DataAccess): Promise<References> {
  return referencesIn(table, { data });
}

export async function referencesIn(table: TableInfo, scope: Scope): Promise<References> {
  const { data, joined, survey } = scope;
  const problems: string[] = [];
  const follow = async (key: number[], parent: TableKey): Promise<Reference[]> => {
    if (joined && !joined.includes(parent.table)) return [];
    const hop = { child: { table, key }, parent };
    const reference = await attempt(notCompared(parent.table), problems, () => examineIn(hop, scope));
    return reference ? [reference] : [];
  };
  const choose = async ({ key, parents, faint }: Guess): Promise<Reference | undefined> => {
    const fitting: Reference[] = [];
    for (const parent of parents) fitting.push(...(await follow(key, parent)));
    const [best, second] = fitting
      .filter((one) => isWellSupported(one) && !pointsBack(one) && (!faint || hasTellingValues(one)))
      .sort(
        (a, b) => a.orphans - b.orphans || Number(isDeclaredKey(b.parent)) - Number(isDeclaredKey(a.parent)),
      );
    const isTie =
      second &&
      best.orphans === second.orphans &&
      isDeclaredKey(best.parent) === isDeclaredKey(second.parent);
    return isTie ? undefined : best;
  };

  const references: Reference[] = [];
  for (const key of table.foreignKeys.filter((one) => !parentOf(one, data.catalog))) {
    problems.push(`it was not compared with ${key.parentSchema}.${key.parentTable}, which was not read`);
  }
  for (const { child, parent } of declaredHops(table, data.catalog))
    references.push(...(await follow(child.key, parent)));

  for (const guesses of rankedGuesses(table, survey?.index ?? keyIndexOf(data.catalog))) {
    let chosen: Reference | undefined;
    for (const guess of guesses) chosen ??= await choose(guess);
    if (chosen) references.push(chosen);
  }

  for (const position of survey ? table.columns.keys() : []) {
    const isExplained = ({ child, copies }: Reference): boolean =>
      child.key.includes(position) || copies.some(({ copy }) => copy === position);
    if (references.some(isExplained)) continue;
    const parents = survey!.keysHolding(table, await rowsOf(table, scope), position);
    const chosen = await choose({ key: [position], parents });
    if (chosen) references.push(chosen);
  }

  for (const { parent, pairing } of references.filter(({ complete }) => !complete)) {
    const { name } = parent.table;
    problems.push(
      pairing
        ? `only some columns were compared with ${name}`
        : `copies from ${name} were not looked for: it is too large for memory`,
    );
  }
  return { references, problems: [...new Set(problems)] };
}

function notCompared({ name }: TableInfo): string {
  return `it was not compared with ${name}`;
}

export function declaredHops(table: TableInfo, catalog: Catalog): Hop[] {
  return table.foreignKeys.flatMap((key) => {
    const parent = parentOf(key, catalog);
    if (!parent) return [];
    const child = { table, key: positionsIn(table, key.columns) };
    return [{ child, parent: { table: parent, key: positionsIn(parent, key.parentColumns) } }];
  });
}

export function isDeclaredKey(key: TableKey): boolean {
  return declaredKeys(key.table).some((declared) => isSubset(declared, keyNames(key)));
}

/** Whether unique columns look like their table's key, rather than like values that happen to differ. */
function isMeantKey(parent: TableKey): boolean {
  const isFirstOfKeyless =
    parent.table.primaryKey.length === 0 && (parent.key.includes(0) || parent.key.length > 1);
  return isDeclaredKey(parent) || isFirstOfKeyless || keyNames(parent).every(soundsLikeIdentifier);
}

export function isWellSupported({ convincing, matched, orphans }: Reference): boolean {
  return convincing && orphans <= MOST_ORPHANS * (matched + orphans);
}

/** Whether it should be declared: nothing declares it, either way round or by way of another table. */
export function isMissing(reference: Reference): boolean {
  const { child, parent, declared } = reference;
  if (declared || !isWellSupported(reference)) return false;
  if (child.key.length === 1 && !mayRefer(child, parent)) return false;
  if (!isMeantKey(parent)) return false;
  const names = keyNames(child);
  return !(
    names.every((name) => isInForeignKey(child.table, name)) ||
    parent.table.foreignKeys.some((key) => refersTo(key, child.table) && isSubset(names, key.parentColumns))
  );
}

/** Of two tables that both have one row for each key and declare nothing, the one with more rows is the parent. */
function pointsBack({ child, parent, matched, parents, orphans, pairing }: Reference): boolean {
  if (matched > parents || isDeclaredKey(parent) || isDeclaredKey(child) || child.table === parent.table)
    return false;
  const isNamed = ({ table }: TableKey): boolean =>
    keyNames(child).some((name) => isNamedAfter(name, table.name));
  if (isNamed(parent) !== isNamed(child)) return isNamed(child);
  return pairing!.parent.encoded.rows <= matched + orphans;
}

function hasTellingValues({ child, parents, pairing }: Reference): boolean {
  if (!pairing) return false;
  const attribute = attributesOf(child.table, pairing.child.encoded)[child.key[0]];
  return (
    (child.key.length === 1 && !holdsNumbers(attribute)) || parents >= USED_KEYS * pairing.parent.encoded.rows
  );
}

/** Joins the whole tables on the keys alone. Undefined when the parent's key is not unique. */
export function examine(child: TableKey, parent: TableKey, data: DataAccess): Promise<Reference | undefined> {
  const bare = ({ table, key }: TableKey): TableKey => ({ table, key });
  return examineIn({ child: bare(child), parent: bare(parent) }, { data });
}

const examined = new WeakMap<Pairing, Reference>();

async function examineIn(hop: Hop, scope: Scope): Promise<Reference | undefined> {
  if (
    scope.countInDatabase &&
    isDeclaredKey(hop.parent) &&
    !(await scope.data.fitsInMemory([hop.parent.table]))
  ) {
    return scope.countInDatabase(hop);
  }
  const pairing = await pairRows(hop, scope);
  return pairing && { ...obtain(examined, pairing, () => measure(hop, pairing, scope.data)), ...hop };
}

function measure({ child, parent }: Hop, pairing: Pairing, data: DataAccess): Reference {
  const { encoded } = pairing.child;
  const key = child.key.map((position) => encoded.columns[position]);
  const parentRows = pairing.parentRows();
  const hasChild = new Uint8Array(pairing.parent.encoded.rows);
  const counts = { rows: encoded.rows, matched: 0, orphans: 0, blanks: 0, parents: 0 };
  let orphan: Cell[] | undefined;
  for (let row = 0; row < parentRows.length; row++) {
    if (parentRows[row] >= 0) {
      counts.matched++;
      counts.parents += 1 - hasChild[parentRows[row]];
      hasChild[parentRows[row]] = 1;
    } else if (key.every(({ codes }) => codes[row] !== 0)) {
      const cells = key.map((column) => column.cell(row));
      if (cells.includes('')) counts.blanks++;
      else if (counts.orphans++ === 0) orphan = cells;
    }
  }

  const declared = isDeclared(child, parent);
  const distinctMatches = distinctRows(encoded).reduce((sum, row) => sum + Number(parentRows[row] >= 0), 0);
  const isAmount = key.length === 1 && isMeasured(attributesOf(child.table, encoded)[child.key[0]]);
  const convincing = counts.parents > 1 && distinctMatches >= CONVINCING_ROWS && !isAmount;
  return {
    child,
    parent,
    declared,
    ...counts,
    orphan,
    convincing,
    pairing,
    ...copiedColumns(pairing, data.budget),
  };
}
