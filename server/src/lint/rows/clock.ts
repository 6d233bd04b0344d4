// A filter on the clock is judged as of now, which takes no assumption.
import type { Dialect } from '../../core/catalog';
import type { Expression } from '../../sql/ast';
import { mapChildren } from '../../sql/expressions';
import { SQLITE_DATE_FUNCTIONS } from '../../sql/functions';
import { wordSet } from '../../sql/keywords';

const TODAY = wordSet('CURRENT_DATE CURDATE UTC_DATE');
const NOW = wordSet('CURRENT_TIMESTAMP NOW SYSDATE LOCALTIME LOCALTIMESTAMP UTC_TIMESTAMP');

/** To the minute in UTC, so that answers can be remembered. */
export function asOfNow(expression: Expression, dialect: Dialect): Expression {
  const node = mapChildren(expression, (child) => asOfNow(child, dialect));
  if (node.kind !== 'call') return node;
  const now = `${new Date().toISOString().slice(0, 16).replace('T', ' ')}:00`;
  const text = (value: string): Expression => ({ kind: 'literal', type: 'string', value, range: node.range });
  if (TODAY.has(node.name) || NOW.has(node.name)) {
    const [type, value] = TODAY.has(node.name) ? ['DATE', now.slice(0, 10)] : ['DATETIME', now];
    return dialect === 'sqlite'
      ? text(value)
      : { kind: 'cast', type, operand: text(value), range: node.range };
  }
  if (dialect !== 'sqlite' || !SQLITE_DATE_FUNCTIONS.has(node.name)) return node;
  const isNow = (argument: Expression): boolean =>
    argument.kind === 'literal' && /^now$/i.test(argument.value);
  return {
    ...node,
    external: false,
    args: node.args.map((argument) => (isNow(argument) ? text(now) : argument)),
  };
}
