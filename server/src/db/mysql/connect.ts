import fs from 'node:fs';
import net from 'node:net';
import mysql, { type Connection, type SslOptions } from 'mysql2';
import type { MysqlSpec } from '../../core/connection';
import { DatabaseUnavailable } from '../../core/errors';
import { cannotConnect } from './errors';

const CONNECT_MILLISECONDS = 10_000;
const KEEP_ALIVE_MILLISECONDS = 10_000;

/** The socket is ours, because the driver cannot drop one whose peer is silent. */
export interface Link {
  connection: Connection;
  socket: net.Socket;
}

/** Rows arrive as arrays of raw bytes, so the driver rounds and repairs nothing. */
export async function connect(spec: MysqlSpec): Promise<Link> {
  const host = spec.host ?? 'localhost';
  const port = spec.port ?? 3306;
  const ssl = spec.tls && tlsOptions(spec.tls);
  let socket: net.Socket | undefined;
  try {
    socket = spec.socket ? net.connect(spec.socket) : connectTcp(host, port);
    const connection = mysql.createConnection({
      stream: socket,
      socketPath: spec.socket,
      host,
      port,
      user: spec.user,
      password: spec.password,
      database: spec.database,
      ssl,
      connectTimeout: CONNECT_MILLISECONDS,
      // On a network, whoever swapped the server's key could read the password.
      allowPublicKeyRetrieval: isLoopback(host),
      multipleStatements: false,
      flags: ['-LOCAL_FILES', '-IGNORE_SPACE'],
      rowsAsArray: true,
      typeCast: false,
      connectAttributes: { program_name: 'jedi-sql' },
    });
    await new Promise((resolve, reject) => connection.once('connect', resolve).on('error', reject));
    return { connection, socket };
  } catch (error) {
    socket?.destroy();
    throw cannotConnect(error, spec);
  }
}

function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1)$/i.test(host);
}

function connectTcp(host: string, port: number): net.Socket {
  const socket = net.connect({
    host,
    port,
    autoSelectFamily: true,
    noDelay: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_MILLISECONDS,
  });
  // The driver gives TLS no name for an IP address. Node then checks the certificate against this
  // field, and without it against "localhost".
  return Object.assign(socket, { _host: host });
}

function tlsOptions(tls: NonNullable<MysqlSpec['tls']>): SslOptions {
  const { verifyCertificate = true, verifyIdentity = true } = tls;
  return {
    ca: readPem(tls.ca),
    cert: readPem(tls.cert),
    key: readPem(tls.key),
    rejectUnauthorized: verifyCertificate,
    verifyIdentity: verifyCertificate && verifyIdentity,
  };
}

function readPem(file: string | undefined): Buffer | undefined {
  try {
    return file === undefined ? undefined : fs.readFileSync(file);
  } catch {
    throw new DatabaseUnavailable(`the TLS file ${file} cannot be read`);
  }
}
