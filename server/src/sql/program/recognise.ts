// Tells SQL from the prose, and the other query languages, that start with the same words.
import type { Dialect } from '../../core/catalog';
import { DEFAULT_SETTINGS } from '../../core/settings';
import { isKeyword } from '../keywords';
import { parseStatement } from '../parse/statement';

export const OPENING_WORD =
  /(?:\b|\\[nrt])(?:select|with|insert|replace|update|delete|create|alter|drop|attach)\b/i;

const COMMENTS_AND_QUOTES = /--[^\n]*|\/\*[^]*?\*\/|'[^']*'/g;
const PLACEHOLDERS = /\$\{[^{}]*\}/g;
const LEAD_IN = /^(?:\s|\$\{[^{}]*\}|explain\b(?: query plan)?)*/i;

/** The two keywords that each kind of statement cannot do without. */
const SHAPES = [
  /^(select)\b[^]*?\b(from)\b/i,
  /^(with)\s+(?:recursive\s+)?\S+\s*(?:\([^()]*\)\s*)?(as)\s*(?:(?:not )?materialized\s*)?\(/i,
  /^(insert|replace)\b[^]*?\b(select|values)\b/i,
  /^(attach)\s[^]*?\b(as)\b/i,
  /^(alter|drop)\s+(table|view)\b/i,
  /^(update)\s[^]*?\b(set)\b/i,
  /^(delete)\s[^]*?\b(from)\b/i,
  /^(create)\s+(?:\w+\s+){0,2}(table|view|trigger)\s+(?:if not exists\s+)?\S+\s*(?:\(|(?:as|before|after|instead)\b)/i,
];

/** No sentence has these. */
const SURE_MARKS =
  /\w\.\w+["`\]]?\s*=|[\w"`\]]\s*=\s*(?:[?:$@%]|''|["`[]?\w+["`\]]?\.\S)|^select\s+(?:distinct\s+)?(?:\w+\.)?\*|\b(?:count|sum)\([\w*]|^(?:with|create)\b[^]*\(/i;
const LIKELY_MARKS = /[*=]|\w[._]\w|\busing\s*\(|\b(?:natural|cross) join\b/i;
const ENGLISH = /\b(?:from|update|join) (?:the|your|this|these|our) (?!join\b|where\b|set\b)\w/i;

/** JPQL, HQL and Doctrine select an entity by its alias, and join along its fields. */
const ENTITY_QUERIES = [
  /^select\s+(?:distinct\s+)?(?:count\((?:distinct )?)?(\w+)\)?(?:\s*,\s*\w+)*\s+from\s+[\w.:\\]+\s+(?:as\s+)?\1\b/i,
  /^select\s+new\s+[\w.\\]+\(|\bjoin\s+fetch\s+\w+\./i,
  /\bfrom\s+[\w.:\\]+\s+(?:as\s+)?(\w+)\s[^]*?\bjoin\s+\1\./i,
];

const SUBQUERY = /(?:\b(?:in|exists|coalesce)|[=<>]|^)\s*\([\s(]*(?=select\s)/i;

/** A whole statement, a piece of one that holds a subquery, or no SQL at all. */
export function kindOfSql(text: string, isLabelled: boolean): 'statement' | 'fragment' | undefined {
  const code = text
    .replace(COMMENTS_AND_QUOTES, (part) => (part[0] === "'" ? "''" : ' '))
    .replace(LEAD_IN, '');
  if (isStatement(code, isLabelled)) return 'statement';
  const subquery = SUBQUERY.exec(code);
  const rest = subquery && code.slice(subquery.index + subquery[0].length);
  return rest && SURE_MARKS.test(rest) && isStatement(rest, isLabelled) ? 'fragment' : undefined;
}

/** `isLabelled` says that the program itself calls it SQL, as with a tag. */
function isStatement(code: string, isLabelled: boolean): boolean {
  const [, first, second] = SHAPES.map((shape) => shape.exec(code)).find(Boolean) ?? [];
  if (!first || ENTITY_QUERIES.some((pattern) => pattern.test(code))) return false;
  if (isLabelled) return true;
  const own = code.replace(PLACEHOLDERS, '?');
  if (ENGLISH.test(own)) return false;
  const isInCapitals = /^[A-Z]+$/.test(first + second);
  if (SURE_MARKS.test(own) || (isInCapitals && (/[a-z]/.test(own) || LIKELY_MARKS.test(own)))) {
    return /^create/i.test(first) || !readsAsSentence(own) || parses(code);
  }
  return LIKELY_MARKS.test(own) && parses(code);
}

/** In a query, no more than two names follow one another. */
function readsAsSentence(code: string): boolean {
  let names = 0;
  for (const [word] of code.matchAll(/[A-Za-z_]\w*|\S/g)) {
    names = /^[a-z]+$/.test(word) && !isKeyword(word.toUpperCase()) ? names + 1 : 0;
    if (names > 2) return true;
  }
  return /\.\.\.|^\w+ \w+:/.test(code);
}

function parses(code: string): boolean {
  const closed = code.replace(/\s*(?:\$\{[^{}]*\}\s*)+$/, ' 1').replace(PLACEHOLDERS, 'x');
  const open = closed.replace(/ 1$/, '');
  const isIntact = (text: string, dialect: Dialect): boolean =>
    parseStatement(text, { dialect }, DEFAULT_SETTINGS.limits).isIntact;
  return [closed, open].some((text) => isIntact(text, 'sqlite') || isIntact(text, 'mysql'));
}
