// What sort of values a column or expression has, as far as that decides how they compare.
import type { ColumnInfo, Dialect } from '../core/catalog';
import type { CallExpression, Expression, Literal } from '../sql/ast';
import type { SourceColumn } from '../sql/blocks';
import { childrenOf } from '../sql/expressions';
import { wordSet } from '../sql/keywords';

export interface ValueKind {
  /** A `small` number is whole, and survives being made a double. `unknown` includes floats on MySQL. */
  holds: 'small' | 'number' | 'text' | 'binary' | 'date' | 'time' | 'year' | 'parameter' | 'unknown';
  /** SQLite's. An expression has none; `unknown` stands for any, and then nothing is proved. */
  affinity?: 'numeric' | 'text' | 'blob' | 'unknown';
  /** In upper case. A literal has none, and takes that of what it is compared with. */
  collation?: string;
  /** COLLATE was written. */
  isForced?: boolean;
  isLiteral?: boolean;
}

export const UNKNOWN_KIND: ValueKind = { holds: 'unknown', affinity: 'unknown' };
export const ROW_NUMBER_KIND: ValueKind = { holds: 'small', affinity: 'numeric' };

const COUNTING = wordSet(`COUNT ROW_NUMBER RANK DENSE_RANK NTILE LENGTH CHAR_LENGTH INSTR YEAR MONTH DAY
  QUARTER WEEK HOUR DATEDIFF`);
const ARITHMETIC = wordSet('+ - * / % DIV MOD SUM TOTAL AVG ABS ROUND FLOOR CEIL CEILING');
const REWORDING = wordSet('LOWER UPPER TRIM LTRIM RTRIM LEFT RIGHT SUBSTRING SUBSTR REPLACE');
const CHOOSING = wordSet('COALESCE IFNULL NULLIF MIN MAX LEAST GREATEST');

const MYSQL_TYPES: [RegExp, ValueKind['holds']][] = [
  [/^(tiny|small|medium)?int|^bool/i, 'small'],
  [/^(bigint|dec|numeric|signed|unsigned)/i, 'number'],
  [/^(date|timestamp)/i, 'date'],
  [/^time/i, 'time'],
  [/^year/i, 'year'],
  [/^\w*(binary|blob)/i, 'binary'],
];

export function kindOfColumn({ type, family, collation }: ColumnInfo, dialect: Dialect): ValueKind {
  if (dialect === 'sqlite') return { ...sqliteKind(type), collation: collation?.toUpperCase() ?? 'BINARY' };
  // Replayed DDL may leave the collation to the server, which gives all such columns the same one.
  if (family === 'text') return { holds: 'text', collation: collation?.toUpperCase() ?? 'DEFAULT' };
  return mysqlKind(type);
}

/** As the column of a view, CTE or derived table. */
export function kindPassedOn({ holds, affinity, collation }: ValueKind, dialect: Dialect): ValueKind {
  const fallback = dialect === 'sqlite' ? 'BINARY' : holds === 'text' ? 'CONNECTION' : undefined;
  return { holds: holds === 'parameter' ? 'unknown' : holds, affinity, collation: collation ?? fallback };
}

/** For values that come from any one of several places. */
export function commonKind([first = UNKNOWN_KIND, ...others]: readonly ValueKind[]): ValueKind {
  return others.reduce((one, other) => {
    const collations = new Set([one.collation, other.collation].filter(Boolean));
    if (collations.size > 1) return UNKNOWN_KIND;
    const holds =
      one.holds === other.holds ? one.holds : isNumber(one) && isNumber(other) ? 'number' : 'unknown';
    // Which part of a compound lends its affinity is not defined, and matters unless all hold numbers.
    const mixed = holds === 'small' || holds === 'number' ? 'numeric' : 'unknown';
    return {
      holds,
      affinity: one.affinity === other.affinity ? one.affinity : mixed,
      collation: [...collations][0],
    };
  }, first);
}

export function isNumber({ holds }: ValueKind): boolean {
  return holds === 'small' || holds === 'number';
}

export function kindOf(
  expression: Expression,
  dialect: Dialect,
  ofColumn: (column: SourceColumn) => ValueKind,
): ValueKind {
  const inner = (part: Expression): ValueKind => kindOf(part, dialect, ofColumn);
  switch (expression.kind) {
    case 'column':
      return expression.column ? ofColumn(expression.column) : UNKNOWN_KIND;
    case 'parameter':
      return { holds: 'parameter' };
    case 'literal':
      return kindOfLiteral(expression);
    case 'collate':
      return { ...inner(expression.operand), collation: expression.collation.toUpperCase(), isForced: true };
    case 'cast':
      if (dialect === 'mysql') return mysqlKind(expression.type);
      return { ...inner(expression.operand), ...sqliteKind(expression.type) };
    case 'subquery': {
      const [block, ...others] = expression.query.blocks ?? [];
      if (others.length > 0 || block?.select.length !== 1) return UNKNOWN_KIND;
      const kind = inner(block.select[0].expression);
      return dialect === 'sqlite' ? { holds: kind.holds, affinity: kind.affinity } : kind;
    }
    case 'unknown':
      return UNKNOWN_KIND;
  }
  const children = childrenOf(expression);
  const kinds = children.map(inner);
  // A COLLATE anywhere within passes upwards, as does a column's collation through SQLite's unary plus.
  if (kinds.some(({ isForced }) => isForced)) return UNKNOWN_KIND;
  if (expression.kind === 'unary' && expression.operator === '+') return { ...kinds[0], affinity: undefined };
  const { holds, collation } = resultOf(expression, (part) => kinds[children.indexOf(part)], dialect);
  return dialect === 'sqlite' ? { holds } : { holds, collation };
}

function resultOf(
  expression: Expression,
  kind: (part: Expression) => ValueKind,
  dialect: Dialect,
): ValueKind {
  const chosen = (parts: Expression[]): ValueKind =>
    commonKind(parts.filter((part) => !isNull(part)).map(kind));
  if (expression.kind === 'case') {
    return chosen(expression.branches.map(({ then }) => then).concat(expression.otherwise ?? []));
  }
  const name =
    expression.kind === 'call' ? expression.name : 'operator' in expression ? expression.operator : '';
  const operands = expression.kind === 'call' ? expression.args : childrenOf(expression);
  if (COUNTING.has(name)) return { holds: 'small' };
  if (CHOOSING.has(name)) return chosen(operands);
  if (name === 'IF' || name === 'IIF') return chosen(operands.slice(1));
  if (ARITHMETIC.has(name) && (dialect === 'sqlite' || operands.map(kind).every(isNumber)))
    return { holds: 'number' };
  if (dialect === 'sqlite') return { holds: givesSqliteText(expression, name) ? 'text' : 'unknown' };
  if (name === 'DATE') return { holds: 'date' };
  const text =
    name === 'CONCAT' ? chosen(operands) : REWORDING.has(name) ? chosen(operands.slice(0, 1)) : undefined;
  return text?.holds === 'text' && expression.kind === 'call' ? text : UNKNOWN_KIND;
}

/** SUBSTR and REPLACE can give their argument back as it is. */
function givesSqliteText(expression: Expression | CallExpression, name: string): boolean {
  const isRewording =
    expression.kind === 'call' && /^(LOWER|UPPER|[LR]?TRIM|DATE|DATETIME|STRFTIME)$/.test(name);
  return isRewording || name === '||';
}

function isNull(expression: Expression): boolean {
  return expression.kind === 'literal' && expression.type === 'null';
}

function kindOfLiteral({ type, value, charset }: Literal): ValueKind {
  const isLiteral = true;
  if (type === 'string') return charset ? { holds: 'unknown' } : { holds: 'text', isLiteral };
  if (type === 'blob') return { holds: 'binary', isLiteral };
  if (type === 'null') return { holds: 'parameter', isLiteral };
  if (type === 'boolean' || /^\d{1,9}$/.test(value)) return { holds: 'small', isLiteral };
  return { holds: /^[\d.]+$/.test(value) ? 'number' : 'unknown', isLiteral };
}

/** SQLite's rules of affinity, in its order. ANY has none in a strict table, and is numeric elsewhere. */
function sqliteKind(type: string): ValueKind {
  if (/INT/i.test(type)) return { holds: 'number', affinity: 'numeric' };
  if (/CHAR|CLOB|TEXT/i.test(type)) return { holds: 'text', affinity: 'text' };
  if (/BLOB|^$|^ANY$/i.test(type))
    return { holds: 'unknown', affinity: /^ANY$/i.test(type) ? 'unknown' : 'blob' };
  return { holds: 'number', affinity: 'numeric' };
}

function mysqlKind(type: string): ValueKind {
  return { holds: MYSQL_TYPES.find(([pattern]) => pattern.test(type))?.[1] ?? 'unknown' };
}
