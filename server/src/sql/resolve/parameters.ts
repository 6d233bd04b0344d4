// The values that `param` directives give.
import type { Syntax } from '../../core/catalog';
import type { Range } from '../../core/range';
import type { Statement } from '../../core/statement';
import type { Expression, Parameter } from '../ast';
import { Cursor } from '../parse/cursor';
import { parseExpression } from '../parse/expression';
import { tokenize } from '../tokens';
import type { Context } from './scope';

/** By a parameter's name without its sign, and by the offset of each `?` whose number a directive gives. */
export function givenValues({ text, directives }: Statement, syntax: Syntax): Context['given'] {
  const given: Context['given'] = new Map();
  for (const directive of directives)
    if (directive.kind === 'param') given.set(directive.name, directive.value);
  if (given.size === 0) return given;
  const anonymous = tokenize(text, syntax).tokens.filter(({ kind, text }) =>
    /^(parameter\?|template%s)$/.test(kind + text),
  );
  for (const [index, { start }] of anonymous.entries()) {
    const value = given.get(String(index + 1));
    if (value !== undefined) given.set(start, value);
  }
  return given;
}

export function withGivenValue(parameter: Parameter & { range: Range }, context: Context): Expression {
  const given = context.given.get(parameter.key?.replace(/^[:@$?]/, '') ?? parameter.range.start);
  if (given === undefined) return parameter;
  const cursor = new Cursor(given, context.catalog.syntax, context.limits);
  return cursor.attempt<Expression>(
    () => ({ ...parameter, given, value: parseExpression(cursor) }),
    () => parameter,
  );
}
