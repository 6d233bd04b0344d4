import type { Settings } from '../core/settings';
import { Discovery, type DiscoveryInput, requireComplete } from '../fd/discovery';
import { relationsOf, relationsWithDistinctNulls } from '../fd/encoded-join';
import { newWorkspace, type Workspace } from '../fd/workspace';
import { type SampledSide, sampleRelation, selectiveSample } from '../fd/sampling';
import { findApproximate } from './approximate';
import { countsOf } from './counts';
import type { Ranker } from './data';
import type { FactoredView } from './join-view';
import type { ProfileDraft } from './profile-draft';
import { proofsOf } from './proofs';
import type { Snapshot } from './snapshot';
import { keyColumns } from './steps';

/** `auto` samples when a large many-to-many join repeats its rows this often. */
const HIGH_COVERAGE = 10;
const LARGE_JOIN_ROWS = 100_000;

export async function countInMemory(draft: ProfileDraft, data: Snapshot): Promise<FactoredView> {
  const { plan } = draft.subject;
  await draft.timed('reading', () => data.readSources(plan));
  const view = await draft.timed('matching', () => data.join(plan));
  await draft.setCounts(countsOf(view));
  return view;
}

/** Makes no more use of the database. */
export async function mineInMemory(
  draft: ProfileDraft,
  view: FactoredView,
  { settings, budget }: Snapshot,
  rank: Ranker,
): Promise<void> {
  if (view.rows === 0) return;
  await draft.report('tables');
  const workspace = newWorkspace(budget);
  const input = await draft.timed('tables', () => discoveryInput(view, settings, workspace));
  draft.profile.strategy = input.sample ? 'sampling' : 'selective';
  draft.profile.verified = input.sample?.verified ?? true;
  const discovery = new Discovery(input, budget);
  const rankedView = view.withoutTimeLimit();
  await draft.discover(discovery, budget, (dependencies) => rank(rankedView, dependencies));
  await draft.timed('mining', () => findApproximate(draft.profile, view, settings, workspace));
  requireComplete(discovery.completeUpTo);
}

function discoveryInput(view: FactoredView, settings: Settings, workspace: Workspace): DiscoveryInput {
  const keys = keyColumns(view.plan);
  const proofs = proofsOf(view.plan, view.steps, settings);
  if (settings.nulls === 'distinct') return { ...relationsWithDistinctNulls(view, workspace), keys, proofs };
  const relations = relationsOf(view, workspace);
  if (!samples(view, settings)) return { ...relations, keys, proofs };
  const sample = selectiveSample(view, lastStepSides(view), settings.sampling, workspace);
  const verify = settings.verify || settings.strategy === 'auto';
  return {
    ...relations,
    keys,
    proofs,
    sample: sampleRelation(sample, workspace, verify ? relations.join : undefined),
  };
}

function samples({ steps, rows, factors }: FactoredView, { strategy }: Settings): boolean {
  if (steps.length === 0) return false;
  return (
    strategy === 'sampling' ||
    (strategy === 'auto' &&
      factors.length > 1 &&
      rows > LARGE_JOIN_ROWS &&
      steps.at(-1)!.coverage > HIGH_COVERAGE)
  );
}

export function lastStepSides({ steps, plan }: FactoredView): [SampledSide, SampledSide] {
  const owners = plan.sources.flatMap(({ columns }, source) => columns.map(() => source));
  const [left, right] = [steps.at(-1)!.left, steps.at(-1)!.right].map(({ sources, columns }) => ({
    columns: [...owners.keys()].filter((position) => sources.includes(owners[position])),
    keys: columns,
  }));
  return [left, right];
}
