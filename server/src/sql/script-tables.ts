import type { Syntax } from '../core/catalog';
import { obtain } from '../core/collections';
import type { Attachment, Definition, Statement } from '../core/statement';
import { afterInsert, emptyFilling, type Filling, queryOf } from './filled-table';
import { wordSet } from './keywords';
import { type Token, tokenize } from './tokens';

/** In `Statement.created`, this marks a temporary table, which hides a stored one of its name. */
export const TEMPORARY_PREFIX = 'temp.';

const WORD = /[\w$\u00a1-\uffff]+/g;
/** A name stands within this many characters of the start of its statement's code. */
const HEAD_LENGTH = 400;
/** Each statement carries the definitions that it builds on, so a long chain of them is cut off. */
const LONGEST_DEFINITIONS = 100_000;
const WRITING = wordSet('INSERT REPLACE UPDATE DELETE TRUNCATE WITH LOAD');

interface ScriptTable {
  name: string;
  temporary: boolean;
  isView: boolean;
  /** Those that it builds on, and then its own. None once a query alone no longer gives its rows. */
  definitions: Definition[];
  /** Present on a temporary table for as long as only plain INSERTs have changed it. */
  filling?: Filling;
}

/** The tables and views that a script has created or altered so far, and the files that it has attached. */
export class ScriptTables {
  /** By the first word of each name, so that a statement is searched once however many there are. */
  private readonly byWord = new Map<string, Map<string, ScriptTable>>();
  private attached: Attachment[] = [];
  /** A dump's millions of INSERTs are not looked at. */
  private followsWrites = false;

  constructor(private readonly syntax: Syntax) {}

  /** Takes note of what a statement does. `head` is its first word, and `text` is only asked for if that matters. */
  follow(head: string, text: () => string): void {
    if (head === 'ATTACH' || head === 'DETACH') this.followAttachment(head, text());
    else if (/^(CREATE|DROP|ALTER|RENAME)$/.test(head)) this.followDefinition(head, text());
    else if (this.followsWrites && WRITING.has(head)) this.followWrite(head, text());
  }

  inheritedBy(statement: string): Pick<Statement, 'created' | 'definitions' | 'attached'> {
    const tables = this.namedIn(statement);
    const definitions = definitionsOf(tables);
    return {
      created: tables.map(({ name, temporary }) => (temporary ? TEMPORARY_PREFIX + name : name)),
      ...(definitions.length > 0 && { definitions }),
      ...(this.attached.length > 0 && { attached: this.attached }),
    };
  }

  private followAttachment(head: string, statement: string): void {
    const tokens = tokenize(statement, this.syntax).tokens.filter(({ key }) => key !== 'DATABASE');
    const [, file, as] = tokens;
    const schema = tokens[tokens.findLastIndex(({ key }) => key === 'AS' || key === 'DETACH') + 1].text;
    this.attached = this.attached.filter((other) => other.schema.toLowerCase() !== schema.toLowerCase());
    const isFile =
      /^(string|name)$/.test(file.kind) && as.key === 'AS' && !/^(:memory:|)$|\{/.test(file.text);
    if (head === 'ATTACH' && isFile) this.attached.push({ schema, file: file.text });
  }

  private followDefinition(head: string, statement: string): void {
    const tokens = this.headOf(head, statement, head === 'CREATE' ? HEAD_LENGTH : statement.length);
    let at = tokens.findIndex(({ key }) => key === 'TABLE' || key === 'VIEW' || key === '(' || key === 'ON');
    if (tokens[at]?.key !== 'TABLE' && tokens[at]?.key !== 'VIEW') return;
    const modifiers = tokens.slice(0, ++at).map((token) => token.key);
    while (['IF', 'NOT', 'EXISTS'].includes(tokens[at].key)) at++;
    if (tokens[at + 1]?.key === '.') {
      // The schema `temp` does what the modifier does.
      modifiers.push(tokens[at].key);
      at += 2;
    }
    const name = tokens[at].text;
    const before = head === 'CREATE' ? undefined : this.namesLike(name).get(name.toLowerCase());
    this.outdateViewsOn(before);
    if (head === 'DROP') return void this.namesLike(name).delete(name.toLowerCase());
    const temporary = before?.temporary ?? (modifiers.includes('TEMP') || modifiers.includes('TEMPORARY'));
    const isView = modifiers.includes('VIEW');
    const isQuery = head === 'CREATE' && (isView || /^(AS|SELECT)$/.test(tokens[at + 1]?.key));
    const definitions = isQuery ? this.define({ name, sql: statement, kind: isView ? 'view' : 'copy' }) : [];
    const filling =
      head === 'CREATE' && temporary && !isQuery ? emptyFilling(statement, this.syntax) : undefined;
    this.followsWrites ||= filling !== undefined || (isQuery && !isView);
    const renamed = head === 'CREATE' ? [] : tokens.filter((_, index) => tokens[index - 1]?.key === 'TO');
    for (const each of [name, ...renamed.map(({ text }) => text)]) {
      this.namesLike(each).set(each.toLowerCase(), { name: each, temporary, isView, definitions, filling });
    }
  }

  private define(own: Definition): Definition[] {
    const inputs = this.namedIn(own.sql).filter(({ name }) => name.toLowerCase() !== own.name.toLowerCase());
    const definitions = [...definitionsOf(inputs), own];
    const isLost = inputs.some((input) => input.temporary && input.definitions.length === 0);
    if (isLost || definitions.reduce((length, { sql }) => length + sql.length, 0) > LONGEST_DEFINITIONS)
      return [];
    return definitions;
  }

  private followWrite(head: string, statement: string): void {
    const tokens = this.headOf(head, statement, head === 'WITH' ? statement.length : HEAD_LENGTH);
    const verb = tokens.findIndex(
      ({ key }, index) => key !== 'WITH' && WRITING.has(key) && tokens[index + 1]?.key !== '(',
    );
    if (verb < 0) return;
    const end = tokens.findIndex(
      ({ key }, index) => index > verb && /^(\(|SET|VALUES|SELECT|WHERE)$/.test(key),
    );
    for (const { text } of tokens.slice(verb, end < 0 ? undefined : end)) {
      const table = this.byWord.get(firstWordOf(text))?.get(text.toLowerCase());
      if (table && !table.isView) this.change(table, statement);
    }
  }

  private change(table: ScriptTable, statement: string): void {
    this.outdateViewsOn(table);
    const filling =
      table.filling &&
      statement.length < LONGEST_DEFINITIONS &&
      afterInsert(table.filling, statement, this.syntax);
    const sql = filling && queryOf(filling);
    const isKnown = sql && !this.namedIn(sql).includes(table);
    table.definitions = isKnown ? this.define({ name: table.name, sql, kind: 'inserts' }) : [];
    table.filling = filling && table.definitions.length > 0 ? filling : undefined;
  }

  /** A table that was made from it keeps the rows of that time, but a view does not. */
  private outdateViewsOn(table: ScriptTable | undefined): void {
    const outdated = table?.definitions.at(-1);
    if (!outdated) return;
    for (const names of this.byWord.values()) {
      for (const other of names.values())
        if (other.isView && other.definitions.includes(outdated)) other.definitions = [];
    }
  }

  private headOf(head: string, statement: string, length: number): Token[] {
    const verb = statement.search(new RegExp(`^(?:\\s|/\\*!\\d*)*${head}\\b`, 'im'));
    return tokenize(statement.slice(0, verb < 0 ? undefined : verb + length), this.syntax).tokens;
  }

  private namesLike(name: string): Map<string, ScriptTable> {
    return obtain(this.byWord, firstWordOf(name), () => new Map());
  }

  private namedIn(statement: string): ScriptTable[] {
    if (this.byWord.size === 0) return [];
    const text = statement.toLowerCase();
    const found = new Set<ScriptTable>();
    for (const word of text.match(WORD) ?? []) {
      for (const [key, table] of this.byWord.get(word) ?? [])
        if (key === word || text.includes(key)) found.add(table);
    }
    return [...found];
  }
}

function firstWordOf(name: string): string {
  return name.toLowerCase().match(WORD)?.[0] ?? '';
}

/** Each after those that it builds on. */
function definitionsOf(tables: readonly ScriptTable[]): Definition[] {
  const all = [...new Set(tables.flatMap((table) => table.definitions))];
  // A name may have had several meanings by now, and a list has room for only one.
  const isOutdated = (definition: Definition): boolean =>
    all.some((other) => other !== definition && other.name.toLowerCase() === definition.name.toLowerCase()) ||
    tables.some(
      ({ name, definitions }) =>
        name.toLowerCase() === definition.name.toLowerCase() && definitions.length === 0,
    );
  return all.some(isOutdated) ? [] : all;
}
