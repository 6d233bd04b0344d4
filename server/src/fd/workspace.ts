import type { Budget } from '../core/budget';
import { PartitionCache } from './partition-cache';

const SPLITS_BEFORE_PACKING = 3;

/** What the relations of one job share. */
export interface Workspace {
  budget: Budget;
  partitions: PartitionCache;
  /** A table is copied into packed rows once testing has split so many rows for each of its cells. */
  splitsBeforePacking: number;
}

export function newWorkspace(budget: Budget): Workspace {
  return {
    budget,
    partitions: new PartitionCache(budget.memoryBytes / 4),
    splitsBeforePacking: SPLITS_BEFORE_PACKING,
  };
}
