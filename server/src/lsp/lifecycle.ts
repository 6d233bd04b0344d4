import {
  createConnection,
  ErrorCodes,
  Message,
  ResponseError,
  type Connection,
  type RequestMessage,
} from 'vscode-languageserver/node';

type Phase = 'new' | 'running' | 'shut down';

/** The library answers only through handlers, so a request that comes out of turn is passed to this one. */
const OUT_OF_TURN = 'jediSql/outOfTurn';

/** A connection that takes nothing before `initialize` or after `shutdown`, as the protocol specifies. */
export function connectInTurn(): Connection {
  let phase: Phase = 'new';
  const connection = createConnection({
    messageStrategy: {
      handleMessage(message, next) {
        if (Message.isNotification(message) && phase !== 'running' && message.method !== 'exit') return;
        if (!Message.isRequest(message)) return next(message);
        const error = errorFor(message.method, phase);
        if (error) return next({ ...message, method: OUT_OF_TURN, params: { error } } as RequestMessage);
        phase = message.method === 'shutdown' ? 'shut down' : 'running';
        return next(message);
      },
    },
  });
  connection.onRequest(OUT_OF_TURN, ({ error }: { error: ResponseError }) => error);
  return connection;
}

function errorFor(method: string, phase: Phase): ResponseError | undefined {
  if (phase === 'shut down') return new ResponseError(ErrorCodes.InvalidRequest, 'the server has shut down');
  if ((method === 'initialize') === (phase === 'new')) return undefined;
  return phase === 'new'
    ? new ResponseError(ErrorCodes.ServerNotInitialized, 'the first request must be initialize')
    : new ResponseError(ErrorCodes.InvalidRequest, 'the server is already initialized');
}
