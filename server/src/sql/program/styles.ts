// The ways in which languages spell text in a literal: how to read each, and how to write in it.
import type { Quoting } from '../../core/statement';

/** A pattern for what does not stand for itself. Without `value` it is a placeholder for the program to fill. */
export interface Spelling {
  pattern: RegExp;
  value?: (written: string) => string;
}

export interface Style extends Quoting {
  spellings: Spelling[];
}

const CONTROLS: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  f: '\f',
  v: '\v',
  b: '\b',
  a: '\x07',
  e: '\x1b',
  s: ' ',
};
const CODE_POINT = String.raw`x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|u\{[\da-fA-F]+\}`;

/** How one language reads a backslash. */
export interface Backslash {
  /** The letters that stand for control characters. */
  letters: string;
  /** Whether the backslash stays before a character that it has no meaning for. */
  staysIfUnknown?: boolean;
  /** What it removes after itself at the end of a line. */
  continuation?: string;
}

export function backslashed(
  { letters, staysIfUnknown, continuation = '\\r?\\n' }: Backslash,
  marks: string,
): Style {
  const value = (written: string): string => {
    const rest = written.slice(1);
    if (/^[\r\n]/.test(rest)) return '';
    if (/^[0-7]/.test(rest)) return String.fromCharCode(parseInt(rest, 8));
    if (rest.length > 1)
      return String.fromCodePoint(Math.min(parseInt(rest.replace(/^.\{?/, ''), 16), 0x10ffff));
    if (letters.includes(rest)) return CONTROLS[rest];
    return staysIfUnknown && !`\\${marks}`.includes(rest) ? written : rest;
  };
  const pattern = new RegExp(String.raw`\\(?:${CODE_POINT}|[0-7]{1,3}|${continuation}|[^\r\n])`);
  return { spellings: [{ pattern, value }], escapes: withBackslashes(`\\${marks}`), forbidden: [] };
}

/** PHP's and Ruby's single quotes, where a backslash escapes only itself and the delimiters. */
export function barelyEscaped(delimiters: string): Style {
  const pattern = new RegExp(`\\\\[\\\\${delimiters.replace(/\W/g, '\\$&')}]`);
  return {
    spellings: [{ pattern, value: (written) => written[1] }],
    escapes: withBackslashes(`\\${delimiters}`),
    forbidden: [],
  };
}

export function raw(...forbidden: string[]): Style {
  return { spellings: [], escapes: {}, forbidden };
}

/** Each of the marks is written twice. */
export function doubling(marks: string): Style {
  return {
    spellings: [...marks].map((mark) => ({ pattern: new RegExp(`[${mark}]{2}`), value: () => mark })),
    escapes: Object.fromEntries([...marks].map((mark) => [mark, mark + mark])),
    forbidden: [],
  };
}

export function withPlaceholders(pattern: RegExp): Style {
  return { ...raw(), spellings: [{ pattern }] };
}

export const ON_ONE_LINE: Style = { ...raw(), escapes: { '\n': '\\n', '\r': '\\r' } };

/** What a formatting function makes of a string. */
export const FORMATS = {
  percent: combined(
    doubling('%'),
    withPlaceholders(/%(?:\[\d+\]|\d+\$|[(<]\w+[)>])?[-+#0]?[\d.]*[sdvqfiuxr]|%\{\w+\}/),
  ),
  brace: combined(doubling('{}'), withPlaceholders(/\{[^{}]*\}/)),
};

export function combined(...all: (Style | false | undefined)[]): Style {
  const styles = all.filter((style) => !!style);
  return {
    spellings: styles.flatMap((style) => style.spellings),
    escapes: Object.assign({}, ...styles.map((style) => style.escapes)),
    forbidden: styles.flatMap((style) => style.forbidden),
    margin: styles.find((style) => style.margin)?.margin,
  };
}

function withBackslashes(marks: string): Record<string, string> {
  return Object.fromEntries([...marks].map((mark) => [mark, `\\${mark}`]));
}
