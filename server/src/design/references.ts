// What the data says about the references from one table to others.
import type { TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import { isLocalRefusal } from '../core/errors';
import type { EncodedTable } from '../db/database';
import type { DataAccess } from '../profile/data';
import { planJoin } from '../profile/plan';
import { parentOf, positionsIn } from '../sql/names';
import { resolveSql } from '../sql/resolve';
import { findCopies, type Copy } from '../rank/copies';
import { Effort } from '../rank/effort';
import { isDeclared, parentRowsOf, type TableKey } from '../rank/links';
import { distinctRows, isUnique } from '../rank/row-groups';
import { guessReferences } from './guess-references';
import { joinClause } from './selects';

export interface Reference {
  child: TableKey;
  parent: TableKey;
  declared: boolean;
  /** For each child row, 1 if it has a parent. */
  hasParent: Uint8Array;
  /** Child rows that have a parent. */
  matched: number;
  /** Child rows that have none, though their key is not NULL. */
  orphans: number;
  /** Parent rows that have a child. */
  parents: number;
  /** Whether enough different rows match to tell an undeclared reference from chance. */
  convincing: boolean;
  copies: Copy[];
  /** Whether every pair of columns was compared. */
  complete: boolean;
}

export interface References {
  references: Reference[];
  /** Why some could not be examined. */
  problems: string[];
}

const COPY_EFFORT = 200_000_000;
/** An undeclared reference may have this share of orphans, since nothing has kept them out. */
const MOST_ORPHANS = 0.1;
const CONVINCING_ROWS = 5;

const referencesByJob = new WeakMap<DataAccess, Map<TableInfo, References>>();

/** The declared foreign keys, and the undeclared ones that both names and data support. */
export async function referencesFrom(table: TableInfo, data: DataAccess): Promise<References> {
  // Every rule asks, and a parent that cannot be read should be tried only once.
  const known = obtain(referencesByJob, data, () => new Map());
  if (!known.has(table)) known.set(table, await findReferences(table, data));
  return known.get(table)!;
}

async function findReferences(table: TableInfo, data: DataAccess): Promise<References> {
  const problems: string[] = [];
  const attempt = async (key: number[], parent: TableKey): Promise<Reference[]> => {
    try {
      const reference = await examine({ table, key }, parent, data);
      if (reference?.complete === false)
        problems.push(`only some columns were compared with ${parent.table.name}`);
      return reference ? [reference] : [];
    } catch (error) {
      if (!isLocalRefusal(error)) throw error;
      problems.push(`it was not compared with ${parent.table.name}: ${error.message}`);
      return [];
    }
  };

  const references: Reference[] = [];
  for (const key of table.foreignKeys) {
    const parent = parentOf(key, data.catalog);
    if (!parent) {
      problems.push(`it was not compared with ${key.parentSchema}.${key.parentTable}, which was not read`);
      continue;
    }
    const parentKey = { table: parent, key: positionsIn(parent, key.parentColumns) };
    references.push(...(await attempt(positionsIn(table, key.columns), parentKey)));
  }

  const guessed: Reference[] = [];
  for (const { key, parents } of guessReferences(table, data.catalog)) {
    const fitting: Reference[] = [];
    for (const parent of parents) fitting.push(...(await attempt(key, parent)).filter(isWellSupported));
    const [best, second] = fitting.sort((a, b) => a.orphans - b.orphans);
    if (best && best.orphans !== second?.orphans) guessed.push(best);
  }
  const isPartOfLonger = ({ child }: Reference): boolean =>
    guessed.some(
      (other) => other.child.key.length > child.key.length && other.child.key.includes(child.key[0]),
    );
  return { references: [...references, ...guessed.filter((one) => !isPartOfLonger(one))], problems };
}

function isWellSupported({ convincing, matched, orphans }: Reference): boolean {
  return convincing && orphans <= MOST_ORPHANS * (matched + orphans);
}

const examined = new WeakMap<EncodedTable, WeakMap<EncodedTable, Map<string, Reference>>>();

/** Joins the whole tables on the keys alone. Undefined when the parent's key is not unique. */
export async function examine(
  child: TableKey,
  parent: TableKey,
  data: DataAccess,
): Promise<Reference | undefined> {
  const childRows = await data.table(child.table);
  const parentRows = await data.table(parent.table);
  const byParent = obtain(examined, childRows, () => new WeakMap());
  const byKeys = obtain(byParent, parentRows, () => new Map());

  const id = `${child.key.join()} ${parent.key.join()}`;
  if (!byKeys.has(id) && isUnique(parent.key.map((position) => parentRows.columns[position]))) {
    byKeys.set(id, await measure(child, parent, data));
  }
  return byKeys.get(id);
}

async function measure(child: TableKey, parent: TableKey, data: DataAccess): Promise<Reference> {
  const sql = `SELECT 1 ${joinClause(child, parent, data.database.dialect)}`;
  const [block] = resolveSql(sql, data.catalog).blocks;
  const view = await data.join(planJoin(block));
  const [childSource, parentSource] = block.sources;
  const link = {
    view,
    child: { ...child, source: childSource },
    parent: { ...parent, source: parentSource },
  };

  const encoded = view.table(childSource);
  const keyCodes = child.key.map((position) => encoded.columns[position].codes);
  const hasParent = new Uint8Array(encoded.rows);
  const hasChild = new Uint8Array(view.table(parentSource).rows);
  const counts = { matched: 0, orphans: 0, parents: 0 };
  parentRowsOf(link).forEach((parentRow, row) => {
    if (parentRow >= 0) {
      counts.matched++;
      counts.parents += 1 - hasChild[parentRow];
      hasParent[row] = hasChild[parentRow] = 1;
    } else if (keyCodes.every((codes) => codes[row] !== 0)) {
      counts.orphans++;
    }
  });
  const effort = new Effort(COPY_EFFORT, data.budget);
  const distinctMatches = distinctRows(encoded).reduce((sum, row) => sum + hasParent[row], 0);
  return {
    child: { table: child.table, key: child.key },
    parent: { table: parent.table, key: parent.key },
    declared: isDeclared(child, parent),
    hasParent,
    ...counts,
    convincing: counts.parents > 1 && distinctMatches >= CONVINCING_ROWS,
    copies: findCopies(link, effort),
    complete: !effort.exhausted,
  };
}
