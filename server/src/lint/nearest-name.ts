// Tells a slip of the pen from a name of some other database.
import { distance } from 'fastest-levenshtein';
import type { NameUse } from '../core/findings';
import type { ResolvedStatement, UnknownName } from '../sql/blocks';

/** Two swapped letters are two edits. */
const MOST_EDITS = 2;
/** Of the longer name's letters. */
const MOST_CHANGED = 0.6;

/** The existing name that is most like it, if any is at all, and whether it is close enough to be what was meant. */
export function nearestName({
  name,
  candidates,
}: UnknownName): { name: string; isClose: boolean } | undefined {
  const plain = (text: string): string => text.toLowerCase().replaceAll('_', '');
  const [best] = candidates
    .map((candidate) => ({ candidate, edits: distance(plain(name), plain(candidate)) }))
    .sort((one, other) => one.edits - other.edits);
  if (!best || best.edits > MOST_CHANGED * Math.max(plain(name).length, plain(best.candidate).length))
    return undefined;
  return { name: best.candidate, isClose: best.edits <= MOST_EDITS && 2 * best.edits <= name.length };
}

export function nameUses({ mentions, unknownNames }: ResolvedStatement): NameUse[] {
  const known = mentions.map(({ table, column }): NameUse => {
    const name = column === undefined ? table.name : `${table.name}.${column}`;
    return { kind: column === undefined ? 'table' : 'column', name, standing: 'known' };
  });
  const unknown = unknownNames.flatMap((use): NameUse[] => {
    const { kind, name } = use;
    return kind === 'qualifier'
      ? []
      : [{ kind, name, standing: nearestName(use)?.isClose ? 'slip' : 'foreign' }];
  });
  return [...new Map(known.map((use) => [use.name, use])).values(), ...unknown];
}
