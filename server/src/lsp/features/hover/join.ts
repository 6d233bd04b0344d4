import type { Profile } from '../../../core/profile';
import { count } from '../../../core/words';
import { caveats } from '../../../report/wording';
import type { Context } from '../../context';
import type { JoinSite, StepSite } from '../../files/join-sites';
import { knownCounts, knownProfile, refOf } from '../../files/known';
import { isOnRequest, obstacleOf } from '../../files/layout';
import type { Peer } from '../../peer';
import { PRIORITY } from '../../work/job-queue';
import { waitAtMost } from '../../work/timing';
import * as offers from '../offers';
import type { Spot } from '../spot';
import { sentence, type Line } from './card';
import { dependencyLines, needsEarlierSteps, provedLines, stepLines, wholeJoinLines } from './join-facts';
import { underlinedAt } from './underlined';

/** Once there are counts to show, how much longer to wait for the dependencies. */
const WAIT_AFTER_COUNTS_MILLISECONDS = 400;
const OUTDATED = 'The data may have changed since this was measured.';

/** Puts the step at the head of the queue, and resolves when it is time to show what is known. */
export async function measureStep(
  { entry, layout }: Spot,
  join: JoinSite,
  step: StepSite,
  context: Context,
): Promise<void> {
  const { analysis, link } = entry;
  const measurement = analysis?.profileOf(step);
  if (!analysis || !measurement || join.problem || isOnRequest(link)) return;
  const inputs = earlierSteps(join, step).flatMap((earlier) => analysis.profileOf(earlier) ?? []);
  const lacking = (profile: Profile): typeof inputs =>
    needsEarlierSteps(profile) ? inputs.filter(({ isCurrent }) => !isCurrent) : [];
  if (measurement.isCurrent && measurement.value && lacking(measurement.value).length === 0) return;

  const wasCounted = Boolean(measurement.progress?.steps.length);
  const signal = AbortSignal.any([context.nextHover(), analysis.signal]);
  await new Promise<void>((resolve) => {
    const waitBriefly = (): void => void waitAtMost(WAIT_AFTER_COUNTS_MILLISECONDS, done).then(resolve);
    const onProgress = ({ steps }: Profile): void => (steps.length > 0 ? waitBriefly() : undefined);
    const demand = { priority: PRIORITY.hovered, signal };
    const done = measurement
      .get({ ...demand, onProgress })
      .then((profile) => Promise.all(lacking(profile).map((input) => input.get(demand))))
      .then(
        () => resolve(),
        () => resolve(),
      );
    if (wasCounted) resolve();
    else if (knownCounts(entry, join, step)?.isOutdated === false) waitBriefly();
  });
  // A check that was cancelled, or lies far down a long file, runs once its statement has been looked at.
  analysis.lint?.resume();
  if (analysis.holders.size > 0 && link.session?.pause === 0)
    analysis.catchUp(layout.scope.editor.diagnostics);
}

export function joinCard(spot: Spot, join: JoinSite, step: StepSite, peer: Peer): Line[] {
  const { file, layout, entry } = spot;
  const { link } = entry;
  const { session } = link;
  const { title } = step;
  const obstacle = obstacleOf(link);
  if (obstacle || !session) {
    const links = offers.remedies(link, file.uri, layout.scope, peer);
    return [{ title, text: ['not profiled'] }, { text: [sentence(obstacle ?? '')] }, { links }];
  }
  const { id, name } = session.definition;
  if (!session.catalog) return [{ title, text: [`Connecting to ${name}…`] }];
  if (join.problem) return [{ title }, skippedLine(join.problem)];

  const measurement = entry.analysis?.profileOf(step);
  const counted = knownCounts(entry, join, step);
  const own = knownProfile(entry, step);
  // Counts of the present data are never shown above dependencies of older data.
  const known = own?.isOutdated && counted?.isOutdated === false ? undefined : own;
  const target = refOf(file.uri, entry, step);
  const isIdle = isOnRequest(link) && !measurement?.isPending;
  const again = isIdle && !measurement?.isCurrent ? offers.analyse(target) : offers.refresh(id);

  const whole = known?.profile.steps.length
    ? wholeJoinLines(known.profile, step.id === join.id && join.hasFilter)
    : [];
  const underlined = underlinedAt(spot);
  const lines = counted
    ? [...whole, ...stepLines(counted.profile, counted.counts, { withRows: whole.length === 0, underlined })]
    : provedLines(step, entry.analysis?.resolved.blocks[join.target.block].sources ?? [], session.catalog);
  if ((known ?? counted)?.isOutdated) lines.push({ text: [OUTDATED + (isIdle ? '' : ' Measuring again…')] });
  if (measurement?.problem) {
    lines.push(skippedLine(measurement.problem), { links: [isIdle ? offers.analyse(target) : again] });
  } else if (!known) {
    lines.push(
      isIdle ? { text: [`${name} is profiled only on request`], links: [again] } : { text: ['Profiling…'] },
    );
  } else if (known.profile.status === 'skipped') {
    lines.push(...caveatLines(known.profile), { links: [again] });
  } else {
    const { profile } = known;
    const earlier = earlierSteps(join, step).flatMap((input) => knownProfile(entry, input)?.profile ?? []);
    lines.push(...caveatLines(profile), ...dependencyLines(profile, earlier, underlined), {
      text: [totalOf(profile)],
      links: [offers.showAll(target, peer), again],
    });
  }
  return lines;
}

export function skippedLine(reason: string): Line {
  return { text: [sentence(`Skipped: ${reason}`)] };
}

function caveatLines(profile: Profile): Line[] {
  return caveats(profile).map((caveat, position) => ({ text: [caveat], tight: position > 0 }));
}

/** The step before it, if there is one. */
function earlierSteps(join: JoinSite, step: StepSite): StepSite[] {
  return join.steps.slice(0, join.steps.indexOf(step)).slice(-1);
}

/** "45 dependencies in all", which the link beside it lists. */
function totalOf({ dependencyCount, status, schemaOnly }: Profile): string {
  if (schemaOnly || dependencyCount === 0) return '';
  return `${count(dependencyCount, 'dependency', 'dependencies')} ${status === 'complete' ? 'in all' : 'so far'}`;
}
