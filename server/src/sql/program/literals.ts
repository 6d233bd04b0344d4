// What each language's string literals hold, and in which style.
import type { ProgramLanguage } from '../../core/languages';
import type { Range } from '../../core/range';
import type { Node, Program } from './grammars';
import {
  backslashed,
  barelyEscaped,
  combined,
  doubling,
  ON_ONE_LINE,
  raw,
  type Style,
  withPlaceholders,
} from './styles';

export interface Literal {
  /** Within its delimiters. */
  content: Range;
  interpolations: Range[];
  style: Style;
}

type Reader = (node: Node, program: Program) => Literal;

const SCRIPT_ESCAPES = { letters: 'nrtfvb' };
const SCRIPT: Record<string, Reader> = {
  string: (node) => within(node, 1, 1, combined(backslashed(SCRIPT_ESCAPES, node.text[0]), ON_ONE_LINE)),
  template_string: (node) => within(node, 1, 1, backslashed(SCRIPT_ESCAPES, '`$')),
};

const JAVA_ESCAPES = { letters: 'nrtfbs' };
const C_ESCAPES = { letters: 'nrtfvbae' };
const PHP_ESCAPES = { letters: 'nrtfve', staysIfUnknown: true, continuation: '(?!)' };
const RUBY_ESCAPES = { letters: 'nrtfvbaes' };
/** The grammar does not see this form in every string. */
const KOTLIN_NAME = withPlaceholders(/\$[A-Za-z_]\w*/);

/** By the type of node. */
const READERS: Record<ProgramLanguage, Record<string, Reader>> = {
  typescript: SCRIPT,
  tsx: SCRIPT,
  python: { string: pythonString },
  go: {
    interpreted_string_literal: (node) =>
      within(node, 1, 1, combined(backslashed(C_ESCAPES, '"'), ON_ONE_LINE)),
    raw_string_literal: (node) => within(node, 1, 1, raw('`')),
  },
  java: {
    string_literal: (node) => {
      const quotes = node.text.startsWith('"""') ? 3 : 1;
      return within(
        node,
        quotes,
        quotes,
        combined(backslashed(JAVA_ESCAPES, '"'), quotes === 1 && ON_ONE_LINE),
      );
    },
  },
  kotlin: {
    string_literal: (node) =>
      within(node, 1, 1, combined(backslashed(JAVA_ESCAPES, '"$'), ON_ONE_LINE, KOTLIN_NAME)),
    multiline_string_literal: (node) => within(node, 3, 3, combined(raw('"', '$'), KOTLIN_NAME)),
  },
  'c-sharp': {
    string_literal: cSharpString,
    verbatim_string_literal: cSharpString,
    raw_string_literal: cSharpString,
    interpolated_string_expression: cSharpString,
  },
  php: {
    string: (node) => within(node, node.text.indexOf("'") + 1, 1, barelyEscaped("'")),
    encapsed_string: (node) => ({
      ...within(node, node.text.indexOf('"') + 1, 1, backslashed(PHP_ESCAPES, '"$')),
      interpolations: phpInterpolations(node),
    }),
    heredoc: (node) => phpHeredoc(node, backslashed(PHP_ESCAPES, '$')),
    nowdoc: (node) => phpHeredoc(node, raw()),
  },
  ruby: { string: rubyString, heredoc_beginning: rubyHeredoc },
  rust: {
    string_literal: (node) =>
      within(
        node,
        node.text.indexOf('"') + 1,
        1,
        backslashed({ letters: 'nrt', continuation: '\\r?\\n\\s*' }, '"'),
      ),
    raw_string_literal: (node) => {
      const [opening, hashes] = /^\w+(#*)"/.exec(node.text) ?? ['', ''];
      return within(node, opening.length, hashes.length + 1, raw(`"${hashes}`));
    },
  },
};

export function literalNodes({ root, language }: Program): Node[] {
  return (root.descendantsOfType(Object.keys(READERS[language])) as Node[]).filter((node) => node.isNamed);
}

export function isLiteral(node: Node, { language }: Program): boolean {
  return node.isNamed && Object.hasOwn(READERS[language], node.type);
}

export function readLiteral(node: Node, program: Program): Literal {
  return READERS[program.language][node.type](node, program);
}

export function rangeOf({ startIndex, endIndex }: Node): Range {
  return { start: startIndex, end: endIndex };
}

function within(node: Node, opening: number, closing: number, style: Style): Literal {
  const start = node.startIndex + opening;
  const interpolations = node.namedChildren.filter((child) =>
    /^(interpolation|template_substitution)$/.test(child!.type),
  );
  return {
    content: { start, end: Math.max(start, node.endIndex - closing) },
    interpolations: interpolations.map((child) => rangeOf(child!)),
    style,
  };
}

function pythonString(node: Node): Literal {
  const [opening, prefix, quotes] = /^([a-z]*)("""|'''|.)/i.exec(node.text)!;
  const isOneLine = quotes.length === 1;
  const base = /r/i.test(prefix)
    ? raw(quotes[0], '\\', ...(isOneLine ? ['\n'] : []))
    : combined(backslashed({ letters: 'nrtfvba', staysIfUnknown: true }, `"'`), isOneLine && ON_ONE_LINE);
  // The other quote may be escaped, but need not be. Whether a driver wants % doubled cannot be seen here.
  const style = combined(base, /[ft]/i.test(prefix) && doubling('{}'), raw('%'));
  delete style.escapes[quotes[0] === '"' ? "'" : '"'];
  return within(node, opening.length, quotes.length, style);
}

function cSharpString(node: Node): Literal {
  const { text } = node;
  const [opening, prefix, quotes] = /^([$@]*)((?<!@\$?)"{3,}|.)/.exec(text)!;
  const closing = quotes.length + (/u8$/i.test(text) ? 2 : 0);
  const interpolates = prefix.includes('$');
  if (quotes.length > 1) {
    const margin = /\n([ \t]*)"+$/.exec(text)?.[1];
    const style = raw('"', ...(interpolates ? '{}' : ''), ...(margin === undefined ? '\n' : ''));
    return within(node, opening.length, closing, { ...style, margin });
  }
  const base = prefix.includes('@') ? doubling('"') : combined(backslashed(C_ESCAPES, '"'), ON_ONE_LINE);
  return within(node, opening.length, closing, combined(base, interpolates && doubling('{}')));
}

function phpHeredoc(node: Node, style: Style): Literal {
  const { text } = node;
  const [closing, margin] = /\r?\n([ \t]*)\w*$/.exec(text) ?? ['', ''];
  const body = node.childForFieldName('value');
  return {
    ...within(node, text.indexOf('\n') + 1, closing.length, { ...style, margin }),
    interpolations: body ? phpInterpolations(body) : [],
  };
}

/** The grammar has no node for an interpolation as such. */
function phpInterpolations(node: Node): Range[] {
  return (node.namedChildren as Node[])
    .filter(({ type }) => !/^(string_content|escape_sequence|nowdoc_string)$/.test(type))
    .map((child) => {
      const isBraced = child.previousSibling?.type === '{';
      return isBraced
        ? { start: child.startIndex - 1, end: child.nextSibling?.endIndex ?? child.endIndex }
        : rangeOf(child);
    });
}

function rubyString(node: Node): Literal {
  const [opening, closing] = [node.firstChild!.text, node.lastChild!.text];
  const delimiters = opening.slice(-1) + closing;
  const style = /^('|%q)/.test(opening)
    ? barelyEscaped(delimiters)
    : backslashed(RUBY_ESCAPES, `${delimiters}#`);
  return within(node, opening.length, closing.length, style);
}

const heredocBodies = new WeakMap<Program, Map<number, Node | undefined>>();

/** A heredoc's lines follow the line that it begins on, in a node of their own. */
function rubyHeredoc(node: Node, program: Program): Literal {
  let byBeginning = heredocBodies.get(program);
  if (!byBeginning) {
    const [beginnings, bodies] = ['heredoc_beginning', 'heredoc_body'].map(
      (type) => program.root.descendantsOfType(type) as Node[],
    );
    byBeginning = new Map(beginnings.map((beginning, index) => [beginning.id, bodies[index]]));
    heredocBodies.set(program, byBeginning);
  }
  const body = byBeginning.get(node.id);
  if (!body) return within(node, node.text.length, 0, raw());
  const style = node.text.endsWith("'") ? raw() : backslashed(RUBY_ESCAPES, '#');
  return within(body, body.text.indexOf('\n') + 1, /\r?\n.*$/.exec(body.text)?.[0].length ?? 0, style);
}
