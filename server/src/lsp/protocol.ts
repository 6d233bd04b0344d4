// What the language server adds to the standard protocol. It holds no analysis, so that a client
// can import it. Hovers, diagnostics, code actions, inlay hints and completion need nothing from here.
//
// A request that cannot be met fails with RequestFailed (-32803) and a one-line message for the user.
// Every request honours $/cancelRequest. All strings are plain text, never Markdown or HTML.
import type { Location, Position, Range, WorkspaceEdit } from 'vscode-languageserver';
import type { Dialect } from '../core/catalog';
import type { ConnectionSpec } from '../core/connection';
import { languageOfId, languageOfPath, type Language } from '../core/languages';
import type { SchemaReview } from '../core/review';
import type { Dependency, Origin, Profile, Rows, StepProfile } from '../core/profile';
import type { Report } from '../report/model';

export const LANGUAGE_IDS = ['sql', 'mysql', 'sqlite'];

/** The editor's word counts first, except for SQLDelight, which editors take for SQL or for plain text. */
export function languageOfDocument(uri: string, languageId: string): Language | undefined {
  const byName = languageOfPath(uri);
  return byName === 'sqldelight' ? byName : (languageOfId(languageId) ?? byName);
}

/**
 * The server reads this section for each workspace folder through workspace/configuration, and again after
 * any workspace/didChangeConfiguration. Besides EditorSettings it takes every key of jedi-sql.json
 * (`connections`, `strategy`, `nulls`, `limits`, `rules` …) in the same shape. Where both set a key,
 * the project file wins, so that the editor and the command line agree.
 */
export const SETTINGS_SECTION = 'jediSql';

export interface EditorSettings {
  /** The name of the connection for files that have no other. Empty for none. */
  defaultConnection: string;
  /** Whether to look for SQLite files in the workspace. Default: true. */
  findDatabases: boolean;
  /** Default: true. */
  inlayHints: boolean;
  /** Default: true. */
  diagnostics: boolean;
  /** Whether completion offers the plain names of tables and columns. Default: true. */
  completeNames: boolean;
}

export interface InitializationOptions {
  /** If false, no database is opened or looked for. Default: true. */
  trusted?: boolean;
  /** Set by a client that implements CLIENT_COMMANDS and ClientRequests, and hears ServerNotifications. */
  extended?: boolean;
  /** The latest `jediSql/choicesChanged`. Ignored if its version is unknown. */
  choices?: Choices;
}

/** What the user has chosen. A client keeps it for the workspace, outside the workspace's files. */
export interface Choices {
  version: 1;
  /** Connection ids by document URI. */
  files: Record<string, string>;
  /** Addresses of the MySQL servers that may be contacted. */
  servers: string[];
}

export interface ConnectionInfo {
  /** Opaque, and the same from one start to the next while the name and the address stay. */
  id: string;
  name: string;
  dialect: Dialect;
  /** From `describeConnection`: a path, or a URL without the password. */
  address: string;
  definedIn: 'settings' | 'project' | 'found';
  /** The URI of jedi-sql.json, for a connection that it defines. */
  projectFile?: string;
  /** A schema from DDL: no rows, no password and no server. */
  schemaOnly?: boolean;
  /** Its joins are profiled and checked only when the user asks. */
  onRequest: boolean;
  /** `not-chosen`: a MySQL server that is left alone until `jediSql/chooseConnection`. `idle`: not yet used. */
  state: 'untrusted' | 'not-chosen' | 'idle' | 'ready' | 'failed';
  /** Why it failed. The server retries by itself, except after a refused password. */
  problem?: string;
  passwordRefused?: boolean;
}

/** A file's connection: the first of these that applies. */
export type ConnectionReason = 'directive' | 'choice' | 'default' | 'only' | 'fits';

export interface FileStatus {
  connection?: ConnectionInfo;
  reason?: ConnectionReason;
  /** Why there is no connection. */
  problem?: string;
  /** How many checks and profiles of this file are waiting or running. */
  pending: number;
  /** Present when some queries were passed over, wholly or in part. `reason` is that of the first. */
  unchecked?: { queries: number; of: number; reason: string };
  /** Program source in which no SQL was found. */
  hasNoSql?: boolean;
}

/** A join, or one of its steps. The id lasts while its statement's text is unchanged. */
export interface JoinRef {
  uri: string;
  join: string;
}

export interface TableRef {
  connection: string;
  table: string;
}

export type Target = JoinRef | TableRef;

/** A query block that joins, or a semi-join. */
export interface JoinInfo {
  target: JoinRef;
  /** Such as `Invoice ⋈ Customer`. */
  title: string;
  range: Range;
  connection?: string;
  /** What is known so far, with highlights and counts but without `dependencies`. */
  profile?: Profile;
  /** Why there is no profile and none is coming unasked. */
  problem?: string;
  steps: StepInfo[];
}

export interface StepInfo {
  /** Profiles this step with its inputs. The last step's is that of the whole join. */
  target: JoinRef;
  title: string;
  /** Its keyword. */
  range: Range;
  /** Once counted. Its positions refer to `JoinInfo.profile`. */
  counts?: StepProfile;
}

export interface TableSummary {
  target: TableRef;
  kind: 'table' | 'view';
  columns: number;
  problem?: string;
}

export interface PageParams {
  offset: number;
  limit: number;
}

export interface Page<T> {
  items: T[];
  total: number;
}

/** With a token, the server sends standard $/progress reports: the stage as `message`, maybe `percentage`. */
export interface WithProgress {
  workDoneToken?: string | number;
}

/** Columns are positions in the target's `Profile.columns`; for a table, equally in `TableReview.columns`. */
export interface DependencyRef {
  target: Target;
  lhs: number[];
  rhs: number[];
}

/** A finding's `evidenceSql`, or a dependency. */
export type Evidence = { connection: string; sql: string; title: string } | DependencyRef;

export type ReportSubject =
  { kind: 'target'; target: Target } | { kind: 'file'; uri: string } | { kind: 'review'; connection: string };

export interface ReportWithOrigins extends Report {
  /** One for each of `profiles`. */
  origins: { target: Target; connection: string; location?: Location }[];
}

/** Client to server. Those that read a database count as the user's request, and never choose a server. */
export interface ServerRequests {
  /** Contacts no database. `reload` first rereads settings and project files: use it after writing them. */
  'jediSql/connections': { params: { reload?: boolean }; result: ConnectionInfo[] };

  /** For the status bar. A position matters only in a file with several `connection` directives. */
  'jediSql/fileStatus': { params: { uri: string; position?: Position }; result: FileStatus };

  /**
   * The user chose this connection: a MySQL server may be contacted from now on. With `uri` it also
   * becomes that file's connection, and null returns the file to the automatic choice.
   */
  'jediSql/chooseConnection': { params: { connection: string | null; uri?: string }; result: null };

  /** Drops the choices that name it and closes it. Taking it out of the settings is up to the client. */
  'jediSql/forgetConnection': { params: { connection: string }; result: null };

  /** Connects once and keeps nothing. */
  'jediSql/testConnection': { params: { spec: ConnectionSpec }; result: { tables: number } };

  /** In the order of their names. */
  'jediSql/tables': { params: { connection: string } & PageParams; result: Page<TableSummary> };

  /** The joins of an open file, in order. Answers from what is known and starts no profile. */
  'jediSql/joins': { params: { uri: string } & PageParams; result: Page<JoinInfo> };

  /** The step whose keyword is at the position, else the innermost join around it, else its statement's first. */
  'jediSql/joinAt': { params: { uri: string; position: Position }; result: JoinRef | null };

  /** Waits for the finished profile, which comes without `dependencies`. Cached. */
  'jediSql/profile': { params: { target: Target } & WithProgress; result: Profile };

  /** A page of the full list, short left sides first. */
  'jediSql/dependencies': {
    params: { target: Target; origin?: Origin } & PageParams & WithProgress;
    result: Page<Dependency>;
  };

  /** The whole schema or, for a tree item, `tables: [name]`: keys, normal form, highlights, findings. Cached. */
  'jediSql/review': {
    params: { connection: string; tables?: string[] } & WithProgress;
    result: SchemaReview;
  };

  /** All that the report panel and the exports show, with full lists and counterexample rows. */
  'jediSql/report': { params: { subject: ReportSubject } & WithProgress; result: ReportWithOrigins };

  /** For a dependency: the rows that break it or, if it `holds`, its repeated groups. Default: 200 rows. */
  'jediSql/rows': {
    params: { evidence: Evidence; maxRows?: number } & WithProgress;
    result: Rows & { title: string; holds?: boolean };
  };

  /** An `expect` directive: for a join, the edit that adds it; for a table, a statement that carries it. */
  'jediSql/pin': { params: DependencyRef; result: { edit: WorkspaceEdit } | { sql: string } };

  /**
   * Drops what is cached, asks for the password again and retries: for one connection, for those of one
   * file, or else for all, in which case it also looks for SQLite files again.
   */
  'jediSql/refresh': { params: { connection?: string; uri?: string }; result: null };

  /** Where a table's CREATE TABLE stands, if an open file has it. */
  'jediSql/tableLocation': { params: TableRef; result: Location | null };
}

/** Server to client. */
export interface ClientRequests {
  /**
   * Asked before connecting to a chosen MySQL server. Answer from secret storage without prompting;
   * null leaves it to the definition. Key secrets by address, not by name, or
   * another project could claim the name and be sent the password.
   */
  'jediSql/password': { params: { name: string; address: string }; result: string | null };
}

/** Server to client. The log goes through window/logMessage. */
export interface ServerNotifications {
  /** Gathered, and sent a few times a second at most. */
  'jediSql/changed': {
    /** The list of connections, or the state of one. */
    connections: boolean;
    /** Connections whose data or schema changed: their tables, reviews and profiles are out of date. */
    data: string[];
    /** Open files whose status, joins or profiles changed. */
    documents: string[];
  };
  'jediSql/choicesChanged': Choices;
}

/** For an extended client, a diagnostic links to `RULE_SCHEME:/CODE.md`: that rule's section of the manual. */
export const RULE_SCHEME = 'jedi-sql-rule';

/** Commands that an extended client registers. Hover links and code actions call them with one argument. */
export const CLIENT_COMMANDS = {
  /** A Target: opens its full profile. */
  showProfile: 'jediSql.showProfile',
  /** An Evidence: shows its rows and their SQL. */
  showRows: 'jediSql.showRows',
  /** `{ uri }` of the file that needs one. */
  addConnection: 'jediSql.addConnection',
  /** `{ uri }`. */
  switchConnection: 'jediSql.switchConnection',
  /** `{ connection }`: prompts for the password, stores it and sends `jediSql/refresh`. */
  enterPassword: 'jediSql.enterPassword',
} as const;

/**
 * Commands that the server runs through workspace/executeCommand, in any editor. vscode-languageclient
 * registers them by itself. Hovers link to these and to CLIENT_COMMANDS, and to nothing else.
 */
export const SERVER_COMMANDS = {
  /** As `jediSql/refresh`. */
  refresh: 'jediSql.server.refresh',
  /** As `jediSql/chooseConnection`. */
  connect: 'jediSql.server.connect',
  /** A JoinRef: profiles and checks its statement on a connection that works on request. */
  analyse: 'jediSql.server.analyse',
  /** `{ uri, code, subject }`: dismisses a finding in the project file that governs `uri`, made if need be. */
  dismiss: 'jediSql.server.dismiss',
  /** A Target: opens its full profile as a Markdown file, for editors without CLIENT_COMMANDS. */
  showProfile: 'jediSql.server.showProfile',
  /** An Evidence: likewise for its rows. */
  showRows: 'jediSql.server.showRows',
  /** A WorkspaceEdit: has the editor apply it, for editors whose code actions cannot carry one. */
  applyEdit: 'jediSql.server.applyEdit',
} as const;
