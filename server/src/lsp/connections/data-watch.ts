import type { Definition } from './definition';
import { sqliteStamp } from './file-stamp';

const POLL_MILLISECONDS = { file: 2000, server: 5000, schema: 1000 };
const LONGEST_PAUSE_MILLISECONDS = 30_000;

/** Tells when a database has changed, from its file's stamp and from the versions that a worker reports. */
export class DataWatch {
  private stamp?: string;
  private seen?: { version: string; worker?: number };
  private polledAt = 0;
  private changedAt = -Infinity;
  private pausedUntil = 0;
  private workSinceChange = 0;

  constructor(
    private readonly definition: Definition,
    /** `isBusy` is set for a change that comes hard on the heels of the last. */
    private readonly onChange: (isBusy: boolean) => void,
  ) {}

  get isPollDue(): boolean {
    return performance.now() - this.polledAt >= POLL_MILLISECONDS[this.definition.kind];
  }

  /** How long background work should hold off. Constant writes would otherwise keep a core busy for good. */
  get pause(): number {
    return Math.max(0, this.pausedUntil - performance.now());
  }

  countWork(milliseconds: number): void {
    this.workSinceChange += milliseconds;
  }

  /** Takes microseconds, and does nothing for a server. */
  checkFile(): void {
    const stamp = this.stamp && sqliteStamp(this.definition.address);
    if (stamp === this.stamp) return;
    this.stamp = stamp;
    // The version will differ too, and one write should count once.
    this.seen = undefined;
    this.changed();
  }

  async poll(ask: () => Promise<{ version: string; worker?: number }>): Promise<void> {
    const isFile = this.definition.kind === 'file';
    if (isFile) this.stamp ??= sqliteStamp(this.definition.address);
    const latest = await ask();
    const { seen } = this;
    this.seen = latest;
    this.polledAt = performance.now();
    // A new worker's versions cannot be compared, but for SQLite the stamp bridges the gap.
    if (seen && (seen.worker === latest.worker ? seen.version !== latest.version : !isFile)) this.changed();
  }

  /** For when no answer is left that a change could put out of date. */
  reset(): void {
    this.stamp = this.seen = undefined;
    this.pausedUntil = 0;
  }

  private changed(): void {
    const now = performance.now();
    const respite = 2 * this.workSinceChange;
    const isBusy = now - this.changedAt < respite + POLL_MILLISECONDS[this.definition.kind] * 1.5;
    if (isBusy) this.pausedUntil = now + Math.min(this.pause + respite, LONGEST_PAUSE_MILLISECONDS);
    this.changedAt = now;
    this.workSinceChange = 0;
    this.onChange(isBusy);
  }
}
