// DDL where it cannot be replayed: in a string, a procedure or a program. All that can be told is what it bears on.
import type { Token } from '../../sql/tokens';
import type { Schema } from './model';

export interface Doubt {
  tables: string[];
  reason: string;
}

export const SQLITE_SCHEMA_EDIT =
  /^(?:INSERT\s+INTO|UPDATE|DELETE\s+FROM)\s+["`]?sqlite_(?:master|schema)\b/im;

const NAME = String.raw`(?:[\x60"[]?\w+[\x60"\]]?\.)?\\?[\x60"[]?(?!IF\s)([\p{L}\d_$]+)`;
const IF_EXISTS = String.raw`(?:IF\s+(?:NOT\s+)?EXISTS\s+)?`;
const BEFORE_TABLE = [
  String.raw`(?:ALTER|CREATE|DROP|RENAME)\s+TABLE\s+${IF_EXISTS}`,
  String.raw`(?:UNIQUE|DROP)\s+INDEX\s+${IF_EXISTS}\S+\s+ON\s+`,
  String.raw`RENAME\s+TO\s+`,
];
/** Gives the name of a table, or else of an index. */
const DDL = new RegExp(
  String.raw`\b(?:${BEFORE_TABLE.join('|')})${NAME}|\bDROP\s+INDEX\s+${IF_EXISTS}${NAME}`,
  'giu',
);
const SIGN_OF_DDL = /\b(?:ALTER|CREATE|DROP|RENAME)\s+(?:TABLE|UNIQUE)\b|\bDROP\s+INDEX\b/i;
/** A library that builds DDL is given the table's name as a string or a symbol. */
const BUILDER_CALL = /(?:table|index|column|key|constraint|reference)\w*[( ]\s*[:'"`](\w+)/gi;

export class HiddenDdl {
  /** The text of each of MySQL's procedures, by name. */
  private readonly procedures = new Map<string, string>();

  constructor(private readonly schema: Schema) {}

  inProgram(text: string): Doubt {
    const given = [...text.matchAll(BUILDER_CALL)].map(([, name]) => name);
    return { tables: this.tablesIn(text, given), reason: 'this migration is code, which is not run' };
  }

  inStatement(text: string, tokens: readonly Token[]): Doubt | undefined {
    const { key } = tokens[0];
    if (key === 'CREATE') return this.noteProcedure(text, tokens);
    const strings = stringsIn(tokens);
    if (SQLITE_SCHEMA_EDIT.test(text)) {
      return {
        tables: this.tablesIn('', strings),
        reason: "an edit of SQLite's own schema table is not run",
      };
    }
    if (!['SET', 'SELECT', 'PREPARE', 'EXECUTE', 'CALL'].includes(key)) return undefined;
    const called =
      key === 'CALL' ? tokens.flatMap((token) => this.procedures.get(token.text.toLowerCase()) ?? []) : [];
    const code = [...called, ...strings].join('\n');
    if (!SIGN_OF_DDL.test(code)) return undefined;
    return {
      tables: this.tablesIn(code, strings),
      reason: `DDL in a ${key === 'CALL' ? 'procedure' : 'string'} is not run`,
    };
  }

  private noteProcedure(text: string, tokens: readonly Token[]): undefined {
    const at = tokens.findIndex(({ key }) => key === 'PROCEDURE');
    const name = at > 0 && tokens.find((_, index) => index > at && tokens[index + 1]?.key === '(');
    if (name) this.procedures.set(name.text.toLowerCase(), text);
  }

  /** The tables that the DDL in `text` names, and those of the `given` words that are tables. */
  private tablesIn(text: string, given: readonly string[]): string[] {
    const { schema } = this;
    return [
      ...[...text.matchAll(DDL)].flatMap(
        ([, table, index]) => table ?? schema.tableWithIndex(index)?.name ?? [],
      ),
      ...given.filter((name) => schema.find({ name })),
    ];
  }
}

export function stringsIn(tokens: readonly Token[]): string[] {
  return tokens.filter(({ kind }) => kind === 'string').map(({ text }) => text);
}
