// Calls, assignments and concatenations, whatever a grammar calls its nodes for them.
import type { Node } from './grammars';

export interface Call {
  /** The last name before its arguments: that of the method, function, macro or class. */
  name: string;
  receiver?: Node;
  args: Node[];
}

export interface Assignment {
  target: Node;
  value: Node;
  /** As with `+=`. */
  appends: boolean;
}

const CALL =
  /^(call|(\w+_)?call_expression|\w+_invocation|invocation_expression|new_expression|object_creation_expression)$/;
const ARGUMENTS = /^(arguments|argument_list|value_arguments|token_tree)$/;
const ARGUMENT = /^(value_)?argument$/;
const MEMBER =
  /^(attribute|scope_resolution|scoped_identifier|field_access|(member|selector|navigation|field|\w+_access)_expression)$/;
const ASSIGNMENT =
  /declarator$|declaration$|assignment|^(const|var)_spec$|_item$|^(const|property)_element$|field_definition$|^binary$/;
const FUNCTION = /^(method|singleton_method|\w*(function|method|constructor)_(declaration|definition|item))$/;
/** These change nothing of the one thing within them. */
const ENVELOPE =
  /^(parenthesized_\w+|expression_list|expression_statement|literal_element|array_element_initializer|reference_expression|(value_)?argument|as_expression)$/;

export function childrenOf(node: Node): Node[] {
  return (node.namedChildren as Node[]).filter(({ type }) => !isComment(type));
}

export function isComment(type: string): boolean {
  return type.endsWith('comment') || type === 'heredoc_body';
}

export function callOf(node: Node): Call | undefined {
  if (!CALL.test(node.type)) return undefined;
  const children = childrenOf(node);
  const list = children.find(({ type }) => ARGUMENTS.test(type));
  const named =
    ['method', 'name', 'type'].map((field) => node.childForFieldName(field)).find(Boolean) ?? children[0];
  if (!named) return undefined;
  const isMember = MEMBER.test(named.type);
  const receiver =
    node.childForFieldName('object') ??
    node.childForFieldName('receiver') ??
    (isMember ? named.firstNamedChild : null);
  return {
    name: /\w*(?=(<.*>)?$)/.exec((isMember ? named.lastNamedChild! : named).text.slice(-100))![0],
    receiver: receiver ?? undefined,
    args: list
      ? childrenOf(list).map((arg) => (ARGUMENT.test(arg.type) ? (arg.lastNamedChild ?? arg) : arg))
      : [],
  };
}

/** The call that the node is the receiver or an argument of. */
export function callAround(node: Node): (Call & { node: Node }) | undefined {
  let outer = node.parent;
  while (outer && [ARGUMENT, ARGUMENTS, MEMBER].some((kind) => kind.test(outer!.type))) outer = outer.parent;
  const call = outer && callOf(outer);
  const own = ARGUMENT.test(node.type) ? node.lastNamedChild : node;
  const takesPart = call && own && [call.receiver, ...call.args].some((part) => part?.equals(own));
  return takesPart ? { ...call, node: outer! } : undefined;
}

export function assignmentOf(node: Node): Assignment | undefined {
  if (!ASSIGNMENT.test(node.type)) return undefined;
  const operator = node.children.find((child) => /^([:+.]?=|<<)$/.test(child!.type));
  const target =
    ['name', 'left', 'pattern', 'property'].map((field) => node.childForFieldName(field)).find(Boolean) ??
    operator?.previousNamedSibling;
  let value = operator?.nextNamedSibling;
  while (value && isComment(value.type)) value = value.nextNamedSibling;
  if (!operator || !target || !value) return undefined;
  return {
    target: target.type === 'variable_declaration' ? target.firstNamedChild! : unwrapped(target),
    value,
    appends: !/^:?=$/.test(operator.type),
  };
}

export function operatorOf(node: Node): string | undefined {
  return node.type.startsWith('binary') ? node.childForFieldName('operator')?.type : undefined;
}

/** The strings that it joins, with `+`, PHP's dot, or by standing side by side. */
export function concatenated(node: Node): Node[] | undefined {
  const joins = /^(concatenated|chained)_string$/.test(node.type) || /^[+.]$/.test(operatorOf(node) ?? '');
  return joins ? childrenOf(node) : undefined;
}

export function isEnvelope(node: Node): boolean {
  return ENVELOPE.test(node.type) && (node.type === 'as_expression' || childrenOf(node).length === 1);
}

export function unwrapped(node: Node): Node {
  return isEnvelope(node) ? unwrapped(childrenOf(node)[0]) : node;
}

export function isList({ type }: Node): boolean {
  return /^(array|list|tuple|literal_value|\w*(array_)?initializer(_expression)?|array_(creation_)?expression)$/.test(
    type,
  );
}

/** `self.name` or `Queries.name`, for the node of `name`. */
export function withQualifier(node: Node): Node {
  const { parent } = node;
  const isLast =
    parent &&
    (MEMBER.test(parent.type) || parent.type === 'variable_name') &&
    parent.endIndex === node.endIndex;
  return isLast ? withQualifier(parent) : node;
}

export function functionAround(node: Node): Node | undefined {
  let outer = node.parent;
  while (outer && !FUNCTION.test(outer.type)) outer = outer.parent;
  return outer ?? undefined;
}
