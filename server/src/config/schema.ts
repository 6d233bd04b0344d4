// The one description of the project file: it checks the file, and the JSON schema is generated from it.
import * as z from 'zod/mini';
import { messageOf } from '../core/errors';
import { DEFAULT_SEVERITY, RULE_CODES, SEVERITIES } from '../core/rule-codes';
import { DEFAULT_SETTINGS, STRATEGIES } from '../core/settings';
import { isEnvReference } from './environment';
import { PROJECT_VERSION } from './project-file';
import { parseMysqlUrl, sqlitePathOfUrl } from './url';

const PASSWORD_ADVICE = 'must not hold a password: write ${env:NAME} in its place, or set MYSQL_PWD';
const { limits, sampling } = DEFAULT_SETTINGS;

function option<T extends z.ZodMiniType>(
  type: T,
  description: string,
  usual?: unknown,
): z.ZodMiniOptional<T> {
  return z.optional(type).check(z.meta({ description, ...(usual !== undefined && { default: usual }) }));
}

const text = z.string().check(z.minLength(1));
const positive = z.number().check(z.positive());
const seconds = z.number().check(z.gte(0));
const wholeFrom = (least: number): z.ZodMiniNumberFormat => z.int().check(z.gte(least));
const isStorablePassword = (password?: string): boolean => !password || isEnvReference(password);

const connectionFields = z.strictObject({
  path: option(text, 'A SQLite file. A relative path counts from the folder of this file.'),
  schema: option(
    z.union([text, z.array(text).check(z.minLength(1))], { error: 'must be a path, or a list of paths' }),
    'A file or folder of DDL or migrations, in place of a database; or several, in order.',
  ),
  dialect: option(
    z.enum(['sqlite', 'mysql']),
    'What the schema is written for. Without it, that is inferred.',
  ),
  url: option(
    text.check(z.superRefine((url, context) => report(context, problemOfUrl(url)))),
    'A MySQL or MariaDB server, as mysql://USER@HOST:PORT/DATABASE or ${env:NAME}.',
  ),
  host: option(text, "The server's name or address.", 'localhost'),
  port: option(
    z.union([z.int().check(z.gte(1), z.lte(65535)), z.string().check(z.regex(/^\$\{env:[^{}]+\}$/))], {
      error: 'must be a number from 1 to 65535, or ${env:NAME}',
    }),
    "The server's port.",
    3306,
  ),
  socket: option(text, "The server's socket, in place of a host and port."),
  user: option(text, 'The account. SELECT is the only privilege that it needs.'),
  password: option(
    z.string().check(z.refine(isStorablePassword, PASSWORD_ADVICE)),
    '${env:NAME}, the environment variable that holds the password. Without it, MYSQL_PWD is used.',
  ),
  database: option(text, 'The database in which unqualified table names are found.'),
  tls: option(
    z.union(
      [
        z.boolean(),
        z.strictObject({
          ca: option(text, "A file with the authority that signed the server's certificate."),
          cert: option(text, 'A file with the client certificate.'),
          key: option(text, "A file with the client certificate's key."),
          verifyIdentity: option(z.boolean(), 'Whether the certificate must name the host.', true),
          verifyCertificate: option(z.boolean(), 'False encrypts without checking who the server is.', true),
        }),
      ],
      { error: 'must be true, false or an object with ca, cert, key, verifyIdentity or verifyCertificate' },
    ),
    'Requires TLS.',
    false,
  ),
  onRequest: option(z.boolean(), 'The editor reads this database only when asked to.', false),
});

export const connectionSchema = connectionFields.check(
  z.superRefine((entry, context) => report(context, problemOfConnection(entry))),
);

const limitsSchema = z.strictObject({
  timeSeconds: option(seconds, 'Time for one join, statement or table. 0 lifts it.', limits.timeSeconds),
  statementSeconds: option(seconds, 'Time for one query on a server. 0 lifts it.', limits.statementSeconds),
  memoryMegabytes: option(positive, 'Memory for tables and what is built on them.', limits.memoryMegabytes),
  rows: option(wholeFrom(1), 'Rows read from one source, or held for one join.', limits.rows),
  dependencies: option(wholeFrom(1), 'Dependencies kept for one join or table.', limits.dependencies),
  leftSide: option(wholeFrom(0), "Columns on a dependency's left side. 0 lifts it.", limits.leftSide),
  tables: option(wholeFrom(1), 'Tables in one join.', limits.tables),
  columns: option(wholeFrom(1), 'Columns in one join or table.', limits.columns),
  cellMegabytes: option(positive, 'The size of one value.', limits.cellMegabytes),
  fileMegabytes: option(positive, 'The size of one SQL file.', limits.fileMegabytes),
  nesting: option(wholeFrom(1), 'The depth of parentheses and subqueries.', limits.nesting),
});

const samplingSchema = z.strictObject({
  rowsPerValue: option(wholeFrom(1), "Rows sampled for each value (the paper's n_b).", sampling.rowsPerValue),
  columns: option(wholeFrom(1), "Columns that the sample is drawn on (the paper's n_v).", sampling.columns),
  combine: option(
    z.enum(['union', 'intersection']),
    'How the samples of two sides combine.',
    sampling.combine,
  ),
});

const severity = z.enum([...SEVERITIES, 'off']);
const rulesSchema = z.strictObject(
  Object.fromEntries(
    RULE_CODES.map((code) => [code, option(severity, `The severity of ${code}.`, DEFAULT_SEVERITY[code])]),
  ),
);

const dismissalSchema = z.strictObject({
  code: z.enum(RULE_CODES),
  subject: option(z.string(), 'The subject of one finding. Without it, the whole rule is dismissed.'),
  reason: option(z.string(), 'Why, for those who read this file.'),
});

export const settingsSchema = z.strictObject({
  strategy: option(
    z.enum(STRATEGIES),
    'How dependencies are found. All strategies give the same ones.',
    DEFAULT_SETTINGS.strategy,
  ),
  verify: option(
    z.boolean(),
    "False accepts the sampling strategy's unverified answer.",
    DEFAULT_SETTINGS.verify,
  ),
  nulls: option(
    z.enum(['equal', 'distinct']),
    'Whether two NULLs are the same value.',
    DEFAULT_SETTINGS.nulls,
  ),
  approximateThreshold: option(
    z.number().check(z.gte(0), z.lte(1)),
    'The largest share of rows that may break an approximate dependency. 0 looks for none.',
    DEFAULT_SETTINGS.approximateThreshold,
  ),
  knownDependencies: option(z.array(text), 'Dependencies of tables, such as "orders.zip -> orders.city".'),
  sourceFiles: option(
    z.boolean(),
    'Whether SQL is read in the strings of program source.',
    DEFAULT_SETTINGS.sourceFiles,
  ),
  sampling: option(samplingSchema, 'The sampling strategy.'),
  limits: option(limitsSchema, 'Past a limit, a result is partial or skipped, and says so.'),
  rules: option(rulesSchema, 'The severity of each rule, or "off".'),
  ignore: option(z.array(dismissalSchema), 'Findings that are dismissed for good.'),
});

export const projectSchema = z.strictObject({
  $schema: option(z.string(), 'Where other editors find this schema.'),
  version: z.literal(PROJECT_VERSION).check(z.describe("The version of this file's format.")),
  connections: option(z.record(z.string(), connectionSchema), 'Databases, by name.'),
  defaultConnection: option(text, 'The connection for SQL that names none.'),
  codeInFolders: option(
    z.boolean(),
    'On the command line, a folder stands for its program source too.',
    false,
  ),
  ...settingsSchema.shape,
});

function report(context: z.core.$RefinementCtx, problem: string | undefined): void {
  if (problem) context.addIssue({ code: 'custom', message: problem });
}

function problemOfUrl(url: string): string | undefined {
  if (isEnvReference(url)) return undefined;
  try {
    if (sqlitePathOfUrl(url) !== undefined) return undefined;
    return isStorablePassword(parseMysqlUrl(url).password) ? undefined : PASSWORD_ADVICE;
  } catch (error) {
    return `is not usable: ${messageOf(error)}`;
  }
}

function problemOfConnection(entry: z.infer<typeof connectionFields>): string | undefined {
  if (entry.schema !== undefined) {
    const otherKey = Object.keys(entry).find((key) => !['schema', 'dialect', 'onRequest'].includes(key));
    return otherKey && `has both "schema", in place of a database, and "${otherKey}", for a database`;
  }
  if (entry.dialect !== undefined) return 'has "dialect", which goes only with "schema"';
  if (entry.path === undefined) {
    if (entry.url ?? entry.host ?? entry.socket ?? entry.database) return undefined;
    return 'needs "path" for a SQLite file, or "url", "host" or "socket" for a server, or "schema" for DDL';
  }
  const serverKey = Object.keys(entry).find((key) => key !== 'path' && key !== 'onRequest');
  return serverKey && `has both "path", for a SQLite file, and "${serverKey}", for a server`;
}
