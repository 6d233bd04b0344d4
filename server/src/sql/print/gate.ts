// Decides, node by node, what may be sent to a database.
import type { Catalog, Dialect } from '../../core/catalog';
import { Refusal } from '../../core/errors';
import type { CallExpression, Expression } from '../ast';
import { childrenOf, isAggregate } from '../expressions';
import { CHANGING_FUNCTIONS, PURE_FUNCTIONS, SQLITE_DATE_FUNCTIONS } from '../functions';
import { wordSet } from '../keywords';

const OPERATORS_IN_BOTH = 'NOT AND OR = <> < <= > >= IS + - * / % & | ~ << >> -> ->> LIKE';
const OPERATORS: Record<Dialect, ReadonlySet<string>> = {
  sqlite: new Set([...wordSet(`${OPERATORS_IN_BOTH} || GLOB`), 'IS NOT']),
  mysql: new Set([...wordSet(`${OPERATORS_IN_BOTH} XOR <=> DIV ^ BINARY REGEXP`), 'IS NOT', 'SOUNDS LIKE']),
};

const FORMS = [
  /^\? MEMBER OF \(\?\)$/,
  /^JSON_VALUE\(\?, \?( \?| \w+(\(\d+(,\d+)?\))?)*\)$/,
  /^INTERVAL \? \w+$/,
  /^(DATE|TIME|TIMESTAMP) \?$/,
  /^\? [<=>]+ (ANY|ALL) \?$/,
  /^CONVERT\(\? USING \w+\)$/,
  /^(EXTRACT|TIMESTAMPADD|TIMESTAMPDIFF|POSITION|TRIM)\([\w ,?]+\)$/,
];
const TYPE = /^\w+(\(\d+(,\d+)?\))?( \w+(\(\d+(,\d+)?\))?)*$/;
const FRAME_WORDS = wordSet(
  'ROWS RANGE GROUPS BETWEEN AND UNBOUNDED PRECEDING FOLLOWING CURRENT ROW EXCLUDE NO OTHERS GROUP TIES',
);

/** Throws a Refusal unless this node, apart from its children, is on the allow-list. */
export function checkNode(node: Expression, catalog: Catalog): void {
  const reason = objectionTo(node, catalog);
  if (reason) throw new Refusal(reason);
}

/** Whether it is sound SQL whose value only the application, the clock or a search engine can give. */
export function isExternal(node: Expression, catalog: Catalog): boolean {
  if (node.kind === 'pattern') return objectionTo(node, catalog) !== false;
  return node.kind === 'call' && !isAggregate(node) && objectionToCall(node, catalog) !== false;
}

function objectionTo(node: Expression, catalog: Catalog): string | false {
  switch (node.kind) {
    case 'unknown':
      return node.reason;
    case 'parameter':
      return !node.value && `The value of the parameter or variable ${node.name} is not known`;
    case 'unary':
    case 'binary':
    case 'pattern':
      if (node.operator === ':=') return 'An assignment (:=) changes a variable, so it is never run';
      return !OPERATORS[catalog.syntax.dialect].has(node.operator) && notAllowed(node.operator);
    case 'cast':
      return !TYPE.test(node.type) && `The type ${node.type} is not understood`;
    case 'special':
      if (node.external) return `${node.form} has a value only in a search, which is never run`;
      return !FORMS.some((form) => form.test(node.form)) && notAllowed(node.form);
    case 'call':
      return objectionToCall(node, catalog) || objectionToWindow(node);
    default:
      return false;
  }
}

function objectionToCall(call: CallExpression, { syntax, storedFunctions }: Catalog): string | false {
  const { name } = call;
  if (name.includes('.') || storedFunctions.includes(name.replace(/[`"]/g, '').toLowerCase())) {
    return `${name}() is a stored function, which might change the database, so it is never run`;
  }
  const readsClock =
    syntax.dialect === 'sqlite'
      ? SQLITE_DATE_FUNCTIONS.has(name) && asksForNow(call)
      : name === 'UNIX_TIMESTAMP' && call.args.length === 0;
  if (readsClock || CHANGING_FUNCTIONS.has(name)) {
    return `${name}() is not deterministic here: its value can change from one run to the next`;
  }
  return !PURE_FUNCTIONS[syntax.dialect].has(name) && notAllowed(`${name}()`);
}

function objectionToWindow({ over }: CallExpression): string | false {
  if (over?.base !== undefined) return `No window is called ${over.base}`;
  const isPlain = (over?.frame?.split(' ') ?? []).every(
    (word) => FRAME_WORDS.has(word) || /^\d+(\.\d+)?$/.test(word),
  );
  return !isPlain && "A window's frame may hold only keywords and numbers";
}

function notAllowed(what: string): string {
  return `${what} is not on the list of pure built-in functions and operators, so it is never run`;
}

function asksForNow({ name, args }: CallExpression): boolean {
  const times = name === 'TIMEDIFF' ? args : args.slice(name === 'STRFTIME' ? 1 : 0).slice(0, 1);
  const anywhere = (node: Expression, test: (node: Expression) => boolean): boolean =>
    test(node) || childrenOf(node).some((child) => anywhere(child, test));
  const spells = (word: RegExp) => (node: Expression) => node.kind === 'literal' && word.test(node.value);
  // Text that is put together from constants could spell 'now' as well.
  const isBuilt = (time: Expression): boolean =>
    !anywhere(time, (node) => node.kind === 'column' || 'query' in node) &&
    anywhere(time, (node) => (node.kind === 'binary' && node.operator === '||') || isTextCall(node));
  return (
    times.length === 0 ||
    times.some((time) => anywhere(time, spells(/^(now|subsec(ond)?)$/i)) || isBuilt(time)) ||
    args.some(spells(/^(localtime|utc)$/i))
  );
}

function isTextCall(node: Expression): boolean {
  return node.kind === 'cast' || (node.kind === 'call' && !SQLITE_DATE_FUNCTIONS.has(node.name));
}
