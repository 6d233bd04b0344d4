// Runs files of DDL against a model of the schema. What cannot be replayed costs the tables that it bears on.
import path from 'node:path';
import { LineIndex } from '../../config/line-index';
import type { SchemaFile } from '../../config/schema-files';
import type { Dialect } from '../../core/catalog';
import type { FilePlace, SchemaProblem } from '../../core/replayed';
import { splitScript } from '../../sql/split';
import { tokenize, type Token } from '../../sql/tokens';
import type { Step } from './create';
import { HiddenDdl, SQLITE_SCHEMA_EDIT, stringsIn } from './hidden-ddl';
import { Schema } from './model';
import { Conflict, DdlReader, NotReplayed, type TableName } from './reader';
import { replayStatement } from './statements';

export interface SchemaText extends SchemaFile {
  text: string;
}

type PlaceOf = (token: Token) => FilePlace;

export class Replay {
  readonly schema: Schema;
  readonly problems: SchemaProblem[] = [];
  readonly conflicts: Conflict[] = [];
  /** Whether a whole migration was passed over. */
  hasGaps = false;
  private readonly hidden: HiddenDdl;
  /** Statements of unordered files, whose tables may yet be made. */
  private readonly postponed: (() => void)[] = [];

  constructor(texts: readonly SchemaText[], dialect: Dialect) {
    this.schema = new Schema(dialect);
    this.hidden = new HiddenDdl(this.schema);
    for (const text of texts) this.runFile(text);
    for (const retry of this.postponed) retry();
  }

  private runFile({ file, role, text }: SchemaText): void {
    if (role === 'code') {
      this.hasGaps = true;
      const { tables, reason } = this.hidden.inProgram(text);
      return this.doubt(tables, startOf(file), reason);
    }
    const lines = new LineIndex(text);
    Object.assign(this.schema.pragmas, { legacyAlterTable: false, foreignKeys: false });
    splitScript(text, { dialect: this.schema.dialect }, ({ start, end, head }) => {
      const statement = text.slice(start, end);
      const isData = head === 'INSERT' || head === 'REPLACE';
      if (isData && !SQLITE_SCHEMA_EDIT.test(statement.slice(0, 200))) return;
      const placeOf: PlaceOf = (token) => ({
        file,
        ...lines.positionAt(start + token.start),
        length: token.end - token.start,
      });
      this.run(statement, placeOf, role === 'unordered');
    });
  }

  private run(text: string, placeOf: PlaceOf, mayWait: boolean): void {
    const { schema } = this;
    const { tokens } = tokenize(text, { dialect: schema.dialect });
    const [{ key }, place] = [tokens[0], placeOf(tokens[0])];
    // A statement with a label is one of SQLDelight's queries.
    if (/\.sq$/i.test(place.file) && key !== 'CREATE') return;
    // This is how SQLite's dumps make a virtual table.
    const inserted = key === 'INSERT' && stringsIn(tokens).find((string) => /^CREATE\s/i.test(string));
    if (inserted) return this.run(inserted, () => place, false);

    const subjects: TableName[] = [];
    const step: Step = { reader: new DdlReader(text, tokens, schema.dialect, placeOf), schema, subjects };
    try {
      replayStatement(step);
      const doubt = this.hidden.inStatement(text, tokens);
      if (doubt) this.doubt(doubt.tables, place, doubt.reason);
    } catch (error) {
      if (!(error instanceof NotReplayed)) throw error;
      if (!(error instanceof Conflict)) {
        this.doubt(subjects.length > 0 ? subjects : guessTables(tokens, schema), place, error.message);
      } else if (mayWait && error.kind === 'missing' && !subjects.some((name) => schema.find(name))) {
        // A schema file may well begin by dropping what it is about to make.
        if (key !== 'DROP') this.postponed.push(() => this.run(text, placeOf, false));
      } else {
        this.conflicts.push(error);
        // What was to be dropped is gone either way.
        if (key !== 'DROP' || subjects.length > 0) this.doubt(subjects, place, error.message);
      }
    }
  }

  /** A table that is not there yet is listed all the same, so that a query on it is told why it has no answer. */
  private doubt(tables: readonly (string | TableName)[], place: FilePlace, reason: string): void {
    const { schema } = this;
    this.problems.push({ place, reason });
    const where = `${place.file.split(path.sep).slice(-2).join('/')}:${place.line}`;
    for (const name of tables.map((name) => (typeof name === 'string' ? { name, place } : name))) {
      const table = schema.find(name) ?? schema.add(name, schema.schemaOf(name));
      table.problem ??= `${where} was not replayed: ${reason}`;
    }
  }
}

export function startOf(file: string): FilePlace {
  return { file, line: 1, column: 1, length: 0 };
}

/** For a statement that fails before it names its table: the name after TABLE, or else the first that is one. */
function guessTables(tokens: readonly Token[], schema: Schema): string[] {
  const names = tokens.filter(
    ({ kind, key }) => /^(?:word|name)$/.test(kind) && !/^(?:IF|NOT|EXISTS)$/.test(key),
  );
  const isTemplate = tokens.some(({ kind }) => kind === 'template');
  const named =
    names.find((_, at) => names[at - 1]?.key === 'TABLE' && !isTemplate) ??
    names.find(({ text }, at) => at > 0 && schema.find({ name: text }));
  return named ? [named.text] : [];
}
