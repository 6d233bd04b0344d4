import type { Syntax } from '../core/catalog';
import type { Directive, Statement } from '../core/statement';
import { directivesIn } from './directives';
import { ScriptTables } from './script-tables';
import { splitScript } from './split';
import { tokenize } from './tokens';

/**
 * Splits a file into statements, each with what it inherits from the text around it.
 * An INSERT that holds neither a query nor a directive is left out, since a dump has millions.
 */
export function readScript(script: string, syntax: Syntax): Statement[] {
  return new ScriptReader(syntax).read(script);
}

/** Carries what statements inherit from one stretch of a file's SQL to the next. */
export class ScriptReader {
  private readonly ignoredInFile: string[] = [];
  private readonly tables: ScriptTables;
  private connection?: string;
  private schema?: string;

  constructor(private readonly syntax: Syntax) {
    this.tables = new ScriptTables(syntax);
  }

  read(script: string): Statement[] {
    const { syntax, tables, ignoredInFile } = this;
    const statements: Statement[] = [];
    splitScript(script, syntax, ({ start, end, head, comments, hasQuery }) => {
      const directives = comments.flatMap((comment) =>
        directivesIn(script.slice(comment.start, comment.end), comment.start - start),
      );
      const isData = (head === 'INSERT' || head === 'REPLACE') && !hasQuery;
      if ((!head || isData) && directives.length === 0)
        return tables.follow(head, () => script.slice(start, end));
      for (const directive of directives) this.follow(directive);
      const text = script.slice(start, end);
      if (head === 'USE' && syntax.dialect === 'mysql') this.schema = usedSchema(text, syntax) ?? this.schema;
      const inherited = hasQuery ? tables.inheritedBy(text) : { created: [] };
      const { connection, schema } = this;
      statements.push({ start, text, connection, schema, ...inherited, ignoredInFile, directives });
      tables.follow(head, () => text);
    });
    return statements;
  }

  private follow(directive: Directive): void {
    if (directive.kind === 'connection' && directive.name !== this.connection) {
      this.connection = directive.name;
      this.schema = undefined;
    } else if (directive.kind === 'ignore-file') {
      this.ignoredInFile.push(...directive.codes.filter((code) => !this.ignoredInFile.includes(code)));
    }
  }
}

function usedSchema(text: string, syntax: Syntax): string | undefined {
  const { tokens } = tokenize(text, syntax);
  return tokens[tokens.findIndex((token) => token.key === 'USE') + 1]?.text || undefined;
}

/** A mistaken directive deserves a word wherever it stands. */
export function isWorthReading(statement: Statement): boolean {
  return statement.directives.length > 0 || mayHoldQuery(statement);
}

/** A cheap test that spares parsing most statements without a query. */
export function mayHoldQuery({ text }: Statement): boolean {
  // mysqldump may put a version number right before the word.
  return /(?<![a-z_])(?:select|update|delete|create)\b/i.test(text);
}
