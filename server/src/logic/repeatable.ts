import type { Catalog } from '../core/catalog';
import type { Expression } from '../sql/ast';
import { nodesIn } from '../sql/expressions';
import { PURE_FUNCTIONS } from '../sql/functions';
import { wordSet } from '../sql/keywords';

/** They are read once for a statement. */
const CLOCKS =
  wordSet(`NOW CURDATE CURTIME CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP LOCALTIME LOCALTIMESTAMP
  UTC_DATE UTC_TIME UTC_TIMESTAMP`);

/** Whether the same columns give it the same value throughout a statement. What is not understood may not. */
export function isRepeatable(expression: Expression, { syntax, storedFunctions }: Catalog): boolean {
  return nodesIn(expression).every((node) => {
    if (node.kind === 'column') return !!node.column;
    // A search compares with the whole row, or more.
    if (node.kind === 'pattern') return node.operator !== 'MATCH';
    if (node.kind !== 'call') return node.kind !== 'unknown';
    const isBuiltIn = PURE_FUNCTIONS[syntax.dialect].has(node.name) || CLOCKS.has(node.name);
    return isBuiltIn && !storedFunctions.includes(node.name.toLowerCase());
  });
}
