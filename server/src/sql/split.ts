// Finds the ends of statements in one pass and without tokens, so that dumps of any size stay cheap.
import type { Syntax } from '../core/catalog';
import type { Range } from '../core/range';
import { wordSet } from './keywords';
import {
  bracketEnd,
  commentEnd,
  executableOpeningEnd,
  isLineBreak,
  isSpace,
  isWordPart,
  lineEnd,
  matchEnd,
  openQuoteEnd,
  quotedEnd,
  templateEnd,
} from './scan';
import { silentEnd } from './templates';

/** A statement's place, from its first comment to its delimiter. */
export interface Piece extends Range {
  /** Its first word in upper case; empty if it has none. */
  head: string;
  comments: Range[];
  /** Whether it has a SELECT, UPDATE, DELETE or CREATE outside quotes and comments. */
  hasQuery: boolean;
}

export function splitScript(text: string, syntax: Syntax, onPiece: (piece: Piece) => void): void {
  new Splitter(text, syntax, onPiece).split();
}

/** Characters are compared by code, which spares making a string of each. */
const [BACKSLASH, DASH, SLASH, HASH, NINE, LOWER_S] = [...'\\-/#9s'].map((mark) => mark.charCodeAt(0));
const LOWER_CASE_BIT = 0x20;

const LONGEST_WORD = 'DELIMITER'.length;
const QUERY_WORDS = wordSet('SELECT UPDATE DELETE CREATE');
const ROUTINES = wordSet('TRIGGER PROCEDURE FUNCTION EVENT');
const OTHER_OBJECTS = wordSet('TABLE VIEW INDEX DATABASE SCHEMA');
/** After one of these, a statement could be complete. */
const BODY_WORDS = wordSet('SELECT VALUES SET FROM USE DROP PRAGMA');
const STARTERS = wordSet('SELECT WITH INSERT UPDATE DELETE CREATE ALTER DROP USE');
/** After one of these, a starter goes on with the same statement. */
const LINKS = wordSet('UNION ALL DISTINCT EXCEPT INTERSECT AS FOR KEY DO ON');
const NOT_A_START = /(?:insert\s*\(|use\s+(?:index|key)\b|with\s+(?:rollup|check|cascaded|local)\b)/iy;
const NEXT_ROUTINE = /create\s+(?:trigger|procedure|function|definer)\b/iy;
const END_OF_UNCOUNTED = /\s+(?:if|loop|while|repeat|for)\b/iy;
const SHELL_LINE = /\.[a-z]|#(?!\{)/iy;
const DELIMITER_ARGUMENT = /[ \t\u00a0]+\S+[ \t\u00a0]*(?:[\r\n]|$|-- |#)/y;

class Splitter {
  private delimiter = ';';
  private piece = emptyPiece();
  private parentheses = 0;
  /** Open BEGIN and CASE blocks of a routine. */
  private blocks = 0;
  private creates: 'undecided' | 'routine' | 'other' = 'other';
  private hasBody = false;
  private previousWord = '';
  private codeEnd = 0;
  private startsLine = true;

  constructor(
    private readonly text: string,
    private readonly syntax: Syntax,
    private readonly onPiece: (piece: Piece) => void,
  ) {}

  split(): void {
    const { text } = this;
    let at = 0;
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (isSpace(code)) {
        this.startsLine ||= isLineBreak(code);
        at++;
      } else if (this.atDelimiter(at, code) && (this.blocks <= 0 || this.delimiter !== ';')) {
        this.finish(at);
        at += this.delimiter.length;
      } else if (code === BACKSLASH && /g/i.test(text.charAt(at + 1))) {
        // The mysql client also ends a statement at \G.
        this.finish(at);
        at += 2;
      } else if (this.atShellLine(at)) {
        this.finish(at);
        at = lineEnd(text, at);
      } else {
        if (this.piece.start < 0) this.piece.start = at;
        at = this.readComment(at, code) ?? this.readCode(at, code);
      }
    }
    this.finish(text.length);
  }

  private atDelimiter(at: number, code: number): boolean {
    return code === this.delimiter.charCodeAt(0) && this.text.startsWith(this.delimiter, at);
  }

  /** Between statements, the sqlite3 program takes a line that starts with a dot or a hash for itself. */
  private atShellLine(at: number): boolean {
    if (this.piece.head || !this.startsLine || this.syntax.dialect !== 'sqlite') return false;
    return matchEnd(SHELL_LINE, this.text, at) > at;
  }

  private readComment(at: number, code: number): number | undefined {
    if (code !== DASH && code !== SLASH && code !== HASH) return undefined;
    const end = commentEnd(this.text, at, this.syntax);
    if (end === at) return undefined;
    this.piece.comments.push({ start: at, end });
    return end;
  }

  private readCode(at: number, code: number): number {
    const end = isWordPart(code) ? this.readWord(at, code) : this.readSymbol(at);
    this.startsLine = false;
    return (this.codeEnd = Math.max(end, at + 1));
  }

  private readSymbol(at: number): number {
    const { text, syntax } = this;
    this.previousWord = '';
    switch (text[at]) {
      case "'":
      case '"':
      case '`': {
        const end = quotedEnd(text, at, syntax);
        if (end >= 0) return end;
        this.parentheses = 0;
        return openQuoteEnd(text, at);
      }
      case '[':
        return Math.max(silentEnd(text, at), bracketEnd(text, at, syntax));
      case '{':
        return templateEnd(text, at);
      case '/':
        return executableOpeningEnd(text, at, syntax);
      case '(':
        this.parentheses++;
        return at;
      case ')':
        this.parentheses = Math.max(0, this.parentheses - 1);
        return at;
      default:
        return at;
    }
  }

  private readWord(start: number, first: number): number {
    const { text } = this;
    let end = start + 1;
    for (let code; isWordPart((code = text.charCodeAt(end))) && !this.atDelimiter(end, code);) end++;
    const word = this.mayMatter(start, end, first) ? text.slice(start, end).toUpperCase() : '';
    if (word === 'DELIMITER' && this.atDelimiterCommand(end)) return this.changeDelimiter(start, end);
    if (this.startsLine && this.startsNextStatement(word, start)) this.finishBefore(start);
    if (word) this.noteWord(word, end);
    this.previousWord = word;
    return end;
  }

  /** Most words are not worth copying out. Within parentheses, only SELECT is. */
  private mayMatter(start: number, end: number, first: number): boolean {
    const length = end - start;
    if (first <= NINE || length < 2 || length > LONGEST_WORD || this.text[start - 1] === '.') return false;
    const isInside = this.parentheses > 0 && this.piece.head !== '' && !this.startsLine;
    return (
      !isInside ||
      this.creates === 'routine' ||
      (length === 'SELECT'.length && (first | LOWER_CASE_BIT) === LOWER_S)
    );
  }

  private noteWord(word: string, end: number): void {
    if (!this.piece.head) {
      this.piece.head = word;
      if (word === 'CREATE') this.creates = 'undecided';
    }
    const isUpsert = word === 'UPDATE' && (this.previousWord === 'KEY' || this.previousWord === 'DO');
    this.piece.hasQuery ||= QUERY_WORDS.has(word) && !isUpsert;
    this.hasBody ||= this.parentheses === 0 && BODY_WORDS.has(word) && this.previousWord !== 'CHARACTER';
    if (this.creates === 'undecided') {
      if (ROUTINES.has(word)) this.creates = 'routine';
      else if (OTHER_OBJECTS.has(word)) this.creates = 'other';
    } else if (this.creates === 'routine') {
      if (word === 'BEGIN' || (word === 'CASE' && this.previousWord !== 'END')) this.blocks++;
      else if (word === 'END' && matchEnd(END_OF_UNCOUNTED, this.text, end) === end) this.blocks--;
    }
  }

  /** Whether a word at the start of a line shows that a delimiter was left out. */
  private startsNextStatement(word: string, at: number): boolean {
    if (this.creates === 'routine') return matchEnd(NEXT_ROUTINE, this.text, at) > at;
    if (this.parentheses > 0 || !STARTERS.has(word)) return false;
    const { head } = this.piece;
    if (word === 'CREATE') return head !== '' && head !== 'GRANT' && head !== 'SHOW';
    if (head === 'ALTER' || LINKS.has(this.previousWord)) return false;
    return this.hasBody && matchEnd(NOT_A_START, this.text, at) === at;
  }

  private atDelimiterCommand(wordEnd: number): boolean {
    if (!this.piece.head) return /[ \t\u00a0]/.test(this.text.charAt(wordEnd));
    // Within a statement it may be a column, as in `delimiter TEXT,`.
    const end = matchEnd(DELIMITER_ARGUMENT, this.text, wordEnd);
    return this.startsLine && end > wordEnd && !/[\w,]/.test(this.text.slice(wordEnd, end));
  }

  private changeDelimiter(start: number, wordEnd: number): number {
    if (this.piece.head) this.finishBefore(start);
    const end = lineEnd(this.text, wordEnd);
    this.delimiter = this.text.slice(wordEnd, end).trim().split(/\s/, 1)[0] || ';';
    // Comments above the command still lead up to the next statement.
    if (this.piece.comments.length === 0) this.piece = emptyPiece();
    return end;
  }

  /** Ends a statement that has no delimiter. The comments on the lines after it go to the next. */
  private finishBefore(next: number): void {
    const { comments } = this.piece;
    const lastLineEnd = lineEnd(this.text, this.codeEnd);
    const own = comments.findLastIndex((comment) => comment.start < lastLineEnd) + 1;
    const leading = comments.splice(own);
    this.finish(Math.max(this.codeEnd, comments.at(-1)?.end ?? 0));
    this.piece.start = leading[0]?.start ?? next;
    this.piece.comments = leading;
  }

  private finish(end: number): void {
    this.piece.end = end;
    if (this.piece.start >= 0) this.onPiece(this.piece);
    this.piece = emptyPiece();
    this.parentheses = this.blocks = 0;
    this.creates = 'other';
    this.hasBody = false;
    this.previousWord = '';
  }
}

function emptyPiece(): Piece {
  return { start: -1, end: -1, head: '', comments: [], hasQuery: false };
}
