// The statements of a file, be it a script, a SQLDelight file or a program with SQL in its strings.
import type { Syntax } from '../core/catalog';
import { isProgram, type Language, mayHoldSql } from '../core/languages';
import type { Embedding, Statement } from '../core/statement';
import { embeddingOf } from './placement';
import { sqlInProgram } from './program/find';
import { ScriptReader } from './script';
import { ScriptTables, TEMPORARY_PREFIX } from './script-tables';

/** A whole script, or the SQL of one string. It is plain data, and the same for every dialect. */
export interface SqlText {
  text: string;
  /** Its places count from the start of the file. */
  embedding?: Embedding;
}

/** A grammar is loaded from `grammarFolder` only for a program that seems to hold SQL. */
export async function findSql(text: string, language: Language, grammarFolder: string): Promise<SqlText[]> {
  if (!isProgram(language)) return [{ text: language === 'sqldelight' ? withoutLabels(text) : text }];
  return mayHoldSql(text, language) ? sqlInProgram(text, language, grammarFolder) : [];
}

export function statementsIn(texts: readonly SqlText[], syntax: Syntax): Statement[] {
  const reader = new ScriptReader(syntax);
  const all = texts.flatMap(({ text, embedding }) => {
    const statements = reader.read(text);
    if (!embedding) return statements;
    return statements.map((statement) => {
      const range = { start: statement.start, end: statement.start + statement.text.length };
      return { ...statement, ...embeddingOf(range, embedding) };
    });
  });
  return texts.some(({ embedding }) => embedding) ? withTablesMadeLater(all, syntax) : all;
}

/** A program need not run its strings in the order that they are written in. */
function withTablesMadeLater(statements: Statement[], syntax: Syntax): Statement[] {
  const tables = new ScriptTables(syntax);
  for (const { text } of statements) if (/\bcreate\s/i.test(text)) tables.follow('CREATE', () => text);
  return statements.map((statement) => {
    const names = tables
      .inheritedBy(statement.text)
      .created.map((name) => name.replace(TEMPORARY_PREFIX, ''));
    return { ...statement, created: [...new Set([...statement.created, ...names])] };
  });
}

/** SQLDelight's `name:` before a statement, its `name { … }` around several, and its imports. */
const LABEL =
  /^[ \t]*(?:\w+:(?=\s|(?:select|with|insert|replace|update|delete)\b)|\w+[ \t]*\{(?=\s)|\}|import [\w.]+;)/gim;

/** Blanks stand in their place, so that nothing moves. */
function withoutLabels(text: string): string {
  return text.replace(LABEL, (label) => ' '.repeat(label.length));
}
