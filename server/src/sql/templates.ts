// The tokens of template languages: Jinja as dbt uses it, Metabase, Grafana, Go's templates and printf.
import { matchEnd, templateEnd } from './scan';

/** The placeholder for whatever a program puts after a string, or before it. */
export const UNKNOWN_REST = '${…}';

/** What gives no SQL, or may give none: a comment, dbt's settings, and Metabase's optional clause. */
const SILENT =
  /\{#[^]{0,2000}?#\}|\{\{-?\s*config\s*\([^]{0,2000}?\}\}|\{%-?\s*(?:set\s[^%]*=|do\s)[^]{0,2000}?%\}|\[\[(?!\w+\]\])[^]{0,2000}?\]\]/y;

/** The end of a piece of template that can be passed over like a comment, or `at`. */
export function silentEnd(text: string, at: number): number {
  return matchEnd(SILENT, text, at);
}

const RELATION = /\{\{-?\s*(?:ref|source)\s*\((?:\s*(['"])[^'"]+\1\s*,)?\s*(['"])([^'"]+)\2\s*\)\s*-?\}\}/y;

/** The table that dbt's `ref` or `source` names here. */
export function relationAt(text: string, at: number): { name: string; end: number } | undefined {
  RELATION.lastIndex = at;
  const name = RELATION.exec(text)?.[3];
  return name === undefined ? undefined : { name, end: RELATION.lastIndex };
}

const SECTION_OPENING = /\{%-?\s*(?:if|for)\b|\{\{-?\s*(?:if|range|with)\s/y;
const SECTION_MARK = new RegExp(
  `(${SECTION_OPENING.source})|\\{%-?\\s*end(?:if|for)\\b|\\{\\{-?\\s*end\\s*-?\\}\\}`,
  'g',
);

/** The end of the conditional or repeated section that starts here, or `at`. */
export function sectionEnd(text: string, at: number): number {
  if (matchEnd(SECTION_OPENING, text, at) === at) return at;
  SECTION_MARK.lastIndex = at;
  let depth = 0;
  for (let mark; (mark = SECTION_MARK.exec(text));) {
    depth += mark[1] ? 1 : -1;
    if (depth === 0) return templateEnd(text, mark.index);
  }
  return at;
}

/** `%s` and its kin, where `%` can be no remainder; `%%NAME%%`; Grafana's old `[[name]]`; and Dapper's marks for clauses. */
const OTHER_PLACEHOLDER =
  /(?<![\w)])%(?:\(\w+\)|\[\d+\]|\d+\$)?[sdfvq](?![\w.(])|%%[A-Z_]+%%|\[\[\w+\]\]|\/\*\*(?:select|where|\w*join|groupby|orderby|having|set)\*\*\//y;

export function otherPlaceholderEnd(text: string, at: number): number {
  return matchEnd(OTHER_PLACEHOLDER, text, at);
}

const NAMED =
  /^(?:[$#]?\{+-?\s*([$@.]?\w+(?:(?:\.|->)\w+)*)(?::\w+|,\s*jdbcType.*)?\s*-?\}+|%\((\w+)\)\w|\[\[(\w+)\]\])$/;

/** The variable that a placeholder stands for, unless it is an expression or goes by position. */
export function variableOf(placeholder: string): string | undefined {
  return NAMED.exec(placeholder)?.slice(1).find(Boolean);
}

const IN_STRING = /\{\{[^{}]+\}\}|\$\{[^{}]*\}|^\$[A-Za-z_]\w*$/;

export function placeholderInString(value: string): string | undefined {
  return IN_STRING.exec(value)?.[0];
}

/** For a name in quotes. */
export function isTemplatedName(name: string): boolean {
  return /\{\{[^{}]+\}\}|\$\{[^{}]*\}|^\{\w*\}$|(?:^|_)%(?:\[\d+\]|\d+\$)?[sd](?:_|$)/.test(name);
}
