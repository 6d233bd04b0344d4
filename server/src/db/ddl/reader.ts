import type { Dialect } from '../../core/catalog';
import type { FilePlace } from '../../core/replayed';
import { shortened } from '../../core/words';
import type { Token } from '../../sql/tokens';

/** A statement that cannot be replayed. The message says why. */
export class NotReplayed extends Error {}

/** It is understood, but does not fit the schema so far: a name is `missing`, or `taken`. */
export class Conflict extends NotReplayed {
  constructor(
    readonly kind: 'missing' | 'taken',
    what: string,
  ) {
    super(`${what} ${kind === 'missing' ? 'does not exist' : 'exists already'} at that point`);
  }
}

export interface Name {
  name: string;
  place: FilePlace;
}

export interface TableName extends Name {
  qualifier?: string;
}

/** Steps through the tokens of one statement. */
export class DdlReader {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly tokens: readonly Token[],
    readonly dialect: Dialect,
    readonly placeOf: (token: Token) => FilePlace,
  ) {}

  get token(): Token {
    return this.peek(0);
  }

  get atEnd(): boolean {
    return this.token.kind === 'end';
  }

  /** At the end of an item of a list. */
  get atItemEnd(): boolean {
    return this.atEnd || this.token.key === ',' || this.token.key === ')';
  }

  peek(ahead: number): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  sees(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.peek(ahead).key === key);
  }

  /** Passes these words if they all stand here. */
  takes(...keys: string[]): boolean {
    if (!this.sees(...keys)) return false;
    this.at += keys.length;
    return true;
  }

  takesOneOf(...keys: string[]): boolean {
    return keys.some((key) => this.takes(key));
  }

  expect(...keys: string[]): void {
    if (!this.takes(...keys)) this.fail();
  }

  expectEnd(): void {
    if (!this.atEnd) this.fail();
  }

  /** Passes one token, or all that a pair of parentheses holds. */
  skip(): Token {
    const first = this.token;
    let depth = 0;
    do {
      if (this.atEnd || this.token.kind === 'open-quote') this.fail();
      const { key } = this.tokens[this.at++];
      depth += Number(key === '(') - Number(key === ')');
    } while (depth > 0);
    return first;
  }

  skipItem(): void {
    while (!this.atItemEnd) this.skip();
  }

  /** The text of all that `pass` passes. */
  textOf(pass: () => void): string {
    const first = this.at;
    pass();
    return this.at > first ? this.text.slice(this.tokens[first].start, this.tokens[this.at - 1].end) : '';
  }

  rest(): string {
    return this.textOf(() => (this.at = this.tokens.length - 1));
  }

  /** Items between commas, in parentheses. */
  list<T>(readItem: () => T): T[] {
    this.expect('(');
    const items = [readItem()];
    while (this.takes(',')) items.push(readItem());
    this.expect(')');
    return items;
  }

  /** A bare or quoted word. SQLite takes a string for a name too, and so does MySQL for a collation. */
  word(): string {
    if (!['word', 'name', 'string'].includes(this.token.kind)) this.fail();
    return this.skip().text;
  }

  name(): Name {
    const { token } = this;
    return { name: this.word(), place: this.placeOf(token) };
  }

  tableName(): TableName {
    if (this.peek(1).key !== '.') return this.name();
    // A placeholder there, as in Flyway's ${schema}.orders, stands for the project's own database.
    const qualifier = this.token.kind === 'template' ? void this.skip() : this.word();
    this.skip();
    return { ...this.name(), qualifier };
  }

  fail(): never {
    if (this.atEnd) throw new NotReplayed('the statement ends too early');
    throw new NotReplayed(`${shortened(this.token.text, 30)} is not understood there`);
  }
}
