import type { Catalog } from '../../core/catalog';
import { DatabaseUnavailable, messageOf } from '../../core/errors';
import { DEFAULT_SETTINGS } from '../../core/settings';
import type { Method, RequestOptions, Requests } from '../../service/requests';
import { isAbort } from '../peer';
import { JobQueue, PRIORITY, type Job } from '../work/job-queue';
import { waitAtMost } from '../work/timing';
import { DataWatch } from './data-watch';
import type { Definition } from './definition';
import { REMOVED, WorkerLine, type WorkerHost } from './worker-line';

export interface SessionHost extends WorkerHost {
  /** `catalog` covers its coming and going too, and so any change of state. */
  onChange(session: Session, what: 'data' | 'catalog'): void;
}

type SessionOptions<M extends Method> = Omit<RequestOptions<M>, 'signal'> &
  Omit<Job<unknown>, 'run'> & { onStart?: () => void };

const LONGEST_RETRY_MILLISECONDS = { file: 8000, schema: 2000, server: 30_000 };
const IDLE_MILLISECONDS = { inUse: 600_000, unused: 30_000 };
const CATALOG_WAIT_MILLISECONDS = 500;
const MOST_SCHEMAS = 200;
const FOREVER = new AbortController().signal;

/** One connection at work: its queue, its catalog, and its way back from an outage. */
export class Session {
  private static made = 0;
  readonly serial = ++Session.made;
  readonly queue = new JobQueue();
  catalog?: Catalog;
  /** Why the database cannot be read just now. */
  problem?: string;
  /** Advances when the data may have changed, which puts earlier answers out of date. */
  revision = 0;
  /** Advances, with `revision`, when earlier answers make no sense: after a new schema or an outage. */
  epoch = 0;

  private readonly line: WorkerLine;
  private readonly watch: DataWatch;
  private readonly schemas = new Set<string>();
  /** The catalog is due while it has been wanted more recently than it was read. */
  private readonly catalogTurn = { wanted: 1, read: 0 };
  private check?: Promise<void>;
  private usedAt = 0;
  private failedAt = 0;
  private retryDelay = 0;

  constructor(
    readonly definition: Definition,
    private readonly host: SessionHost,
  ) {
    this.problem = definition.problem;
    this.line = new WorkerLine(definition, host, (message) => this.log(message));
    this.watch = new DataWatch(definition, (isBusy) => this.outdate(isBusy));
  }

  get barrier(): string | undefined {
    return this.definition.problem ? undefined : this.host.barrier(this.definition);
  }

  get isPasswordRefused(): boolean {
    return this.definition.kind === 'server' && /access denied/i.test(this.problem ?? '');
  }

  /** How long background work should hold off. */
  get pause(): number {
    return this.watch.pause;
  }

  /** The present catalog, with these schemas too. */
  async open(schemas: readonly string[] = []): Promise<Catalog> {
    for (const schema of schemas) {
      if (this.schemas.has(schema) || this.schemas.size >= MOST_SCHEMAS) continue;
      this.schemas.add(schema);
      this.catalogTurn.wanted++;
    }
    this.usedAt = performance.now();
    const { wanted } = this.catalogTurn;
    while (this.catalogTurn.read < wanted && !this.problem && !this.isBarred) await this.checkNow();
    if (this.catalog && !this.isBarred) return this.catalog;
    throw new DatabaseUnavailable(this.barrier ?? this.problem ?? REMOVED);
  }

  /** As `open`, for a person: it waits neither for the next retry or poll, nor behind a long job. */
  async reach(schemas?: readonly string[]): Promise<Catalog> {
    if (this.problem && this.mayRetry) await this.checkNow();
    if (!this.catalog || this.isBarred) return this.open(schemas);
    this.watch.checkFile();
    if (this.definition.kind !== 'file' && this.watch.isPollDue) void this.checkNow();
    await waitAtMost(CATALOG_WAIT_MILLISECONDS, this.open(schemas));
    return this.catalog ?? this.open();
  }

  request<M extends Method>(
    method: M,
    params: Requests[M]['params'],
    { priority, group, signal, onStart, ...options }: SessionOptions<M>,
  ): Promise<Requests[M]['result']> {
    const run = async (interruption: AbortSignal): Promise<Requests[M]['result']> => {
      if (this.problem) throw new DatabaseUnavailable(this.problem);
      const began = performance.now();
      onStart?.();
      try {
        return await this.line.send(method, params, { ...options, signal: interruption });
      } catch (error) {
        if (error instanceof DatabaseUnavailable) this.fail(error);
        else if (isAbort(error)) this.log(`stopped the worker, to end a ${method} request`);
        else this.log(`a ${method} request failed: ${messageOf(error)}`);
        throw error;
      } finally {
        this.usedAt = performance.now();
        this.watch.countWork(this.usedAt - began);
      }
    };
    this.host.peer.detach(this.open());
    return this.queue.add({ priority, group, signal, run });
  }

  /** Called every second. `isInUse` says whether an open file relies on it. */
  tick(isInUse: boolean): void {
    const now = performance.now();
    if (!this.problem) this.watch.checkFile();
    if (!this.queue.isIdle) return;
    if (this.problem && this.mayRetry && (isInUse || this.definition.kind === 'file')) {
      if (now - this.failedAt >= this.retryDelay) void this.checkNow();
    } else if (this.line.isInUse) {
      if (this.problem || now - this.usedAt > IDLE_MILLISECONDS[isInUse ? 'inUse' : 'unused']) this.rest();
      else if (this.watch.isPollDue) void this.checkNow();
    }
  }

  /** A schema's files may have changed, which need not wait for the next poll. */
  noticeSave(): void {
    const isWatched = this.problem ? this.mayRetry : this.line.isInUse;
    if (this.definition.kind === 'schema' && isWatched) void this.checkNow();
  }

  /** Starts afresh, with a new worker. */
  async refresh(): Promise<void> {
    if (!this.catalog && !this.problem) return;
    this.queue.interrupt();
    this.rest();
    this.problem = this.definition.problem;
    this.retryDelay = 0;
    this.forgetAnswers();
    if (this.mayRetry) await this.checkNow();
  }

  /** Gives up the worker and its memory until it is needed again. */
  rest(): void {
    this.host.peer.detach(this.line.hangUp());
    // Nothing watches a server or a schema meanwhile, so its next use begins with a check.
    if (this.definition.kind !== 'file') this.catalogTurn.wanted++;
  }

  close(): Promise<void> {
    return this.line.close();
  }

  private get isBarred(): boolean {
    return this.line.isClosed || this.barrier !== undefined;
  }

  /** Wrong passwords, sent again and again, get an account locked. */
  private get mayRetry(): boolean {
    return !this.definition.problem && !this.isPasswordRefused && !this.isBarred;
  }

  private checkNow(): Promise<void> {
    const run = (): Promise<void> => this.compare().catch((error: unknown) => this.fail(error));
    this.check ??= this.queue
      .add({ priority: () => PRIORITY.upkeep, signal: FOREVER, run })
      .finally(() => (this.check = undefined));
    return this.check;
  }

  private async compare(): Promise<void> {
    const { line } = this;
    const options = { settings: DEFAULT_SETTINGS };
    await this.watch.poll(async () => ({
      version: await line.send('version', {}, options),
      worker: line.pid,
    }));
    const { wanted, read } = this.catalogTurn;
    if (read === wanted) return;

    const catalog = await line.send('catalog', { schemas: [...this.schemas] }, options);
    this.catalogTurn.read = wanted;
    if (JSON.stringify(catalog) === JSON.stringify(this.catalog)) return;
    this.log(this.catalog ? 'the schema changed' : `connected to ${this.definition.address}`);
    this.catalog = catalog;
    this.problem = undefined;
    this.epoch++;
    this.revision++;
    this.host.onChange(this, 'catalog');
  }

  private outdate(isBusy: boolean): void {
    if (!isBusy) this.log('the data may have changed');
    this.catalogTurn.wanted++;
    this.revision++;
    this.host.onChange(this, 'data');
  }

  private fail(error: unknown): void {
    if (this.isBarred) return;
    const now = performance.now();
    const longest = LONGEST_RETRY_MILLISECONDS[this.definition.kind];
    const isRelapse = now - this.failedAt < 2 * longest;
    this.retryDelay = Math.min(Math.max(1000, isRelapse ? 2 * this.retryDelay : 0), longest);
    this.failedAt = now;
    if (this.problem === messageOf(error)) return;
    this.problem = messageOf(error);
    this.log(this.problem);
    this.catalog = undefined;
    this.forgetAnswers();
  }

  private forgetAnswers(): void {
    this.watch.reset();
    this.catalogTurn.wanted++;
    this.epoch++;
    this.revision++;
    this.host.onChange(this, 'catalog');
  }

  private log(message: string): void {
    this.host.peer.log(`${this.definition.name}: ${message}`);
  }
}
