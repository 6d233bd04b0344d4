import { type QuickPickItem, window } from 'vscode';
import type { MysqlEntry } from '../../../server/src/config/entries';
import { isEnvReference } from '../../../server/src/config/environment';
import { parseMysqlUrl } from '../../../server/src/config/url';
import { messageOf } from '../../../server/src/core/errors';
import { Revisit, type Form, type Step } from './form';

const THIS_MACHINE = /^(localhost|127\.[\d.]+|::1)$/i;

type TlsChoice = QuickPickItem & { tls: MysqlEntry['tls']; asksForFile?: boolean };

/** The questions that describe a MySQL or MariaDB server. Answers stay when a step is asked again. */
export class ServerForm {
  private address = 'localhost:3306';
  private fromAddress: MysqlEntry = {};
  private user = '';
  private typedPassword = '';
  private database = '';
  private tls: MysqlEntry['tls'];

  private readonly askAddress: Step = async (form) => {
    const typed = await form.text({
      name: 'Address',
      prompt: 'Host and port, the path of a socket, or a mysql:// URL.',
      value: this.address,
      problemOf: problemOfAddress,
    });
    const isNew = typed !== this.address;
    this.address = typed;
    this.fromAddress = parseAddress(typed);
    if (!isNew) return;
    this.user = this.fromAddress.user ?? this.user;
    this.typedPassword = this.fromAddress.password ?? this.typedPassword;
    this.database = this.fromAddress.database ?? this.database;
  };

  private readonly askUser: Step = async (form) => {
    const typed = await form.text({
      name: 'User name',
      prompt: 'SELECT is the only privilege that the account needs.',
      value: this.user,
      problemOf: (text) => (text.trim() ? undefined : 'Type a user name.'),
    });
    this.user = typed.trim();
  };

  private readonly askPassword: Step = async (form) => {
    this.typedPassword = await form.text({
      name: 'Password',
      prompt: "It is kept in VS Code's secret storage, never in a settings file.",
      value: this.typedPassword,
      placeholder: 'Leave empty if there is none',
      password: true,
    });
  };

  private readonly askDatabase: Step = async (form) => {
    const typed = await form.text({
      name: 'Database',
      prompt: 'The database that holds your tables.',
      value: this.database,
      placeholder: 'Leave empty if your SQL always names the database',
    });
    this.database = typed.trim();
  };

  private readonly askTls: Step = async (form) => {
    this.tls = this.isTlsAsked ? await chooseTls(form) : this.fromAddress.tls;
  };

  readonly steps = [this.askAddress, this.askUser, this.askPassword, this.askDatabase, this.askTls];

  /** Safe to store. */
  get entry(): MysqlEntry {
    const { host, port, socket } = this.fromAddress;
    return {
      ...(socket ? { socket } : { host: host ?? 'localhost', port }),
      user: this.user,
      password: this.password === undefined ? this.typedPassword : undefined,
      database: this.database || undefined,
      tls: this.tls || undefined,
    };
  }

  /** The secret, unless the account has none or a variable holds it. */
  get password(): string | undefined {
    return this.typedPassword === '' || isEnvReference(this.typedPassword) ? undefined : this.typedPassword;
  }

  private get isTlsAsked(): boolean {
    const { host = 'localhost', tls } = this.fromAddress;
    return tls === undefined && !THIS_MACHINE.test(host);
  }

  /** The question that most likely has the wrong answer. */
  stepToBlame(problem: string): Step {
    if (/\bTLS\b/.test(problem)) return this.isTlsAsked ? this.askTls : this.askAddress;
    if (/password/i.test(problem)) return this.askPassword;
    return this.database && problem.includes(this.database) && /database/i.test(problem)
      ? this.askDatabase
      : this.askAddress;
  }
}

async function chooseTls(form: Form): Promise<MysqlEntry['tls']> {
  const { tls, asksForFile } = await form.choice<TlsChoice>('Encrypt the connection?', [
    { label: '$(lock) TLS', description: "checks the server's certificate", tls: true },
    {
      label: '$(lock) TLS with a CA file…',
      description: 'for a private authority',
      tls: {},
      asksForFile: true,
    },
    {
      label: "$(lock) TLS with MySQL's own ca.pem…",
      description: "from the server's data folder; its certificate names no host",
      tls: { verifyIdentity: false },
      asksForFile: true,
    },
    {
      label: '$(warning) TLS, unverified',
      description: 'encrypts without checking who the server is',
      tls: { verifyCertificate: false },
    },
    { label: '$(unlock) No TLS', description: 'rows cross the network unencrypted', tls: false },
  ]);
  if (!asksForFile) return tls;
  const files = await window.showOpenDialog({ title: "The authority's certificate", openLabel: 'Use' });
  if (!files) throw new Revisit();
  return { ...(tls as object), ca: files[0].fsPath };
}

function parseAddress(typed: string): MysqlEntry {
  const address = typed.trim();
  if (/^[\\/~]/.test(address)) return { socket: address };
  return parseMysqlUrl(address.includes('://') ? address : `mysql://${address}`);
}

function problemOfAddress(typed: string): string | undefined {
  if (!typed.trim()) return 'Type an address, such as localhost:3306.';
  try {
    parseAddress(typed);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
