// MySQL's JSON type. The server prints a document in one way, keys in order, so its text nearly decides equality.
import type { KeyOf } from '../encoding/column';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(-?)(\d+)(?:\.(\d+))?(?:e([+-]?\d+))?/g;

/**
 * A date or a binary value inside a document prints like a string, yet differs from it. For such a document this
 * gives a digest of where the real strings are, and for any other the empty string.
 */
export function typedValuesIn(sql: string): string {
  const reparsed = `CAST(CAST(${sql} AS CHAR) AS JSON)`;
  const [own, asPrinted] = [sql, reparsed].map((json) => `JSON_SEARCH(${json}, 'all', '%')`);
  return `IF(${sql} = ${reparsed} OR ${own} <=> ${asPrinted}, '', SHA2(IFNULL(${own}, ''), 256))`;
}

/** Numbers are equal by value, whatever their types: 1, 1.0 and 1.00. */
export const jsonKey: KeyOf = (source, id, keys) => {
  const text = source.bytesOf(id).toString('latin1');
  const start = text.indexOf('|');
  const document = text
    .slice(start)
    .replace(STRING_OR_NUMBER, (token, sign, whole, fraction = '', power = 0) => {
      if (!whole) return token;
      const digits = (whole + fraction).replace(/0+$/, '');
      const significant = digits.replace(/^0+/, '');
      return significant ? `${sign}${significant}e${Number(power) + whole.length - digits.length}` : '0';
    });
  return keys.idOfBytes(0, Buffer.from(text.slice(0, start) + document, 'latin1'));
};
