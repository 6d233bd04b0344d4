// What `=` proves. A key is unique only under its own collation and affinity, and a comparison may use others.
import type { Dialect } from '../core/catalog';
import { isNumber, type ValueKind } from './value-kinds';

/** How the comparison treats the values of one operand. */
export interface Treatment {
  /** Values that its own GROUP BY keeps apart never equal the same thing. */
  keepsApart: boolean;
  /** Values that its own GROUP BY puts together always compare alike. */
  keepsTogether: boolean;
}

export function treatmentsOf(left: ValueKind, right: ValueKind, dialect: Dialect): [Treatment, Treatment] {
  if (dialect === 'mysql') return [onMysql(left, right), onMysql(right, left)];
  const lender = [left, right].find(({ isForced }) => isForced) ?? (left.collation ? left : right);
  const collation = lender.collation ?? 'BINARY';
  return [onSqlite(left, right, collation), onSqlite(right, left, collation)];
}

/** Whether equal values are the same to the byte, so that no function can tell them apart. */
export function isSpelledOneWay(kind: ValueKind, dialect: Dialect): boolean {
  if (dialect === 'mysql') return !['text', 'unknown'].includes(kind.holds);
  // Without a column's affinity, 1 and 1.0 can both occur.
  const hasOneForm = kind.holds === 'small' || kind.holds === 'text' || kind.affinity === 'numeric';
  return hasOneForm && kind.collation === 'BINARY';
}

function onSqlite(own: ValueKind, other: ValueKind, collation: string): Treatment {
  if (own.affinity === 'unknown' || other.affinity === 'unknown') {
    // Nothing converts a rowid, and no collation bears on it.
    const isRowid = own.affinity === 'numeric' && own.holds === 'small';
    return { keepsApart: isRowid, keepsTogether: isRowid };
  }
  const becomesNumber = other.affinity === 'numeric' && own.affinity !== 'numeric' && !isNumber(own);
  const becomesText = other.affinity === 'text' && !own.affinity && own.holds !== 'text';
  const isBinary = (own.collation ?? 'BINARY') === 'BINARY';
  const isOwn = own.collation === collation || own.holds === 'small';
  return {
    keepsApart: !becomesNumber && !becomesText && (isOwn || collation === 'BINARY'),
    keepsTogether: !becomesText && (isBinary || (isOwn && !becomesNumber)),
  };
}

function onMysql(own: ValueKind, other: ValueKind): Treatment {
  const keepsApart = other.holds === 'parameter' || comparesAsItself(own, other);
  return { keepsApart, keepsTogether: keepsApart || isSpelledOneWay(own, 'mysql') };
}

/** Operands of different kinds are compared as doubles, unless one is a literal, which is converted. */
function comparesAsItself(own: ValueKind, other: ValueKind): boolean {
  const isQuoted = other.holds === 'text' && !!other.isLiteral;
  switch (own.holds) {
    case 'small':
      return isNumber(other) || other.holds === 'text';
    case 'number':
      return isNumber(other) || isQuoted;
    case 'text':
      return other.holds === 'text' && (other.collation ?? own.collation) === own.collation;
    case 'binary':
      return other.holds === 'binary' || other.holds === 'text';
    case 'year':
      return other.holds === 'year' || other.holds === 'small' || isQuoted;
    case 'unknown':
    case 'parameter':
      return false;
    default:
      return other.holds === own.holds || isQuoted;
  }
}
