import { DatabaseUnavailable, messageOf } from '../../core/errors';
import type { Settings } from '../../core/settings';
import type { Method, Requests } from '../../service/requests';
import type { Session } from '../connections/session';
import { CANCELLED, PRIORITY, type Priority } from './job-queue';
import { untilAborted } from './timing';

type Result<M extends Method> = Requests[M]['result'];
type Progress<M extends Method> = Requests[M]['progress'];

export interface Question<M extends Method> {
  session: Session;
  method: M;
  params: Requests[M]['params'];
  settings: Settings;
  group?: unknown;
  onChange?: () => void;
  onCancel?: () => void;
}

/** Someone's wish for an answer. Aborting the signal withdraws it. */
export interface Demand<M extends Method = never> {
  priority: Priority;
  signal: AbortSignal;
  onProgress?: (progress: Progress<M>) => void;
}

/** The session's counters when the work began. */
interface Moment {
  epoch: number;
  revision: number;
}

/** One question to a database, with its latest answer. All who want it share one job. */
export class Measurement<M extends Method> {
  private outcome?: Moment & { value?: Result<M>; error?: unknown; progress?: Progress<M> };
  private job?: { done: Promise<void>; controller: AbortController; began?: Moment; progress?: Progress<M> };
  private readonly demands = new Set<Demand<M>>();

  constructor(private readonly question: Question<M>) {}

  /** The latest answer for the present schema. Unless `isCurrent`, the data has changed since. */
  get value(): Result<M> | undefined {
    return this.outcome?.epoch === this.question.session.epoch ? this.outcome.value : undefined;
  }

  get isCurrent(): boolean {
    return this.outcome?.revision === this.question.session.revision;
  }

  /** Why there is no answer for the present data. */
  get problem(): string | undefined {
    return this.isCurrent && this.outcome?.error ? messageOf(this.outcome.error) : undefined;
  }

  get progress(): Progress<M> | undefined {
    return this.job?.began?.revision === this.question.session.revision ? this.job.progress : undefined;
  }

  /** What had been reported when the work on the present data failed, as at a time limit. */
  get salvage(): Progress<M> | undefined {
    return this.problem ? this.outcome?.progress : undefined;
  }

  get isPending(): boolean {
    return this.job !== undefined;
  }

  isWantedAt(priority: Priority): boolean {
    return [...this.demands].some((demand) => demand.priority === priority);
  }

  /** An answer that is no older than this call. */
  async get(demand: Demand<M>): Promise<Result<M>> {
    const { session } = this.question;
    const { revision } = session;
    if (demand.priority <= PRIORITY.hovered) this.resume();
    this.demands.add(demand);
    try {
      while (!this.outcome || this.outcome.revision < revision) {
        demand.signal.throwIfAborted();
        const { done } = (this.job ??= this.start());
        session.queue.reconsider();
        await untilAborted(demand.signal, done);
      }
    } finally {
      this.withdraw(demand);
    }
    if (this.outcome.error) throw this.outcome.error;
    return this.outcome.value as Result<M>;
  }

  /** Stops the job, which stays stopped until the user asks again or the data changes. */
  cancel(): void {
    const { epoch, revision } = this.question.session;
    this.outcome = { epoch, revision, error: CANCELLED };
    this.abandon(CANCELLED);
  }

  resume(): void {
    if (this.outcome?.error === CANCELLED) this.outcome = undefined;
  }

  private withdraw(demand: Demand<M>): void {
    this.demands.delete(demand);
    if (!this.job) return;
    if (demand.signal.reason === CANCELLED && !this.isWantedAt(PRIORITY.asked)) {
      this.cancel();
      this.question.onCancel?.();
    } else if (this.demands.size === 0) this.abandon();
    this.question.session.queue.reconsider();
  }

  private abandon(reason?: unknown): void {
    const { job } = this;
    this.job = undefined;
    job?.controller.abort(reason);
    this.question.onChange?.();
  }

  private start(): NonNullable<typeof this.job> {
    const { session, method, params, settings, group, onChange } = this.question;
    const now = (): Moment => ({ epoch: session.epoch, revision: session.revision });
    const controller = new AbortController();
    const finish = (outcome?: { value?: Result<M>; error?: unknown; progress?: Progress<M> }): void => {
      if (this.job !== job) return;
      this.job = undefined;
      if (outcome) this.outcome = { ...(job.began ?? now()), ...outcome };
      onChange?.();
    };
    const answer = session.request(method, params, {
      settings,
      group,
      signal: controller.signal,
      priority: () => this.priority(),
      onStart: () => Object.assign(job, { began: now(), progress: undefined }),
      onProgress: (progress) => {
        job.progress = progress;
        for (const demand of this.demands) demand.onProgress?.(progress);
        onChange?.();
      },
    });
    const job: NonNullable<typeof this.job> = {
      controller,
      done: answer.then(
        (value) => finish({ value }),
        (error: unknown) => {
          // The session reports an outage, and the question is asked again once that is over.
          finish(error instanceof DatabaseUnavailable ? undefined : { error, progress: job.progress });
          if (error instanceof DatabaseUnavailable) throw error;
        },
      ),
    };
    return job;
  }

  private priority(): Priority {
    let most: Priority = PRIORITY.background;
    for (const { priority } of this.demands) if (priority < most) most = priority;
    return most;
  }
}
