import { describeConnection, type MysqlSpec } from '../../core/connection';
import { DatabaseUnavailable, messageOf, Refusal } from '../../core/errors';

/** The snapshot is gone, and a new one may well succeed. */
export class SnapshotLost extends DatabaseUnavailable {}

/** Numbers, because the driver has no names for MariaDB's own errors. */
export const SERVER_ERRORS = {
  timedOut: [1969, 3024],
  unknownSession: [1094],
  shuttingDownOrKilled: [1053, 1152, 1927, 4031],
  tableRedefined: [1412],
  locked: [1205],
  notPermitted: [1142, 1143, 1370],
  needsTls: [3159],
  mixedCollations: [1267, 1270, 1271],
};

/** A new MySQL server makes its own certificate, which names no host. Each way is given for a URL and for an entry. */
const OWN_CERTIFICATE =
  'ssl-mode=verify-ca&ssl-ca=ca.pem, with that file from its data folder ("tls": { "ca": "ca.pem", "verifyIdentity": false })';
const UNVERIFIED =
  'ssl-mode=unverified, which encrypts without checking who the server is ("tls": { "verifyCertificate": false })';
const WITH_OWN_CERTIFICATE = `a server that made its own certificate takes the URL options ${OWN_CERTIFICATE}, or ${UNVERIFIED}`;
const TURN_TLS_ON = `turn TLS on with ssl-mode=verify-identity ("tls": true); ${WITH_OWN_CERTIFICATE}`;

const CONNECTION_CAUSES: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused; is the server running?',
  ENOENT: 'there is no such socket; is the server running?',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
  ETIMEDOUT: 'the server did not answer in time',
  PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED: `this account needs TLS to send its password safely; ${TURN_TLS_ON}`,
  HANDSHAKE_NO_SSL_SUPPORT: 'TLS is required, and the server does not offer it',
};

interface DriverError {
  errno?: number;
  code?: string;
  fatal?: boolean;
}

export function isServerError(error: unknown, numbers: number[]): boolean {
  return numbers.includes((error as DriverError).errno ?? 0);
}

export function cannotConnect(error: unknown, spec: MysqlSpec): DatabaseUnavailable {
  return new DatabaseUnavailable(`cannot connect to ${describeConnection(spec)}: ${causeOf(error)}`);
}

function causeOf(error: unknown): string {
  const { code = '' } = error as DriverError;
  const message = firstLine(error) || code;
  if (isServerError(error, SERVER_ERRORS.needsTls)) return `the server accepts only TLS; ${TURN_TLS_ON}`;
  if (code !== 'HANDSHAKE_SSL_ERROR') return CONNECTION_CAUSES[code] ?? message;
  const isUntrusted = /self.signed|unable to (get|verify)|does not match/.test(message);
  return `TLS failed: ${isUntrusted ? `${message.trim().replace(/:$/, '')}; ${WITH_OWN_CERTIFICATE}` : message}`;
}

export function connectionLost(spec: MysqlSpec): SnapshotLost {
  return new SnapshotLost(`the connection to ${describeConnection(spec)} was lost`);
}

export function explainQueryError(error: unknown, spec: MysqlSpec): Refusal {
  const { errno, fatal } = error as DriverError;
  const message = firstLine(error);
  if (fatal || isServerError(error, SERVER_ERRORS.shuttingDownOrKilled)) return connectionLost(spec);
  if (isServerError(error, SERVER_ERRORS.tableRedefined)) {
    return new SnapshotLost('a table was altered while it was read');
  }
  if (isServerError(error, SERVER_ERRORS.locked)) {
    return new DatabaseUnavailable(`a table of ${describeConnection(spec)} is locked by another session`);
  }
  if (isServerError(error, SERVER_ERRORS.notPermitted)) {
    return new Refusal(`the account may not read this: ${message}`);
  }
  if (isServerError(error, SERVER_ERRORS.mixedCollations)) {
    return new Refusal(`the server refuses to compare different collations (error ${errno}): ${message}`);
  }
  return new Refusal(`the server refused the query (error ${errno}): ${message}`);
}

function firstLine(error: unknown): string {
  return messageOf(error).split('\n')[0];
}
