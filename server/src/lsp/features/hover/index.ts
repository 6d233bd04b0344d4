import type { Hover, HoverParams } from 'vscode-languageserver';
import type { Range } from '../../../core/range';
import { plainText } from '../../../core/words';
import type { Context } from '../../context';
import { stepAt } from '../../files/join-sites';
import { obstacleOf, TOO_LONG } from '../../files/layout';
import { uncheckedAt, uncheckedIn } from '../../files/unchecked';
import { waitAtMost } from '../../work/timing';
import { nameAt } from '../name-at';
import { finderOf, locate, type Spot } from '../spot';
import { renderCard, sentence, type Line } from './card';
import { joinCard, measureStep, skippedLine } from './join';
import { measureName, nameCard } from './name';

/** A hover cannot be updated once it shows, so it waits a little for something worth showing. */
const LONGEST_WAIT_MILLISECONDS = 1200;
const MOST_REASONS = 3;

export async function hover(params: HoverParams, context: Context): Promise<Hover | null> {
  const find = finderOf(params, context);
  await waitAtMost(LONGEST_WAIT_MILLISECONDS, measure(params, context));
  const spot = await find();
  return spot ? hoverAt(spot, context) : null;
}

async function measure(params: HoverParams, context: Context): Promise<void> {
  const spot = await locate(params, context);
  const analysis = spot?.entry.analysis;
  if (!spot || !analysis?.subject.session?.catalog) return;
  const { joins, resolved } = analysis;
  const found = stepAt(joins, spot.offset);
  if (found) return measureStep(spot, found.join, found.step, context);
  const named = nameAt(resolved, spot.offset);
  if (named) await measureName(spot, named, context);
}

function hoverAt(spot: Spot, context: Context): Hover | null {
  const { file, entry, offset } = spot;
  const { peer } = context;
  const show = (lines: Line[], unchecked: string[], range?: Range): Hover | null => {
    const all = withUnchecked(lines, obstacleOf(entry.link) ? [] : unchecked);
    if (all.length === 0) return null;
    return { contents: renderCard(all, peer), range: range && file.rangeOf(entry, range) };
  };
  const found = stepAt(entry.analysis?.joins ?? [], offset);
  if (found) {
    const { join, step, range } = found;
    return show(joinCard(spot, join, step, peer), uncheckedIn(entry, join.target.block), range);
  }
  const name = entry.analysis && nameAt(entry.analysis.resolved, offset);
  if (name) return show(nameCard(spot, name, context), uncheckedAt(entry, offset), name.range);
  // A statement past a limit is not parsed, so only its text can tell that this is a join.
  const problem = entry.analysis ? entry.analysis.resolved.problem : TOO_LONG;
  const isOnJoin = /\bjoin\b/i.test(entry.statement.text.slice(Math.max(0, offset - 5), offset + 5));
  return show(problem && isOnJoin ? [skippedLine(problem)] : [], uncheckedAt(entry, offset));
}

/** Adds the reasons that the card does not give yet, above its closing links. */
function withUnchecked(lines: Line[], reasons: string[]): Line[] {
  const said = lines.map(({ text = [] }) => plainText(text)).join('\n');
  const added = [...new Set(reasons)]
    .filter((reason) => !said.includes(reason))
    .slice(0, MOST_REASONS)
    .map((reason) => ({ text: [sentence(`Not fully checked: ${reason}`)] }));
  return lines.toSpliced(lines.at(-1)?.links ? -1 : lines.length, 0, ...added);
}
