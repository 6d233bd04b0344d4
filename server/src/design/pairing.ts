// Pairs each row of a table with the row that it refers to, as the database would.
import { obtain } from '../core/collections';
import { Refusal } from '../core/errors';
import type { EncodedTable, KeyCodes } from '../db/database';
import { combineAcross, firstRows, gather, gatherColumn } from '../fd/codes';
import type { DataAccess } from '../profile/data';
import { planJoin } from '../profile/plan';
import { parentRowsOf, type Pairing } from '../rank/links';
import { isUnique } from '../rank/row-groups';
import { resolveSql } from '../sql/resolve';
import type { Hop } from './analysis';
import { rowsOf, wholeTable, type Scope } from './scope';
import { joinClause } from './selects';

const pairings = new WeakMap<EncodedTable, WeakMap<EncodedTable, Map<string, Pairing>>>();

/** Undefined when the parent's key is not unique. */
export async function pairRows(hop: Hop, scope: Scope): Promise<Pairing | undefined> {
  const { data, sample } = scope;
  const parent = { ...hop.parent, encoded: await wholeTable(hop.parent.table, data) };
  const child = { ...hop.child, encoded: await rowsOf(hop.child.table, scope) };
  const byParent = obtain(pairings, child.encoded, () => new WeakMap());
  const byKeys = obtain(byParent, parent.encoded, () => new Map());

  const id = `${child.key.join()} ${parent.key.join()}`;
  if (!byKeys.has(id) && isUnique(parent.key.map((position) => parent.encoded.columns[position]))) {
    let parentRows = matchInMemory(child, parent, data);
    if (!parentRows && sample?.table === child.table)
      throw new Refusal('only the database can match their keys');
    parentRows ??= await matchByJoin(hop, data);
    byKeys.set(id, { child, parent, parentRows: () => parentRows });
  }
  return byKeys.get(id);
}

/** From the child of the first to the parent of the second. */
export function chained(first: Pairing, second: Pairing): Pairing {
  let parentRows: Int32Array | undefined;
  return {
    child: first.child,
    parent: second.parent,
    parentRows: () => (parentRows ??= gather(second.parentRows(), first.parentRows(), -1)),
  };
}

function matchInMemory(
  child: Pairing['child'],
  parent: Pairing['parent'],
  data: DataAccess,
): Int32Array | undefined {
  const [from, to] = [child, parent].map(({ key, encoded }) =>
    key.map((position) => encoded.columns[position]),
  );
  const matches = to.map((column, i) => data.database.matchKeys(column, from[i]));
  if (!matches.every((match): match is KeyCodes => match !== undefined)) return undefined;
  const [parents, children] = combineAcross(
    matches.map(({ left, size }, i) => gatherColumn({ codes: left, size }, to[i].values)),
    matches.map(({ right, size }, i) => gatherColumn({ codes: right, size }, from[i].values)),
    parent.encoded.rows,
    child.encoded.rows,
  );
  return gather(firstRows(parents), children.codes, -1);
}

async function matchByJoin({ child, parent }: Hop, data: DataAccess): Promise<Int32Array> {
  const sql = `SELECT 1 ${joinClause(child, parent, data.database.dialect)}`;
  const [block] = resolveSql(sql, data.catalog).blocks;
  return parentRowsOf({
    view: await data.join(planJoin(block)),
    child: { ...child, source: block.sources[0] },
    parent: { ...parent, source: block.sources[1] },
  });
}
