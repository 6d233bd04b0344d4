import type { Statement } from '../core/statement';
import { describeColumn } from '../describe/column';
import { describeTable } from '../describe/table';
import { dependencyRows, selectRows } from '../profile/evidence-rows';
import type { DataStore } from '../profile/store';
import { lintStatement } from '../lint/lint';
import { reviewSchema } from '../design/review-schema';
import { migrateSchema } from '../migrate/migration';
import { resolveStatement, schemasNamedIn } from '../sql/resolve';
import { profileTarget } from './profile-target';
import type { Method, ProfileTarget, RequestOptions, Requests } from './requests';
import { locate } from './targets';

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

  async profile(store, { target, all }, options) {
    const profile = await profileTarget(store, target, await schemasOfTarget(store, target), options);
    return all ? profile : { ...profile, dependencies: [] };
  },

  lint: async (store, { statement }, { settings, onProgress }) =>
    store.use(settings, await schemasOf(store, statement), (data) =>
      lintStatement(resolveStatement(statement, data.catalog, settings.limits), data, onProgress),
    ),

  review: (store, { tables }, { settings, onProgress }) =>
    store.use(settings, [], (data) =>
      reviewSchema(data, tables, migrateSchema, (progress) => onProgress?.(progress)),
    ),

  describeColumn: (store, wanted, { settings }) =>
    store.use(settings, [wanted.schema], (data) => describeColumn(wanted, data)),

  describeTable: (store, wanted, { settings }) =>
    store.use(settings, [wanted.schema], (data) => describeTable(wanted, data)),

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
  return schemasNamedIn(statement, (await database.catalog()).syntax);
}
