// The columns of a table that repeat those of a row one or two references away.
import type { Budget } from '../core/budget';
import { copiesIn, type Copy } from '../rank/copies';
import { Effort } from '../rank/effort';
import type { Pairing } from '../rank/links';
import { agreeOn, groupTable } from '../rank/row-groups';
import type { Hop } from './analysis';

export interface CopiedColumn extends Copy {
  /** Set when the original is in the parent's parent. */
  onward?: Hop;
  /** Whether the referring columns determine it in every row, orphans too. */
  determined: boolean;
  /** The keys that several rows share. */
  repeatedGroups: number;
}

const COPY_EFFORT = 200_000_000;

export function copiedColumns(
  pairing: Pairing,
  budget: Budget,
  isExcluded?: (copy: number) => boolean,
): { copies: CopiedColumn[]; complete: boolean } {
  const effort = new Effort(COPY_EFFORT, budget);
  const { table, key, encoded } = pairing.child;
  const found = copiesIn(pairing, effort, isExcluded).filter(({ copy }) => !table.columns[copy].generated);
  if (found.length === 0) return { copies: [], complete: !effort.exhausted };

  const groups = groupTable(encoded, key);
  const repeatedGroups = groups.sizes.reduce((sum, size) => sum + Number(size > 1), 0);
  return {
    copies: found.map((copy) => ({
      ...copy,
      determined: agreeOn(encoded.columns[copy.copy].codes, groups),
      repeatedGroups,
    })),
    complete: !effort.exhausted,
  };
}

export function pathOf({ child, parent }: Hop, { onward }: CopiedColumn): Hop[] {
  return [{ child, parent }, ...(onward ? [onward] : [])];
}
