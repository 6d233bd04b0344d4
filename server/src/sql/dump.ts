// A dump is nearly all rows, which nothing here reads. Without them it fits in any memory.
import type { Syntax } from '../core/catalog';
import { splitScript } from './split';

const SIGN_OF_MYSQL = /\/\*M?!\d|\bENGINE=|^INSERT INTO `|\\'[^,)']/m;
/** A statement that ends this near the end of a chunk may only seem to, inside a string that is cut off. */
const MARGIN = 2 ** 18;

/** Leaves only the line breaks of each plain INSERT, so that all else keeps its line and column. */
export function* withoutRows(chunks: Iterable<string>): Iterable<string> {
  let syntax: Syntax | undefined;
  let pending = '';
  let nextTry = 0;
  for (const chunk of chunks) {
    pending += chunk;
    syntax ??= { dialect: SIGN_OF_MYSQL.test(pending) ? 'mysql' : 'sqlite' };
    if (pending.length < nextTry) continue;
    const { kept, end } = condense(pending, syntax);
    if (end > 0) yield kept;
    pending = pending.slice(end);
    // Text with no rows in it must not be split again for every chunk.
    nextTry = 2 * pending.length;
  }
  yield pending;
}

/** Works up to the last row that ends a line with a plain semicolon, where splitting can start afresh. */
function condense(text: string, syntax: Syntax): { kept: string; end: number } {
  let kept = '';
  let done = 0;
  splitScript(text, syntax, ({ start, end, head, hasQuery, comments }) => {
    if ((head !== 'INSERT' && head !== 'REPLACE') || hasQuery || end > text.length - MARGIN) return;
    if (!/^;[\r\n]/.test(text.slice(end, end + 2))) return;
    const statement = text.slice(start, end + 1);
    const matters = comments.some((comment) =>
      /jedi-sql|@conn/i.test(text.slice(comment.start, comment.end)),
    );
    if (matters || statement.includes('sqlite_')) return;
    kept += text.slice(done, start) + (statement.match(/\r\n?|\n/g)?.join('') ?? '');
    done = end + 1;
  });
  return { kept, end: done };
}
