import { URI } from 'vscode-uri';
import type { Syntax } from '../../core/catalog';
import type { Range } from '../../core/range';
import { isMigrationOf, isReplayed, type SchemaProblem } from '../../core/replayed';
import type { Statement } from '../../core/statement';
import { count } from '../../core/words';
import { extentInFile, offsetInStatement } from '../../sql/placement';
import { linkByName, linkOfFile, type Link, type LinkContext } from '../connections/link';
import type { Scope } from '../connections/workspace';
import { inSlices } from '../work/timing';
import type { Analysis, Subject } from './analysis';
import { LONGEST_STATEMENT } from './read-queries';

/** One version of a file: its statements, each with its connection and what is known about it. */
export interface Layout {
  version: number;
  scope: Scope;
  /** In the order of the text. */
  entries: Entry[];
  /** By the name in a `connection` directive; undefined for statements under none. */
  links: Map<string | undefined, Link>;
  /** A migration speaks of an earlier schema. */
  isMigration?: boolean;
  /** Its statements that a schema could not replay, as it was last saved. */
  schemaProblems?: SchemaProblem[];
  /** Why the file as a whole is passed over. */
  problem?: string;
}

export interface Entry {
  statement: Statement;
  link: Link;
  /** Absent for a statement that is too long. */
  analysis?: Analysis;
  /** Tells the file's statements apart, equal ones too, and lasts while the text does. */
  id: string;
}

export interface LayoutSource extends LinkContext {
  version: number;
  /** How to read the file until its connection says better. */
  syntax: Syntax;
  read(syntax: Syntax): Promise<Statement[]>;
  hold(subject: Subject): Analysis;
}

export const TOO_LONG = `the editor passes over statements of more than ${count(LONGEST_STATEMENT, 'character')}; the command line reads them`;

/** The dialect decides how the text splits, and the text decides the dialect, so it may be read twice. */
export async function layOut(source: LayoutSource): Promise<Layout> {
  const { scope, version } = source;
  const { settings } = scope;
  const guessed = await source.read(source.syntax);
  const links = new Map<string | undefined, Link>();
  for (const name of guessed.length > 0
    ? new Set(guessed.map(({ connection }) => connection))
    : [undefined]) {
    const unnamed = (): Statement[] => guessed.filter(({ connection }) => connection === undefined);
    links.set(name, name === undefined ? await linkOfFile(unnamed(), source) : linkByName(name, source));
  }

  const entries: Entry[] = [];
  const repeats = new Map<Analysis, number>();
  for (const [name, link] of links) {
    const syntax = syntaxOf(link) ?? source.syntax;
    const statements = (await source.read(syntax)).filter(({ connection }) => connection === name);
    const session = link.session?.barrier ? undefined : link.session;
    for await (const statement of inSlices(statements)) {
      if (statement.text.length > LONGEST_STATEMENT) {
        entries.push({ statement, link, id: '' });
        continue;
      }
      const analysis = source.hold({ statement, syntax, settings, session });
      repeats.set(analysis, (repeats.get(analysis) ?? 0) + 1);
      entries.push({ statement, link, analysis, id: `${analysis.id}.${repeats.get(analysis)}` });
    }
  }
  entries.sort((a, b) => a.statement.start - b.statement.start);
  const { fsPath } = URI.parse(source.uri);
  const isMigration = [...links.values()].some(({ session }) => isMigrationOf(session?.catalog, fsPath));
  const schemaProblems = scope.definitions.flatMap(({ id }) => {
    const catalog = source.connections.find(id)?.catalog;
    return catalog && isReplayed(catalog)
      ? catalog.problems.filter(({ place }) => place.file === fsPath)
      : [];
  });
  return { version, scope, entries, links, isMigration, schemaProblems };
}

export function syntaxOf({ session }: Link): Syntax | undefined {
  return session && (session.catalog?.syntax ?? { dialect: session.definition.dialect });
}

/** The statements that overlap or touch the range. */
export function entriesIn({ entries }: Layout, { start, end }: Range): Entry[] {
  return entries.filter(({ statement }) => statement.start <= end && start <= extentInFile(statement).end);
}

export function entryAt(layout: Layout, offset: number): Entry | undefined {
  return entriesIn(layout, { start: offset, end: offset }).findLast(
    ({ statement }) => offsetInStatement(statement, offset) !== undefined,
  );
}

/** The last statement that begins at or before the offset. */
export function entryBefore({ entries }: Layout, offset: number): Entry | undefined {
  return entries.findLast(({ statement }) => statement.start <= offset);
}

/** Why nothing can be measured for the statement just now. */
export function obstacleOf({ session, problem }: Link): string | undefined {
  return problem ?? session?.barrier ?? session?.problem;
}

export function isOnRequest({ session }: Link): boolean {
  return session?.definition.entry.onRequest === true;
}
