// The expression that a literal is part of, as a row of literals and of code between them.
import type { Range } from '../../core/range';
import type { Node, Program } from './grammars';
import { isLiteral, type Literal, rangeOf, readLiteral } from './literals';
import {
  type Call,
  callAround,
  callOf,
  childrenOf,
  concatenated,
  isEnvelope,
  isList,
  operatorOf,
  unwrapped,
} from './shapes';
import { combined, FORMATS, raw, type Style } from './styles';

export type Piece =
  | { kind: 'literal'; node: Node; literal: Literal }
  | { kind: 'code'; range: Range }
  /** White space that a function puts between two others. */
  | { kind: 'gap' };

/** These give the same SQL back. */
const HARMLESS =
  /^(trim(Indent|Margin)?|strip(Indent|_heredoc)?|squish|chomp|freeze|dup|dedent|cleandoc|to_string|to_owned|into|as_str|from|Trim(Space)?)$/;
const FORMATTER = /^(format(ted|_map)?|[sf]printf|Format|[SF]printf|AppendFormat)$/;
export const JOINER = /^([jJ]oin(ToString)?|implode)$/;
const BUILDER = /^(String(Builder|Buffer)|QueryBuilder)$/;
const APPENDER = /^([aA]ppend(Line|Format)?|push(_str|_bind)?|concat|WriteString)$/;

/** MyBatis joins the strings of `@Select({…})`. */
const ANNOTATION_LIST = 'element_value_array_initializer';

const BEFORE_BAR: Style = { ...raw('\n'), spellings: [{ pattern: /(?<=\n[ \t]*|""")\|/, value: () => ' ' }] };

/** The largest expression around the node whose text is put together from it. */
export function wholeString(node: Node, program: Program): Node {
  let whole = node;
  for (let outer; (outer = stringAround(whole, program));) whole = outer;
  return whole;
}

function stringAround(node: Node, program: Program): Node | undefined {
  const { parent } = node;
  if (!parent || parent.type === 'expression_statement') return undefined;
  if (concatenated(parent) || isEnvelope(parent) || parent.type === ANNOTATION_LIST) return parent;
  const list = isList(parent) && (parent.type === 'literal_value' ? parent.parent : parent);
  const outer = operatorOf(parent) === '%' ? parent : callAround(list || node)?.node;
  const isPart =
    outer && partsOf(outer, program)?.parts.some((part) => unwrapped(part).equals(unwrapped(node)));
  return isPart ? outer : undefined;
}

export function piecesOf(node: Node, program: Program, style?: Style): Piece[] {
  const pieces: Piece[] = [];
  // A long chain of + is a deep tree, so this keeps a stack of its own.
  const pending: ({ node: Node; style?: Style } | 'gap')[] = [{ node, style }];
  for (let next; (next = pending.pop());) {
    if (next === 'gap') {
      pieces.push({ kind: 'gap' });
    } else if (isLiteral(next.node, program)) {
      const literal = readLiteral(next.node, program);
      pieces.push({
        kind: 'literal',
        node: next.node,
        literal: { ...literal, style: combined(literal.style, next.style) },
      });
    } else {
      const whole = partsOf(next.node, program);
      if (!whole) pieces.push({ kind: 'code', range: rangeOf(next.node) });
      const style = combined(next.style, whole?.style);
      for (const part of whole?.parts.toReversed() ?? [])
        pending.push(...(whole!.spaced ? ['gap' as const] : []), { node: part, style });
    }
  }
  return pieces;
}

/** The style that a formatting function reads this expression in, if it is given to one. */
export function formatOf(node: Node, program: Program): Style | undefined {
  const outer = node.parent && operatorOf(node.parent) === '%' ? node.parent : callAround(node)?.node;
  const whole = outer && partsOf(outer, program);
  return whole && unwrapped(whole.parts[0]).equals(unwrapped(node)) ? whole.style : undefined;
}

/** Whether it makes, or adds to, something that collects text. */
export function collectsText({ name, receiver }: Call): boolean {
  return (
    BUILDER.test(name) || APPENDER.test(name) || (name === 'new' && /Builder/.test(receiver?.text ?? ''))
  );
}

interface Parts {
  parts: Node[];
  style?: Style;
  /** Whether white space follows each. */
  spaced?: boolean;
}

function partsOf(node: Node, program: Program): Parts | undefined {
  // Without a literal, a sum in parentheses is one value.
  if (node.type.startsWith('parenthesized') && !/["'`]|<</.test(node.text) && node.text.includes('+'))
    return undefined;
  if (isEnvelope(node)) return { parts: childrenOf(node).slice(0, 1) };
  const joined = concatenated(node);
  if (joined) return { parts: joined };
  if (node.type === ANNOTATION_LIST) return { parts: childrenOf(node), spaced: true };
  if (operatorOf(node) === '%') return { parts: childrenOf(node).slice(0, 1), style: FORMATS.percent };
  const call = callOf(node);
  const parts = call && partsOfCall(call, program);
  return parts?.parts.length && parts.parts.every(Boolean) ? parts : undefined;
}

function partsOfCall(call: Call, program: Program): Parts | undefined {
  const { name, receiver, args } = call;
  // In `String.format(text)` and `textwrap.dedent(text)` the receiver is only a name space.
  const isStatic =
    !receiver || /^([sS]trings?|fmt|util|textwrap|inspect|MessageFormat)$/.test(receiver.text.slice(0, 20));
  const subject = isStatic ? args[name === 'Fprintf' ? 1 : 0] : receiver;
  if (HARMLESS.test(name) && (name !== 'from' || isStatic))
    return { parts: [subject], style: name === 'trimMargin' ? BEFORE_BAR : undefined };
  if (collectsText(call)) {
    const before = receiver && name !== 'new' && !isStatic ? [receiver] : [];
    const style = name === 'AppendFormat' ? FORMATS.brace : undefined;
    return { parts: [...before, ...(style ? args.slice(0, 1) : args)], style, spaced: name === 'AppendLine' };
  }
  if (FORMATTER.test(name)) {
    const hasBraces = /^(python|c-sharp|rust)$/.test(program.language) || receiver?.text === 'MessageFormat';
    return { parts: [subject], style: hasBraces ? FORMATS.brace : FORMATS.percent };
  }
  return JOINER.test(name) ? partsOfJoin(isStatic ? args : [receiver, ...args], program) : undefined;
}

/** A list and a blank separator in either order, or the separator and then the strings. */
function partsOfJoin(operands: Node[], program: Program): Parts | undefined {
  const separator = operands.find((operand) => isLiteral(operand, program));
  if (!separator || !/^.(\s|\\[nrt])+.$/.test(separator.text)) return undefined;
  const others = operands.filter((operand) => operand !== separator);
  if (others.length > 1) return { parts: others, spaced: true };
  const list = others[0]?.type === 'composite_literal' ? others[0].lastNamedChild : others[0];
  return list && isList(list) ? { parts: childrenOf(list), spaced: true } : undefined;
}
