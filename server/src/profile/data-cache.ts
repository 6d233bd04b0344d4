import type { LimitReached } from '../core/errors';
import { LruCache } from '../core/lru-cache';
import type { Highlight, Profile } from '../core/profile';
import type { EncodedTable } from '../db/database';
import { bytesOf } from '../fd/factors';
import type { BuiltJoin } from './build-join';

/** Small entries cost more than their arrays, and must not pile up without end. */
const ENTRY_BYTES = 256 * 1024;
const DEPENDENCY_BYTES = 150;
const REMEMBERED_REFUSALS = 1000;

export interface KnownProfile {
  profile: Profile;
  /** By `ProfileJob.variant`. */
  highlights: LruCache<string, Highlight[]>;
}

/** What is known about one state of the data, under one set of limits. Keys are the SQL that we built. */
export class DataCache {
  readonly tables: LruCache<string, EncodedTable>;
  /** The tables that passed a limit, which would take as long to find out again. */
  readonly oversized = new LruCache<string, LimitReached>(REMEMBERED_REFUSALS);
  readonly sizes = new Map<string, { rows: number; bytes: number }>();
  readonly joins: LruCache<string, BuiltJoin & { tables: WeakRef<EncodedTable>[] }>;
  readonly profiles: LruCache<string, KnownProfile>;

  constructor(
    readonly key: string,
    memoryBytes: number,
  ) {
    this.tables = new LruCache(memoryBytes, ({ bytes }) => bytes + ENTRY_BYTES);
    this.joins = new LruCache(memoryBytes / 16, ({ factors }) => bytesOf(factors) + ENTRY_BYTES);
    this.profiles = new LruCache(
      memoryBytes / 32,
      ({ profile }) => profile.dependencies.length * DEPENDENCY_BYTES + ENTRY_BYTES,
    );
  }
}
