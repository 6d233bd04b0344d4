import type { Range } from '../core/range';
import { shifted } from '../core/range';
import type { ColumnMention, Directive } from '../core/statement';

const DIRECTIVE_LINE = /^([ \t\u00a0*#-]*)(jedi-sql|@conn)(?![^\s])(.*)$/gim;

/** The directives in one comment, one a line. Ranges count as if the comment stood at `offset`. */
export function directivesIn(comment: string, offset: number): Directive[] {
  if (!/jedi-sql|@conn/i.test(comment)) return [];
  const body = comment.startsWith('/*') ? ` ${comment.slice(1).replace(/\*\/$/, '')}` : comment;
  return [...body.matchAll(DIRECTIVE_LINE)].flatMap((match) => {
    const [, margin, marker, rest] = match;
    const start = offset + match.index + margin.length;
    const range = { start, end: start + marker.length + rest.trimEnd().length };
    return marker[0] === '@' ? connection(rest.trim(), range) : parseDirective(rest.trim(), range);
  });
}

const PARAMETER_VALUE =
  /^[:@$?]?([\p{L}\d_.-]+)\s*=\s*(null|true|false|[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|x?'(?:[^']|'')*')\s*;?$/iu;

/** `text` is what follows the marker, and ends where `range` does. */
function parseDirective(text: string, range: Range): Directive | [] {
  const verb = text.split(/\s/, 1)[0];
  const rest = text.slice(verb.length).trim();
  const kind = verb.toLowerCase();
  if (kind === 'connection') return connection(rest, range);
  if (kind === 'ignore' || kind === 'ignore-file') {
    const colon = rest.includes(':') ? rest.indexOf(':') : rest.length;
    const codes = rest
      .slice(0, colon)
      .toLowerCase()
      .split(/[\s,]+/)
      .filter(Boolean);
    if (codes.length === 0) return invalid(`${kind} needs a rule's code, as in "${kind} fan-out"`, range);
    return { kind, codes, reason: rest.slice(colon + 1).trim() || undefined, range };
  }
  if (kind === 'expect') {
    const dependency = parseDependency(rest);
    if (!dependency) return invalid('expect needs a dependency, as in "expect a.x, b.y -> b.z"', range);
    const place = (mention: ColumnMention): ColumnMention => ({
      ...mention,
      range: shifted(mention.range, range.end - rest.length),
    });
    return { kind, lhs: dependency.lhs.map(place), rhs: dependency.rhs.map(place), range };
  }
  if (kind === 'param') {
    const [, name, value] = PARAMETER_VALUE.exec(rest) ?? [];
    if (name) return { kind, name, value, range };
    return invalid('param needs a name and a literal, as in "param city = \'Oslo\'"', range);
  }
  // A sentence may start with the product's name. A slip looks like a verb of ours, a rule's code or a dependency.
  if (!/^(ig|conn|exp[ec])|^param\S*\s+\S+\s*=|^\S+\s+[a-z]+(-[a-z]+)+\s*($|[,:])|->/i.test(text)) return [];
  return invalid('jedi-sql must be followed by connection, ignore, ignore-file, expect or param', range);
}

function connection(name: string, range: Range): Directive {
  return name ? { kind: 'connection', name, range } : invalid('The name of a connection is missing', range);
}

function invalid(problem: string, range: Range): Directive {
  return { kind: 'invalid', problem, range };
}

const NAME = /"(?:[^"]|"")+"|`(?:[^`]|``)+`|\[[^\]]+\]|[^\s,."`[\]<>=→(){};'-]+/.source;
const MENTION_OR_MARK = new RegExp(`\\s*(?:(->|→|,)|((?:(${NAME})\\.)?(${NAME})))`, 'gy');

/** Reads `a.x, b.y -> b.z`. The left side is empty for a constant. */
export function parseDependency(text: string): { lhs: ColumnMention[]; rhs: ColumnMention[] } | undefined {
  const sides: ColumnMention[][] = [[]];
  let shape = '';
  let end = 0;
  for (const match of text.matchAll(MENTION_OR_MARK)) {
    const [whole, mark, mention, qualifier, name] = match;
    end = match.index + whole.length;
    shape += mark === ',' ? ',' : mark ? '>' : 'c';
    if (!mark) {
      const range = { start: end - mention.length, end };
      sides[sides.length - 1].push({
        qualifier: qualifier && unquote(qualifier),
        name: unquote(name),
        range,
      });
    } else if (mark !== ',') sides.push([]);
  }
  const complete = end === text.trimEnd().length && /^(c(,c)*)?>c(,c)*$/.test(shape);
  return complete ? { lhs: sides[0], rhs: sides[1] } : undefined;
}

function unquote(name: string): string {
  const quote = name[0];
  if (quote === '[') return name.slice(1, -1);
  return quote === '"' || quote === '`' ? name.slice(1, -1).replaceAll(quote + quote, quote) : name;
}
