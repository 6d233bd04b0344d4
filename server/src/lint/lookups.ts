// Tells a value that is due once for each joined row, such as a price, from one that repeats by mistake.
import type { Severity } from '../core/rule-codes';
import { soundsLikeUnitPrice, wordsOf } from '../rank/name-hints';
import type { Source } from '../sql/blocks';
import { ownColumns } from '../sql/conditions';
import { sourceLabel } from '../sql/labels';
import type { Call } from './aggregates';
import type { BlockContext } from './rule';
import { leavesOf } from './to-many';

/** What each use of a thing is worth, or where it happens. Taking it once for each use is the point. */
const PER_USE = /(points?|credits|calories|kcal|tariff|toll|factor|^lat|latitude|^lon|^lng|^long|longitude)$/;
/** What may be due for each use of a thing, or just once. */
const MEASURE = /(score|weight|duration|seconds|minutes|hours|length|distance)$/;
/** What a thing has or comes to as a whole. */
const HOLDING =
  /total|amount|balance|budget|population|salary|limit|capacity|revenue|freight|stock|area|^credit$/;

/** How loudly to speak of the repeats; undefined where they are clearly meant. */
export function severityOfRepeats(
  call: Call,
  sources: readonly Source[],
  context: BlockContext,
): Severity | undefined {
  const { block } = context;
  if (!['SUM', 'TOTAL', 'AVG'].includes(call.name)) return 'warning';
  const names = call.args.flatMap((argument) => ownColumns(argument, block)).map(({ name }) => name);
  const endIn = (ending: RegExp): boolean => names.some((name) => ending.test(wordsOf(name).at(-1) ?? ''));
  // The subject is what one row of the join stands for, and it is named before what is looked up for it.
  const [subject, ...others] = leavesOf(context);
  const isLookedUp = others.length === 0 && sources.every(({ index }) => index > subject?.index);
  if (!isLookedUp) return endIn(PER_USE) && others.length === 0 ? 'information' : 'warning';

  const isUnit = (name: string): boolean =>
    soundsLikeUnitPrice(name) ||
    wordsOf(name).some((word) => /^(unit|per|hourly|daily|nightly|charge|wage|rent)$/.test(word));
  if (names.some((name) => wordsOf(name).includes('total'))) return 'warning';
  const isPriceList = sources.every((source) =>
    /^(price|rate|fee|fare|tariff)s?$/.test(wordsOf(sourceLabel(source)).at(-1) ?? ''),
  );
  if (endIn(PER_USE) || names.some(isUnit) || isPriceList) return undefined;
  if (names.some((name) => wordsOf(name).some((word) => HOLDING.test(word)))) return 'warning';
  // A table that refers to nothing is usually a list to look things up in.
  const isList = sources.every(({ table }) => table?.foreignKeys.length === 0);
  return isList || endIn(MEASURE) || call.name === 'AVG' ? 'information' : 'warning';
}
