import { Budget } from '../core/budget';
import type { Settings } from '../core/settings';
import type { Database } from '../db/database';
import { DataCache } from './data-cache';
import { Snapshot } from './snapshot';

/** One database, with all that has been read from it since its data last changed. */
export class DataStore {
  private cache?: DataCache;

  constructor(readonly database: Database) {}

  /** Runs `work` on one state of the data, and again if a write gets in the way. */
  use<T>(settings: Settings, schemas: readonly string[], work: (data: Snapshot) => Promise<T>): Promise<T> {
    const budget = new Budget(settings.limits);
    const workOn = async (version: string): Promise<T> => {
      const key = `${version} ${JSON.stringify({ ...settings.limits, timeSeconds: 0 })}`;
      if (this.cache?.key !== key) this.cache = new DataCache(key, budget.memoryBytes);
      const { cache } = this;
      return work(new Snapshot(this.database, await this.database.catalog(schemas), settings, budget, cache));
    };
    return this.database.snapshot(budget, workOn, schemas);
  }
}
