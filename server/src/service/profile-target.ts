import type { Catalog } from '../core/catalog';
import { blankProfile, type Profile } from '../core/profile';
import { focusOf } from '../describe/focus';
import { JoinDescriber } from '../describe/join';
import { whyUnmeasurable } from '../profile/plan-sql';
import { profileJoin } from '../profile/profile-join';
import type { DataStore } from '../profile/store';
import { rankJoin } from '../rank/rank-join';
import type { ProfileTarget, RequestOptions } from './requests';
import { locate, UnplannedJoin } from './targets';

/** The measurements are shared by all queries with this join. What is said of them is this query's own. */
export async function profileTarget(
  store: DataStore,
  target: ProfileTarget,
  schemas: string[],
  { settings, onProgress }: RequestOptions<'profile'>,
): Promise<Profile> {
  const describerIn = (catalog: Catalog): JoinDescriber =>
    new JoinDescriber(locate(target, catalog, settings.limits), catalog);
  // `locate` brings both up to the catalog of the snapshot that is read.
  let describer: JoinDescriber;
  let focus!: ReturnType<typeof focusOf>;
  try {
    let catalog = await store.database.catalog(schemas);
    describer = describerIn(catalog);
    if (catalog.schemaOnly) return await describer.describeWithoutRows();
    const reason = whyUnmeasurable(describer.subject.plan, catalog);
    if (reason) return { ...(await describer.describeWithoutRows()), status: 'partial', reason };
    const profile = await profileJoin(store, {
      locate(current) {
        if (current !== catalog) describer = describerIn(current);
        catalog = current;
        focus = focusOf(describer, settings);
        return describer.subject;
      },
      get variant() {
        return focus.name;
      },
      schemas,
      settings,
      afterCounts: (data, counts) => describer.measure(data, counts),
      rank: (view, dependencies) => rankJoin(view, dependencies, focus),
      onProgress: onProgress && ((running) => onProgress(describer.describe(running))),
    });
    return describer.describe(profile);
  } catch (error) {
    if (error instanceof UnplannedJoin) return blankProfile('skipped', error.message);
    throw error;
  }
}
