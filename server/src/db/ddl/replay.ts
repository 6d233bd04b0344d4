// Runs files of DDL against a model of the schema. What cannot be replayed costs the tables that it bears on.
import path from 'node:path';
import { LineIndex } from '../../config/line-index';
import type { SchemaFile } from '../../config/schema-files';
import type { Dialect } from '../../core/catalog';
import type { FilePlace, SchemaProblem } from '../../core/replayed';
import { splitScript } from '../../sql/split';
import { tokenize, type Token } from '../../sql/tokens';
import type { Step } from './create';
import { Schema } from './model';
import { Conflict, DdlReader, NotReplayed, type TableName } from './reader';
import { replayStatement } from './statements';

export interface SchemaText extends SchemaFile {
  text: string;
}

const NAME = String.raw`(?:[\x60"[]?\w+[\x60"\]]?\.)?\\?[\x60"[]?(?!IF\s)([\p{L}\d_$]+)`;
const IF_EXISTS = String.raw`(?:IF\s+(?:NOT\s+)?EXISTS\s+)?`;
/** DDL where it cannot be replayed: in a string, a procedure or a program. */
const HIDDEN_DDL = new RegExp(
  String.raw`\b(?:(?:ALTER|CREATE|DROP|RENAME)\s+TABLE\s+${IF_EXISTS}|(?:UNIQUE|DROP)\s+INDEX\s+${IF_EXISTS}\S+\s+ON\s+|RENAME\s+TO\s+)${NAME}|\bDROP\s+INDEX\s+${IF_EXISTS}${NAME}`,
  'giu',
);
const SQLITE_SCHEMA = /^(?:INSERT\s+INTO|UPDATE|DELETE\s+FROM)\s+["`]?sqlite_(?:master|schema)\b/im;

export class Replay {
  readonly schema: Schema;
  readonly problems: SchemaProblem[] = [];
  readonly conflicts: Conflict[] = [];
  /** Whether a whole migration was passed over. */
  hasGaps = false;
  /** The bodies of MySQL's procedures, by name. */
  private readonly procedures = new Map<string, string>();
  /** Statements of unordered files, whose tables may yet be made. */
  private readonly postponed: (() => void)[] = [];

  constructor(texts: readonly SchemaText[], dialect: Dialect) {
    this.schema = new Schema(dialect);
    for (const text of texts) this.runFile(text);
    for (const retry of this.postponed) retry();
  }

  private runFile({ file, role, text }: SchemaText): void {
    if (role === 'code') {
      this.hasGaps = true;
      const place = { file, line: 1, column: 1, length: 0 };
      // A library that builds DDL is given the table's name as a string or a symbol.
      const given = [
        ...text.matchAll(/(?:table|index|column|key|constraint|reference)s?\w*[( ]\s*[:'"`](\w+)/gi),
      ].map(([, name]) => name);
      return this.doubtHidden(text, given, place, 'this migration is code, which is not run');
    }
    const lines = new LineIndex(text);
    Object.assign(this.schema.pragmas, { legacyAlterTable: false, foreignKeys: false });
    splitScript(text, { dialect: this.schema.dialect }, ({ start, end, head }) => {
      const statement = text.slice(start, end);
      const isData = head === 'INSERT' || head === 'REPLACE';
      if (isData && !SQLITE_SCHEMA.test(statement.slice(0, 200))) return;
      const placeOf = (token: Token): FilePlace => ({
        file,
        ...lines.positionAt(start + token.start),
        length: token.end - token.start,
      });
      this.run(statement, placeOf, role === 'unordered');
    });
  }

  private run(text: string, placeOf: (token: Token) => FilePlace, mayWait: boolean): void {
    const { schema } = this;
    const { tokens } = tokenize(text, { dialect: schema.dialect });
    const place = placeOf(tokens[0]);
    // A statement with a label is one of SQLDelight's queries.
    if (/\.sq$/i.test(place.file) && tokens[0].key !== 'CREATE') return;
    const step: Step = { reader: new DdlReader(text, tokens, schema.dialect, placeOf), schema, subjects: [] };
    try {
      replayStatement(step);
      this.followIndirectDdl(text, tokens, place);
    } catch (error) {
      if (!(error instanceof NotReplayed)) throw error;
      const lacksTable =
        error instanceof Conflict &&
        error.kind === 'missing' &&
        !step.subjects.some((name) => schema.find(name));
      if (mayWait && lacksTable) {
        // A schema file may well begin by dropping what it is about to make.
        if (tokens[0].key !== 'DROP') this.postponed.push(() => this.run(text, placeOf, false));
        return;
      }
      if (error instanceof Conflict) this.conflicts.push(error);
      if (error instanceof Conflict && tokens[0].key === 'DROP' && step.subjects.length === 0) return;
      const named = tokens.find((_, at) => tokens[at - 1]?.key === 'TABLE' || tokens[at - 1]?.key === 'ON');
      const guessed =
        named && !(error instanceof Conflict) && schema.find({ name: named.text })
          ? [{ name: named.text, place }]
          : [];
      this.doubt(step.subjects.length > 0 ? step.subjects : guessed, place, error.message);
    }
  }

  private followIndirectDdl(text: string, tokens: readonly Token[], place: FilePlace): void {
    const { key } = tokens[0];
    const strings = tokens.filter(({ kind }) => kind === 'string').map((token) => token.text);
    if (key === 'CREATE') {
      const at = tokens.findIndex((token) => token.key === 'PROCEDURE');
      const name = at > 0 && tokens[tokens.findIndex((token, index) => index > at && token.key === '(') - 1];
      if (name) this.procedures.set(name.text.toLowerCase(), text);
    } else if (key === 'CALL') {
      const body = tokens.map((token) => this.procedures.get(token.text.toLowerCase()) ?? '').join('\n');
      if (/\b(?:ALTER|CREATE|DROP|RENAME)\s+(?:TABLE|INDEX|UNIQUE)\b/i.test(body)) {
        // A procedure that builds its DDL is given the table's name.
        this.doubtHidden([body, ...strings].join('\n'), strings, place, 'DDL in a procedure is not run');
      }
    } else if (key === 'INSERT') {
      // This is how SQLite's dumps make a virtual table.
      for (const ddl of strings.filter((string) => /^CREATE\s/i.test(string)))
        this.run(ddl, () => place, false);
    } else if (SQLITE_SCHEMA.test(text)) {
      this.doubtHidden('', strings, place, "an edit of SQLite's own schema table is not run");
    } else if (
      ['SET', 'PREPARE', 'EXECUTE', 'SELECT'].includes(key) &&
      strings.join('\n').search(HIDDEN_DDL) >= 0
    ) {
      this.doubtHidden(strings.join('\n'), [], place, 'DDL in a string is not run');
    }
  }

  /** Doubts the tables that the DDL in `text` names, and those of the `given` words that are tables. */
  private doubtHidden(text: string, given: readonly string[], place: FilePlace, reason: string): void {
    const names = [...text.matchAll(HIDDEN_DDL)].flatMap(
      ([, table, index]) => table ?? this.schema.tableWithIndex(index)?.name ?? [],
    );
    names.push(...given.filter((name) => this.schema.find({ name })));
    this.doubt(
      names.map((name) => ({ name, place })),
      place,
      reason,
    );
  }

  /** A table that is not there yet is listed all the same, so that a query on it is told why it has no answer. */
  private doubt(names: readonly TableName[], place: FilePlace, reason: string): void {
    const { schema } = this;
    this.problems.push({ place, reason });
    const where = `${path.basename(path.dirname(place.file))}/${path.basename(place.file)}:${place.line}`;
    for (const name of names) {
      const table = schema.find(name) ?? schema.add(name, schema.schemaOf(name));
      table.problem ??= `${where} was not replayed: ${reason}`;
    }
  }
}
