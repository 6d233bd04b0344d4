import type { Dialect, Syntax } from '../../core/catalog';
import { LimitReached } from '../../core/errors';
import type { Range } from '../../core/range';
import type { Limits } from '../../core/settings';
import { count } from '../../core/words';
import type { Insertion, Name } from '../ast';
import { RESERVED } from '../keywords';
import { UNKNOWN_REST } from '../templates';
import { type Token, tokenize } from '../tokens';

/** Unwinds to the nearest clause or parenthesis. It is no Error, because a stack trace costs time. */
class Broken {
  constructor(readonly reason: string) {}
}

/** A position among the tokens of one statement. */
export class Cursor {
  at = 0;
  readonly dialect: Dialect;
  readonly schemas = new Set<string>();
  readonly insertions: Insertion[] = [];
  /** The first limit that was passed. */
  limitProblem?: string;
  /** False once anything was not understood. */
  isIntact = true;
  readonly hasTemplates: boolean;
  private readonly tokens: Token[];
  private readonly executableComments: number[];
  /** For each parenthesis, the index of its partner, or -1. */
  private readonly partners: Int32Array;
  private depth = 0;
  /** The greatest depth in the tree that is being built, which a chain of operators adds to. */
  private deepest = 0;

  constructor(
    readonly text: string,
    readonly syntax: Syntax,
    readonly limits: Limits,
  ) {
    this.dialect = syntax.dialect;
    ({ tokens: this.tokens, executableComments: this.executableComments } = tokenize(text, syntax));
    this.hasTemplates = this.tokens.some(({ kind }) => kind === 'template');
    this.partners = pairParentheses(this.tokens);
  }

  get token(): Token {
    return this.tokens[this.at];
  }

  get key(): string {
    return this.tokens[this.at].key;
  }

  get atEnd(): boolean {
    return this.at === this.tokens.length - 1;
  }

  /** Past either end of the statement it gives the `end` token. */
  peek(ahead: number): Token {
    return this.tokens[this.at + ahead] ?? this.tokens[this.tokens.length - 1];
  }

  /** How far ahead the partner of a parenthesis is, if it has one. */
  partner(ahead = 0): number | undefined {
    const index = this.partners[this.at + ahead] ?? -1;
    return index < 0 ? undefined : index - this.at;
  }

  next(): Token {
    return this.tokens[this.atEnd ? this.at : this.at++];
  }

  /** Passes one token, or a whole pair of parentheses. */
  skip(): void {
    if (this.key === '(') this.at += this.partner() ?? 0;
    this.next();
  }

  /** Passes a placeholder with the names that it qualifies, and says why they are not understood. */
  skipTemplate(): string {
    const reason = this.describeNext();
    do this.next();
    while (this.take('.'));
    return reason;
  }

  sees(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.peek(ahead).key === key);
  }

  /** Passes this sequence, if it is next. */
  take(...keys: string[]): boolean {
    if (!this.sees(...keys)) return false;
    this.at += keys.length;
    return true;
  }

  /** Passes and returns whichever of these is next. */
  takeOneOf(...keys: string[]): string | undefined {
    return keys.includes(this.key) ? this.next().key : undefined;
  }

  expect(...keys: string[]): void {
    for (const key of keys) if (!this.take(key)) this.fail();
  }

  isName(token = this.token): boolean {
    return token.kind === 'name' || (token.kind === 'word' && !RESERVED[this.dialect].has(token.key));
  }

  /** Any word or quoted text serves here: callers ask `isName` where a keyword could follow instead. */
  name(): Name {
    const { kind, text, start, end } = this.token;
    if (kind !== 'word' && kind !== 'name' && kind !== 'string') this.fail();
    this.at++;
    const quote = kind === 'word' ? undefined : (this.text[start] as Name['quote']);
    return { text, range: { start, end }, quote };
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.take(',')) items.push(item());
    return items;
  }

  parenthesised<T>(inner: () => T): T {
    this.expect('(');
    const result = inner();
    this.expect(')');
    return result;
  }

  /** From that token to the last one passed. */
  rangeFrom({ start }: Range): Range {
    const end = this.tokens[this.at - 1]?.end ?? 0;
    return end < start ? { start: end, end } : { start, end };
  }

  /** Whether a comment that MySQL runs opens between that offset and the next token. */
  passedExecutableComment(since: number): boolean {
    const first = this.executableComments.find((offset) => offset > since);
    return first !== undefined && first < this.token.start;
  }

  /** Why the next token cannot stand here. */
  complaint(): string {
    this.isIntact = false;
    return this.describeNext();
  }

  private describeNext(): string {
    const { kind, key, start, end } = this.token;
    const written = this.text.slice(start, Math.min(end, start + 40)).replace(/\s+/g, ' ');
    if (kind === 'end' || key === ';') return 'The statement is incomplete';
    if (written === UNKNOWN_REST) return 'The program goes on to add to this SQL';
    if (kind === 'template') return `${written} is a template placeholder`;
    if (kind === 'open-quote') return 'A quote is not closed';
    return `The SQL is not understood at "${written}"`;
  }

  fail(reason = this.complaint()): never {
    this.isIntact = false;
    throw new Broken(reason);
  }

  /** Runs `parse`. If that fails, `recover` gets the reason, with the cursor back where it began. */
  attempt<T>(parse: () => T, recover: (reason: string) => T): T {
    const { at, depth, deepest } = this;
    try {
      return parse();
    } catch (error) {
      if (!(error instanceof Broken)) throw error;
      Object.assign(this, { at, depth, deepest });
      return recover(error.reason);
    }
  }

  /** Parses something one level further down. */
  nested<T>(parse: () => T): T {
    const outer = this.deepest;
    this.deepest = this.depth++;
    this.deepen();
    const result = parse();
    this.depth--;
    this.deepest = Math.max(outer, this.deepest);
    return result;
  }

  /** Counts a new node above what this level has parsed so far. */
  deepen(): void {
    const { nesting } = this.limits;
    if (++this.deepest <= nesting) return;
    this.fail(this.passLimit(`The SQL is nested more than ${count(nesting, 'level')} deep`, 'nesting'));
  }

  passLimit(what: string, limit: keyof Limits): string {
    return (this.limitProblem ??= new LimitReached(what, limit).message);
  }
}

export function rangeOf({ start, end }: Range): Range {
  return { start, end };
}

function pairParentheses(tokens: readonly Token[]): Int32Array {
  const partners = new Int32Array(tokens.length).fill(-1);
  const open: number[] = [];
  tokens.forEach(({ key }, index) => {
    if (key === '(') open.push(index);
    else if (key === ';') open.length = 0;
    else if (key === ')' && open.length > 0) {
      const opening = open.pop()!;
      partners[opening] = index;
      partners[index] = opening;
    }
  });
  return partners;
}
