import { Discovery } from '../../server/src/fd/discovery';
import { type EncodedJoin, relationsOf } from '../../server/src/fd/encoded-join';
import { newWorkspace } from '../../server/src/fd/workspace';
import { sampleRelation } from '../../server/src/fd/sampling';
import type { DataAccess } from '../../server/src/profile/data';
import { proofsOf } from '../../server/src/profile/proofs';
import type { FactoredView } from '../../server/src/profile/join-view';
import { keyColumns } from '../../server/src/profile/steps';

export interface Variation {
  /** Gives its unverified answer. */
  sample?: EncodedJoin;
  withoutKeys?: boolean;
  withoutInference?: boolean;
}

/** All the dependencies of a join. */
export async function discover(
  view: FactoredView,
  { budget, settings }: DataAccess,
  variation: Variation = {},
): Promise<Discovery> {
  const { sample, withoutKeys, withoutInference } = variation;
  const workspace = newWorkspace(budget);
  const input = {
    ...relationsOf(view, workspace),
    keys: keyColumns(view.plan),
    proofs: withoutKeys ? { sourceKeys: [], betweenKeys: [] } : proofsOf(view.plan, view.steps, settings),
    sample: sample && sampleRelation(sample, workspace),
  };
  const discovery = new Discovery(input, budget, !withoutInference);
  if (view.rows > 0) await discovery.deepen(Infinity);
  return discovery;
}
