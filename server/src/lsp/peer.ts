import { ShowMessageNotification } from 'vscode-languageserver';
import type { ClientCapabilities, Connection, InitializeParams, MessageType } from 'vscode-languageserver';
import { messageOf, Refusal } from '../core/errors';
import { printable } from '../report/escape';
import type { ClientRequests, InitializationOptions, ServerNotifications } from './protocol';

/** The editor at the other end, and what it can do. */
export class Peer {
  readonly capabilities: ClientCapabilities;
  readonly options: InitializationOptions;

  constructor(
    readonly connection: Connection,
    params: InitializeParams,
  ) {
    this.capabilities = params.capabilities;
    this.options = params.initializationOptions ?? {};
  }

  get isExtended(): boolean {
    return this.options.extended === true;
  }

  get isTrusted(): boolean {
    return this.options.trusted !== false;
  }

  /** Otherwise a code action has to be a bare command. */
  get takesActionLiterals(): boolean {
    return (
      this.isExtended || this.capabilities.textDocument?.codeAction?.codeActionLiteralSupport !== undefined
    );
  }

  log(message: string): void {
    this.connection.console.info(message.split('\n').map(printable).join('\n'));
  }

  tell(type: MessageType, message: string): void {
    this.detach(this.connection.sendNotification(ShowMessageNotification.type, { type, message }));
  }

  /** For work that nobody waits for. Anything but a refusal or a cancellation is a bug of ours. */
  detach(work: Promise<unknown>): void {
    work.catch((error: unknown) => {
      if (error instanceof Refusal || isAbort(error)) return;
      this.connection.console.error((error instanceof Error && error.stack) || messageOf(error));
    });
  }

  notify<M extends keyof ServerNotifications>(method: M, params: ServerNotifications[M]): void {
    if (this.isExtended) this.detach(this.connection.sendNotification(method, params));
  }

  async password(params: ClientRequests['jediSql/password']['params']): Promise<string | undefined> {
    if (!this.isExtended) return undefined;
    return (await this.connection.sendRequest<string | null>('jediSql/password', params)) ?? undefined;
  }
}

export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}
