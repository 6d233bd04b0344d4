import { blankProfile } from '../core/profile';
import type { Statement } from '../core/statement';
import { dependencyRows, selectRows } from '../profile/evidence-rows';
import { profileJoin } from '../profile/profile-join';
import type { DataStore } from '../profile/store';
import { lintStatement } from '../lint/lint';
import { rankJoin } from '../rank/rank-join';
import { reviewSchema } from '../design/review-schema';
import { newMigrator } from '../migrate/migration';
import { resolveStatement, schemasNamedIn } from '../sql/resolve';
import type { Method, ProfileTarget, RequestOptions, Requests } from './requests';
import { locate, UnplannedJoin } from './targets';

type Handlers = {
  [M in Method]: (
    store: DataStore,
    params: Requests[M]['params'],
    options: RequestOptions<M>,
  ) => Promise<Requests[M]['result']>;
};

export const HANDLERS: Handlers = {
  catalog: (store, { schemas }) => store.database.catalog(schemas),

  version: (store) => store.database.version(),

  async profile(store, { target, all }, { settings, onProgress }) {
    try {
      const profile = await profileJoin(store, {
        locate: (catalog) => locate(target, catalog, settings.limits),
        schemas: await schemasOfTarget(store, target),
        settings,
        rank: rankJoin,
        onProgress,
      });
      return all ? profile : { ...profile, dependencies: [] };
    } catch (error) {
      if (error instanceof UnplannedJoin) return blankProfile('skipped', error.message);
      throw error;
    }
  },

  lint: async (store, { statement }, { settings }) =>
    store.use(settings, await schemasOf(store, statement), (data) =>
      lintStatement(resolveStatement(statement, data.catalog, settings.limits), data),
    ),

  review: (store, { tables }, { settings, onProgress }) =>
    store.use(settings, [], (data) =>
      reviewSchema(data, tables, newMigrator(), (progress) => onProgress?.(progress)),
    ),

  rows: (store, { sql, maxRows }, { settings }) =>
    store.use(settings, [], (data) => selectRows(sql, maxRows, data)),

  dependencyRows: async (store, { target, lhs, rhs, maxRows }, { settings }) =>
    store.use(settings, await schemasOfTarget(store, target), (data) =>
      dependencyRows(locate(target, data.catalog, settings.limits).plan, { lhs, rhs }, maxRows, data),
    ),
};

async function schemasOfTarget(store: DataStore, target: ProfileTarget): Promise<string[]> {
  if ('statement' in target) return schemasOf(store, target.statement);
  return target.table.includes('.') ? target.table.split('.', 1) : [];
}

async function schemasOf({ database }: DataStore, statement: Statement): Promise<string[]> {
  if (database.dialect === 'sqlite') return [];
  return schemasNamedIn(statement, (await database.catalog()).syntax);
}
