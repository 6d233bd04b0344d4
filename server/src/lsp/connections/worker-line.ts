import { resolveConnection } from '../../config/connections';
import { DatabaseUnavailable, Refusal } from '../../core/errors';
import type { Method, RequestOptions, Requests } from '../../service/requests';
import { WorkerService, WorkerStopped } from '../../service/worker-service';
import type { Peer } from '../peer';
import type { Definition } from './definition';

export interface WorkerHost {
  peer: Peer;
  workerPath: string;
  /** Why the database must be left alone, if it must. */
  barrier(definition: Definition): string | undefined;
}

export const REMOVED = 'the connection was removed';

/** The one way to a connection's worker, so that no request can pass a barrier. */
export class WorkerLine {
  isClosed = false;
  private service?: WorkerService;

  constructor(
    private readonly definition: Definition,
    private readonly host: WorkerHost,
    private readonly log: (message: string) => void,
  ) {}

  get isInUse(): boolean {
    return this.service !== undefined;
  }

  get pid(): number | undefined {
    return this.service?.pid;
  }

  /** A request whose worker dies gets one more try, in a new worker. */
  async send<M extends Method>(
    method: M,
    params: Requests[M]['params'],
    options: RequestOptions<M>,
  ): Promise<Requests[M]['result']> {
    let deaths = 0;
    for (;;) {
      const service = await this.connect();
      try {
        return await service.request(method, params, options);
      } catch (error) {
        if (!(error instanceof WorkerStopped)) throw error;
        if (this.service === service && ++deaths === 2) throw new Refusal(`${error.message}, twice`);
      }
    }
  }

  /** Ends the worker. The next request starts another, and asks for the password again. */
  async hangUp(): Promise<void> {
    const { service } = this;
    this.service = undefined;
    await service?.close();
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.hangUp();
  }

  private async connect(): Promise<WorkerService> {
    const { name, address, kind, entry, folder } = this.definition;
    const { peer, workerPath } = this.host;
    this.refuseIfBarred();
    if (!this.service) {
      const password = kind === 'server' ? await peer.password({ name, address }) : undefined;
      this.refuseIfBarred();
      this.service = new WorkerService(resolveConnection(entry, { folder, password }), {
        workerPath,
        log: this.log,
      });
    }
    if (this.service.pid === undefined) {
      this.service.start();
      this.log(`started worker process ${this.service.pid}`);
    }
    return this.service;
  }

  private refuseIfBarred(): void {
    const reason = this.isClosed ? REMOVED : this.host.barrier(this.definition);
    if (reason) throw new DatabaseUnavailable(reason);
  }
}
