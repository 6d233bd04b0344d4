import type { Syntax } from '../core/catalog';
import type { Range } from '../core/range';
import { isKeyword } from './keywords';
import {
  bracketEnd,
  commentEnd,
  executableOpeningEnd,
  hasEscapes,
  isSpace,
  isString,
  isWordPart,
  matchEnd,
  openQuoteEnd,
  quotedEnd,
  templateEnd,
} from './scan';
import { isTemplatedName, otherPlaceholderEnd, relationAt, sectionEnd, silentEnd } from './templates';

export interface Token extends Range {
  kind: 'word' | 'name' | 'string' | 'number' | 'parameter' | 'symbol' | 'template' | 'open-quote' | 'end';
  /** Without quotes and escapes. */
  text: string;
  /** A word in upper case, or a symbol; empty for the other kinds. */
  key: string;
}

export interface Tokens {
  /** The last one is of the kind `end`. */
  tokens: Token[];
  /** Where each comment that MySQL runs as code opens. Its content is among the tokens. */
  executableComments: number[];
}

export function tokenize(text: string, syntax: Syntax): Tokens {
  const tokens: Token[] = [];
  const executableComments: number[] = [];
  let inExecutable = false;
  let at = 0;
  while (at < text.length) {
    const start = at;
    if (isSpace(text.charCodeAt(at))) at++;
    else if (inExecutable && text.startsWith('*/', at)) {
      inExecutable = false;
      at += 2;
    } else if (text[at] === '/' && (at = executableOpeningEnd(text, at, syntax)) > start) {
      inExecutable = true;
      executableComments.push(start);
    } else if ((text[at] === '{' || text[at] === '[') && (at = silentEnd(text, at)) > start) {
      continue;
    } else if (
      (text[at] === '/' && otherPlaceholderEnd(text, at) > at) ||
      (at = commentEnd(text, at, syntax)) === start
    ) {
      const token = readToken(text, at, syntax, tokens.at(-1));
      tokens.push(token);
      at = token.end;
    }
  }
  tokens.push(slice('end', text, text.length, text.length));
  return { tokens, executableComments };
}

const NUMBER = /0x[\da-f]+|0b[01]+|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/iy;
const SQLITE_NUMBER = /0x[\da-f_]+|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d+)?/iy;
/** JDBI has `:bean.field`, and HugSQL `:two-words`. */
const PARAMETER =
  /\?\d*|:[\p{L}\d_]+(?:\.\w+|-[a-z]+(?![\w.(]))*|\$[\p{L}\d_]+|@@?(?:[\p{L}\d_$.]+|`[^`\r\n]*`|'[^'\r\n]*'|"[^"\r\n]*")/uy;
const SYMBOL = /<=>|->>|->|<<|>>|<=|>=|<>|!=|==|\|\||&&|::|:=|[^]/y;

function readToken(text: string, at: number, syntax: Syntax, previous: Token | undefined): Token {
  const first = text[at];
  if (first === "'" || first === '"' || first === '`') return readQuoted(text, at, syntax);
  let end: number;
  if ('%[/'.includes(first) && (end = otherPlaceholderEnd(text, at)) > at)
    return slice('template', text, at, end);
  if (first === '{') {
    const relation = relationAt(text, at);
    if (relation) return { kind: 'name', text: relation.name, key: '', start: at, end: relation.end };
    // A section that holds the whole statement is read as if it were taken.
    if (previous && (end = sectionEnd(text, at)) > at) return slice('template', text, at, end);
  }
  if (first === '[' && (end = bracketEnd(text, at, syntax)) > at) {
    return { kind: 'name', text: text.slice(at + 1, end - 1), key: '', start: at, end };
  }
  if ('?:$@'.includes(first) && (end = matchEnd(PARAMETER, text, at)) > at) {
    return slice('parameter', text, at, end);
  }
  if (first === '.' || (first >= '0' && first <= '9')) {
    // MySQL's names may start with digits, as in `t.2nd`.
    const inPath = previous?.end === at && (first === '.' ? previous.kind === 'name' : previous.key === '.');
    end = matchEnd(syntax.dialect === 'sqlite' ? SQLITE_NUMBER : NUMBER, text, at);
    if (!inPath && end > at && wordEnd(text, end) === end) return slice('number', text, at, end);
  }
  end = wordEnd(text, at);
  const wordOnly = end;
  // A placeholder is part of the name in `sales_${year}` and `${prefix}sales`, but not in `b.id${rest}`.
  if (end === at || text[end - 1] === '_') end = templatedNameEnd(text, end);
  if (end > wordOnly) return slice('template', text, at, end);
  return end > at ? slice('word', text, at, end) : slice('symbol', text, at, matchEnd(SYMBOL, text, at));
}

function templatedNameEnd(text: string, at: number): number {
  const after = '{$#'.includes(text[at]) ? templateEnd(text, at) : at;
  if (after === at) return at;
  const end = wordEnd(text, after);
  return isKeyword(text.slice(after, end).toUpperCase()) ? after : templatedNameEnd(text, end);
}

function wordEnd(text: string, at: number): number {
  let end = at;
  while (isWordPart(text.charCodeAt(end))) end++;
  return end > at && text.startsWith('${', end - 1) ? end - 1 : end;
}

function slice(kind: Token['kind'], source: string, start: number, end: number): Token {
  const text = source.slice(start, end);
  return { kind, text, key: kind === 'word' || kind === 'symbol' ? text.toUpperCase() : '', start, end };
}

/** `\%` and `\_` keep their backslash, for LIKE. */
const ESCAPED: Record<string, string> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

function readQuoted(source: string, start: number, syntax: Syntax): Token {
  const end = quotedEnd(source, start, syntax);
  if (end < 0) return slice('open-quote', source, start, openQuoteEnd(source, start));
  const quote = source[start];
  const inner = source.slice(start + 1, end - 1);
  const text = hasEscapes(quote, syntax)
    ? inner.replace(quote === "'" ? /\\([^])|''/g : /\\([^])|""/g, (_, escaped?: string) =>
        escaped === undefined ? quote : (ESCAPED[escaped] ?? escaped),
      )
    : inner.replaceAll(quote + quote, quote);
  if (!isString(quote, syntax) && isTemplatedName(text)) return slice('template', source, start, end);
  return { kind: isString(quote, syntax) ? 'string' : 'name', text, key: '', start, end };
}
