// Between places in a statement and places in its file, which differ where a program holds the SQL.
import { type Range, shifted, type TextEdit } from '../core/range';
import type { Embedding, Quoting, Run, Statement } from '../core/statement';

type Placed = Pick<Statement, 'start' | 'text' | 'embedding'>;

/** An escape or an interpolation is taken whole. An empty range keeps to the text before it. */
export function rangeInFile({ start, embedding }: Placed, range: Range): Range {
  if (!embedding) return shifted(range, start);
  const { runs } = embedding;
  const last = runs.find(({ sql }) => range.end <= sql.end) ?? runs[runs.length - 1];
  const end = fileOffsetIn(last, range.end, 'end');
  const first = runs.find(({ sql }) => range.start < sql.end) ?? last;
  return shifted(
    { start: range.start < range.end ? fileOffsetIn(first, range.start, 'start') : end, end },
    start,
  );
}

export function extentInFile(statement: Placed): Range {
  return rangeInFile(statement, { start: 0, end: statement.text.length });
}

/** Undefined outside the statement, and in the program's own code between two of its pieces. */
export function offsetInStatement(
  { start, text, embedding }: Placed,
  fileOffset: number,
): number | undefined {
  const at = fileOffset - start;
  if (!embedding) return at >= 0 && at <= text.length ? at : undefined;
  const run =
    embedding.runs.find(({ file }) => file.start <= at && at < file.end) ??
    embedding.runs.find(({ file }) => file.end === at);
  if (!run) return undefined;
  if (run.kind === 'verbatim') return run.sql.start + at - run.file.start;
  return at < run.file.end ? run.sql.start : run.sql.end;
}

/** The edits that make this change in the file. Undefined if one of them cannot be written within a literal. */
export function editsInFile(statement: Placed, edits: readonly TextEdit[]): TextEdit[] | undefined {
  const { start, text, embedding } = statement;
  const placed = edits.map((edit) =>
    embedding
      ? (editInLiteral(edit, text, embedding) ?? editInLiteral(narrowed(edit, text), text, embedding))
      : edit,
  );
  if (!placed.every((edit) => edit !== undefined)) return undefined;
  return placed.map((edit) => ({ ...edit, range: shifted(edit.range, start) }));
}

/** The part of an embedding that holds this range of its SQL, and the place in the file that it counts from. */
export function embeddingOf(range: Range, whole: Embedding): { start: number; embedding: Embedding } {
  const runs = whole.runs
    .filter(({ sql }) => sql.start < range.end && range.start < sql.end)
    .map((run) => {
      const sql = { start: Math.max(run.sql.start, range.start), end: Math.min(run.sql.end, range.end) };
      const file = { start: fileOffsetIn(run, sql.start, 'start'), end: fileOffsetIn(run, sql.end, 'end') };
      return { ...run, sql: shifted(sql, -range.start), file };
    });
  const { start } = runs[0].file;
  return {
    start,
    embedding: { ...whole, runs: runs.map((run) => ({ ...run, file: shifted(run.file, -start) })) },
  };
}

function fileOffsetIn({ kind, sql, file }: Run, offset: number, side: keyof Range): number {
  if (offset >= sql.end) return file.end;
  if (offset <= sql.start) return file.start;
  return kind === 'verbatim' ? file.start + offset - sql.start : file[side];
}

/** Without the text that it would leave as it is, so that it touches fewer pieces. */
function narrowed({ range, text }: TextEdit, sql: string): TextEdit {
  let { start, end } = range;
  let [from, to] = [0, text.length];
  for (; start < end && from < to && sql[start] === text[from]; from++) start++;
  for (; start < end && from < to && sql[end - 1] === text[to - 1]; to--) end--;
  return { range: { start, end }, text: text.slice(from, to) };
}

function editInLiteral(
  { range, text }: TextEdit,
  sql: string,
  { runs, literals }: Embedding,
): TextEdit | undefined {
  const touched =
    range.start < range.end
      ? runs.filter((run) => run.sql.start < range.end && range.start < run.sql.end)
      : runs
          .filter(
            (run) => run.sql.start <= range.end && range.start <= run.sql.end && run.literal !== undefined,
          )
          .slice(0, 1);
  const literal = touched[0]?.literal;
  if (literal === undefined) return undefined;
  const splits = ({ kind, sql }: Run, at: number): boolean =>
    kind !== 'verbatim' && sql.start < at && at < sql.end;
  const isInTheWay = (run: Run): boolean =>
    run.literal !== literal ||
    (run.kind === 'foreign' && range.start < range.end) ||
    splits(run, range.start) ||
    splits(run, range.end);
  if (touched.some(isInTheWay)) return undefined;

  // A fix may move an interpolation, but only within its own literal.
  const spellings = new Map(
    runs.flatMap((run) =>
      run.literal === literal && run.spelling ? [[sql.slice(run.sql.start, run.sql.end), run.spelling]] : [],
    ),
  );
  const parts = text
    .split(/(\$\{[^{}]*\})/)
    .map((part, index) => (index % 2 ? spellings.get(part) : quoted(part, literals[literal])));
  if (parts.includes(undefined)) return undefined;
  const start = fileOffsetIn(touched[0], range.start, 'start');
  return {
    range: { start, end: fileOffsetIn(touched[touched.length - 1], range.end, 'end') },
    text: parts.join(''),
  };
}

function quoted(text: string, { escapes, forbidden, margin = '' }: Quoting): string | undefined {
  if (forbidden.some((part) => text.includes(part))) return undefined;
  const escaped = [...text].map((character) => escapes[character] ?? character).join('');
  return escaped.replace(/\n[ \t]*/g, (lineStart) =>
    lineStart.startsWith(margin, 1) ? lineStart : `\n${margin}${lineStart.slice(1)}`,
  );
}
