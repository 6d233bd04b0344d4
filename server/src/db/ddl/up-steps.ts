// What a migration tool would run of a file. The rest is blanked, so that every offset stays.

/** The marks of goose, dbmate, sql-migrate, tern, Play and node-sqlite. */
const DIRECTION =
  /^[ \t]*(?:--+|#)[ \t-]*(?:(?:\+goose[ \t]+|\+migrate[ \t]+|migrate:[ \t]*)(up|down)\b|!(up|down)s\b|(up|down)[ \t]*$|(create above \/ drop below))/gim;
/** Drizzle's and goose's marks end a statement whether or not a semicolon does. */
const BREAK = /-->[ \t]*statement-breakpoint|^[ \t]*--[ \t]*\+(?:goose|migrate)[ \t]+StatementEnd.*/gim;
/** Drizzle writes the schema of an existing database as one comment. */
const INTROSPECTED = /^(-- Current sql file was generated after introspecting[^]*?)\/\*([^]*)\*\/\s*$/;

export function upSteps(text: string, file: string): string {
  const kept = /\.sqm?$/i.test(file) ? text.replace(/^[ \t]*import\s+[\w.`*]+\s*;/gm, blank) : text;
  return withoutDownSections(kept)
    .replace(INTROSPECTED, '$1  $2')
    .replace(BREAK, (mark) => `;${blank(mark.slice(1))}`);
}

function withoutDownSections(text: string): string {
  const found = [...text.matchAll(DIRECTION)];
  // A comment that says only "down" is a mark only in a file that has its counterpart.
  const hasBareUp = found.some((mark) => mark[3]?.toLowerCase() === 'up');
  const marks = found
    .filter((mark) => hasBareUp || !mark[3])
    .map((mark) => ({
      at: mark.index,
      isUp: (mark[1] ?? mark[2] ?? mark[3])?.toLowerCase() === 'up',
    }));
  return marks.reduce((kept, { at, isUp }, index) => {
    const end = marks[index + 1]?.at ?? text.length;
    return isUp ? kept : kept.slice(0, at) + blank(text.slice(at, end)) + kept.slice(end);
  }, text);
}

function blank(text: string): string {
  return text.replace(/[^\r\n]/g, ' ');
}
