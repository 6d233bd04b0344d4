// Tells a value that is due once for each joined row, such as a price, from one that repeats by mistake.
import type { Severity } from '../core/rule-codes';
import { meaningOf } from '../logic/meaning';
import { soundsLikeUnitPrice, wordsOf } from '../rank/name-hints';
import type { Source } from '../sql/blocks';
import { ownColumns } from '../sql/conditions';
import type { Call } from './aggregates';
import type { BlockContext } from './rule';

/** What each use of a thing is worth or takes, or where it happens. Summing these over uses is the point. */
const PER_USE =
  /(points?|credits|score|weight|calories|kcal|tariff|toll|factor|^lat|latitude|^lon|^lng|^long|longitude)$/;
/** What a thing has or comes to as a whole. */
const HOLDING =
  /total|amount|balance|budget|population|salary|limit|capacity|revenue|freight|stock|area|^credit$/;

/** How loudly to speak of the repeats; undefined where they are clearly meant. */
export function severityOfRepeats(
  call: Call,
  sources: readonly Source[],
  { block, catalog }: BlockContext,
): Severity | undefined {
  if (!['SUM', 'TOTAL', 'AVG'].includes(call.name)) return 'warning';
  const names = call.args.flatMap((argument) => ownColumns(argument, block)).map(({ name }) => name);
  const isPerUse = names.some((name) => PER_USE.test(wordsOf(name).at(-1) ?? ''));
  // The subject is what one row of the join stands for, and it is named before what is looked up for it.
  const [subject, ...others] = meaningOf(block, catalog).grain();
  const isLookedUp = others.length === 0 && sources.every(({ index }) => index > subject?.index);
  if (!isLookedUp) return isPerUse && others.length === 0 ? 'information' : 'warning';

  const isUnit = (name: string): boolean =>
    soundsLikeUnitPrice(name) || wordsOf(name).some((word) => /^(unit|per)$/.test(word));
  if (names.some((name) => wordsOf(name).includes('total'))) return 'warning';
  if (isPerUse || names.some(isUnit)) return undefined;
  if (names.some((name) => wordsOf(name).some((word) => HOLDING.test(word)))) return 'warning';
  // A table that refers to nothing is usually a list to look things up in.
  const isList = sources.every(({ table }) => table?.foreignKeys.length === 0);
  return isList || call.name === 'AVG' ? 'information' : 'warning';
}
