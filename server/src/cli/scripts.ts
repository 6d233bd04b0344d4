import path from 'node:path';
import { isSchemaEntry, isSqliteEntry } from '../config/entries';
import { LineIndex } from '../config/line-index';
import type { Syntax } from '../core/catalog';
import { isProgram, languageOfPath, mayHoldSql } from '../core/languages';
import type { Statement } from '../core/statement';
import { findSql, statementsIn, type SqlText } from '../sql/file';
import { isWorthReading, mayHoldQuery } from '../sql/script';
import { findInputs, readInput, type Input } from './inputs';
import type { Connection, Scope, Session } from './session';
import { note } from './terminal';

export interface Script extends Input {
  text: string;
  lines: LineIndex;
  /** Those that may hold a query or a directive, in order, each with the database that it is meant for. */
  statements: { statement: Statement; connection: Connection; syntax: Syntax }[];
}

/** Reads one file at a time, so that a folder of dumps need not fit in memory. */
export async function* readScripts(session: Session, args: string[]): AsyncGenerator<Script> {
  for (const input of await findInputs(args, (folder) => session.wantsCodeIn(folder))) {
    const scope = await session.scopeOf(input.file);
    const language = languageOfPath(input.label) ?? 'sql';
    if (isProgram(language) && !scope.settings.sourceFiles) {
      note(`${input.label} is passed over, since the setting sourceFiles is off`);
      continue;
    }
    const { text, assumption } = await readInput(input, scope.settings.limits, session.signal);
    const holdsSql = mayHoldSql(text, language);
    if (assumption && holdsSql) note(assumption);
    const texts = holdsSql ? await findSql(text, language, path.join(__dirname, 'grammars')) : [];
    const statements = texts.length > 0 ? await connectStatements(texts, input, session, scope) : [];
    yield { ...input, text, lines: new LineIndex(text), statements };
  }
}

async function connectStatements(
  texts: readonly SqlText[],
  input: Input,
  session: Session,
  scope: Scope,
): Promise<Script['statements']> {
  const statements: Script['statements'] = [];
  for (const name of session.hasFixedDatabase ? [undefined] : connectionNames(texts, scope)) {
    const guessed = (): Statement[] => statementsIn(texts, { dialect: 'sqlite' }).filter(mayHoldQuery);
    const connection = await session.connect(scope, { name, file: input.file, statements: guessed });
    const { syntax } = await connection.catalog();
    const all = statementsIn(texts, syntax);
    const own = session.hasFixedDatabase ? all : all.filter((statement) => statement.connection === name);
    if (own.some((statement) => statement.connection !== name)) {
      note(`${session.fixingFlag} overrides the connection directives in ${input.label}`);
    }
    for (const statement of own.filter(isWorthReading)) statements.push({ statement, connection, syntax });
  }
  return statements.sort((a, b) => a.statement.start - b.statement.start);
}

/** Undefined stands for the default connection. */
function connectionNames(texts: readonly SqlText[], { project }: Scope): Set<string | undefined> {
  if (!texts.some(({ text }) => /connection|@conn/i.test(text))) return new Set([undefined]);
  // Only the connection tells how to read the text that names it, so each dialect in use has a try.
  const entries = [...(project?.connections.values() ?? [])];
  const dialects = (['sqlite', 'mysql'] as const).filter((dialect) =>
    dialect === 'mysql'
      ? !entries.every(isSqliteEntry)
      : entries.length === 0 || entries.some((entry) => isSqliteEntry(entry) || isSchemaEntry(entry)),
  );
  const statements = dialects.flatMap((dialect) => statementsIn(texts, { dialect }).filter(mayHoldQuery));
  return new Set(statements.map((statement) => statement.connection));
}
