// What a program does with a string afterwards: what it appends, and whether it may add more.
import type { Node, Program } from './grammars';
import { isLiteral, rangeOf } from './literals';
import { assignmentTo, mentionsOf } from './mentions';
import { collectsText, formatOf, JOINER, type Piece, piecesOf, wholeString } from './pieces';
import { OPENING_WORD } from './recognise';
import {
  type Assignment,
  assignmentOf,
  callAround,
  callOf,
  childrenOf,
  functionAround,
  isComment,
  isEnvelope,
  isList,
  operatorOf,
  unwrapped,
} from './shapes';
import type { Style } from './styles';

/** What becomes of a string after its expression. */
export interface Sequel {
  /** What the next statements append to it, whatever happens. */
  appended: Piece[];
  /** Whether the program may add to it, or change it, in any other way. */
  isOpen: boolean;
  /** How a formatting function will read it. */
  format?: Style;
}

export function sequelOf(whole: Node, program: Program): Sequel {
  const holder = holderOf(whole, program);
  if (!holder) return { appended: [], isOpen: isExtendedAt(whole, program) || isPartOfMore(whole, program) };
  const { name, statement } = holder;
  const appended: Piece[] = [];
  let last = statement;
  for (let next = statement?.nextNamedSibling; next; next = next.nextNamedSibling) {
    if (isComment(next.type)) continue;
    const added = appendedBy(unwrapped(next), name.text, program);
    if (!added && isAside(next, name)) continue;
    if (!added) break;
    appended.push(...added);
    last = next;
  }
  const uses = usesAfter(last ?? whole, name, program);
  return {
    appended,
    isOpen: isExtendedAt(whole, program) || uses.some((use) => isExtendedBy(use, program)),
    format: uses.map((use) => formatOf(use, program)).find(Boolean),
  };
}

/** Whether the statement has nothing to do with the string, holds no SQL of its own, and lets the next one run. */
function isAside({ text }: Node, name: Node): boolean {
  return (
    text.length < 500 &&
    !text.includes(name.text) &&
    !OPENING_WORD.test(text) &&
    !/\b(return|continue|break)\b/.test(text)
  );
}

interface Holder {
  /** A variable, a property or a function that returns the string. */
  name: Node;
  /** The statement that puts the string there, where nothing else stands between the two. */
  statement?: Node;
}

function holderOf(whole: Node, program: Program): Holder | undefined {
  const direct = whole.parent && assignmentOf(whole.parent);
  if (direct) return { name: direct.target, statement: statementAround(whole.parent!) };
  const call = callOf(unwrapped(whole));
  if (call?.receiver && collectsText(call)) {
    const [first] = piecesOf(whole, program);
    const name =
      first.kind === 'code' && program.root.namedDescendantForIndex(first.range.start, first.range.end);
    if (name) return { name, statement: statementAround(whole) };
  }
  for (let node = whole, outer = node.parent; outer; node = outer, outer = outer.parent) {
    const name =
      assignmentOf(outer)?.target ?? (outer.type === 'pair' ? outer.firstNamedChild : pairedName(node));
    if (name) return { name };
    if (/^(return\w*|function_body|arrow_expression_clause|body_statement)$/.test(outer.type)) {
      const returner = functionAround(outer)?.childForFieldName('name');
      return returner ? { name: returner } : undefined;
    }
    if (!passesOn(outer, node) && !isList(outer) && !/^(arrow_function|composite_literal)$/.test(outer.type))
      return undefined;
  }
  return undefined;
}

/** In Go's `query, args := "…", nil`. */
function pairedName(value: Node): Node | undefined {
  const list = value.parent!;
  const targets = list.type === 'expression_list' && list.parent && assignmentOf(list.parent)?.target;
  return targets
    ? childrenOf(targets)[childrenOf(list).findIndex((other) => other.equals(value))]
    : undefined;
}

/** Whether the outer expression may have the inner one's value. A tag is a call without a list of arguments. */
function passesOn(outer: Node, inner: Node): boolean {
  if (outer.type === 'call_expression') return inner.type === 'template_string';
  return isEnvelope(outer) || /conditional|ternary|^if_expression$/.test(outer.type);
}

/** Whether it is interpolated, or is one choice among several that other text is joined to. */
function isPartOfMore(node: Node, program: Program): boolean {
  let value = node;
  while (value.parent && passesOn(value.parent, value)) value = value.parent;
  const outers = [value.parent, value.parent?.parent];
  if (
    outers.some(
      (outer) => outer && (isLiteral(outer, program) || /^(interpolation|heredoc_body)$/.test(outer.type)),
    )
  )
    return true;
  return !value.equals(node) && piecesOf(wholeString(value, program), program).length > 1;
}

function statementAround(node: Node): Node {
  const { parent } = node;
  const isWithin =
    parent &&
    /^(expression_statement|\w*(variable|lexical|var)_declaration|local_declaration_statement)$/.test(
      parent.type,
    );
  return isWithin ? statementAround(parent) : node;
}

/** What `name += …`, `name = name + …` or `name.append(…)` adds. */
function appendedBy(node: Node, name: string, program: Program): Piece[] | undefined {
  const assignment = assignmentOf(node);
  if (assignment && assignment.target.text !== name) return undefined;
  if (assignment?.appends) return piecesOf(assignment.value, program);
  const call = callOf(node);
  if (!assignment && !(call && collectsText(call))) return undefined;
  const [first, ...rest] = piecesOf(assignment?.value ?? node, program);
  return first.kind === 'code' && program.text.slice(first.range.start, first.range.end) === name
    ? rest
    : undefined;
}

/** The uses of the name that can see the value which it has after this statement. */
function usesAfter(statement: Node, name: Node, program: Program): Node[] {
  const word = /\w+$/.exec(name.text)?.[0];
  if (!word) return [];
  const around = functionAround(name);
  const isLocal = around && /^\$?\w+$/.test(name.text) && !around.equals(name.parent!);
  const mentions = mentionsOf(word, isLocal ? around : program.root, program).filter(
    (mention) => !mention.equals(name),
  );
  if (!isLocal && !mentions.some(assignmentTo)) return mentions;
  const later = mentions.filter((mention) => mention.startIndex >= statement.endIndex);
  const replaced = later.findIndex((mention) => {
    const assignment = assignmentTo(mention);
    if (!assignment || assignment.appends || reads(assignment, program)) return false;
    return statementAround(assignment.node).parent?.id === statement.parent?.id;
  });
  return replaced < 0 ? later : later.slice(0, replaced);
}

/** Whether the new value is made from the old one. */
function reads({ target, value }: Assignment, program: Program): boolean {
  return mentionsOf(/\w*$/.exec(target.text)![0], value, program).length > 0;
}

function isExtendedBy(mention: Node, program: Program): boolean {
  const assignment = assignmentTo(mention);
  if (assignment) return assignment.appends || reads(assignment, program);
  // The one that a function returns is used where that is called.
  const use = mention.parent && callOf(mention.parent) && !callAround(mention) ? mention.parent : mention;
  const before = program.text.slice(Math.max(0, use.startIndex - 12), use.startIndex);
  // It is only quoted in a message, as in "Failed: " + sql.
  if (/(?<!:):(\s|\\n)*(["'`]\s*[+.]|[$#]?\{|\$)?\s*$/.test(before) && /["'`{$]/.test(before + use.text[0]))
    return false;
  const whole = wholeString(use, program);
  const call = callAround(use);
  return (
    piecesOf(whole, program).length > 1 ||
    isPartOfMore(use, program) ||
    fillsFormat(use, program) ||
    JOINER.test(call?.name ?? '') ||
    isExtendedAt(whole, program)
  );
}

function fillsFormat(use: Node, program: Program): boolean {
  if (formatOf(use, program)) return false;
  const operand = use.parent && isList(use.parent) ? use.parent : use;
  if (operand.parent && operatorOf(operand.parent) === '%') return true;
  const call = callAround(use);
  return call !== undefined && [call.receiver, ...call.args].some((part) => part && formatOf(part, program));
}

/** Whether the place where it stands takes it for a part, or changes it. */
function isExtendedAt(whole: Node, program: Program): boolean {
  const call = callAround(whole);
  if (/^([rR]eplace\w*|(str_|preg_)replace|g?sub!?|strtr)$/.test(call?.name ?? '')) return true;
  const { parent, nextSibling, nextNamedSibling } = whole;
  // A macro's arguments are bare tokens.
  if (nextSibling?.type === '+') return true;
  const isInList = parent && (isList(parent) || /^(listOf|of|asList|join|Join)$/.test(call?.name ?? ''));
  const next = isInList && nextNamedSibling && rangeOf(nextNamedSibling);
  return (
    !!next &&
    /^\W*(from|where|(\w+ )*join|and|group|order|having|limit)\b/i.test(
      program.text.slice(next.start, next.end),
    )
  );
}
