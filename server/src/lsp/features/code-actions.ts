import { CodeActionKind, Command } from 'vscode-languageserver';
import type { CodeAction, CodeActionParams, TextEdit } from 'vscode-languageserver';
import { PROJECT_FILE } from '../../config/project-file';
import type { StatementFinding } from '../../core/findings';
import { printable } from '../../report/escape';
import { offsetInStatement, rangeInFile } from '../../sql/placement';
import type { Context } from '../context';
import { findingsIn } from '../files/diagnostics';
import { stepAt } from '../files/join-sites';
import { knownProfile, refOf } from '../files/known';
import { entriesIn, isOnRequest, obstacleOf } from '../files/layout';
import { SERVER_COMMANDS } from '../protocol';
import { addDirective, addFileDirective, expectationOf, fitsInComment } from './directive-edits';
import * as offers from './offers';
import type { Spot } from './spot';

const MOST_STATEMENTS = 20;

export async function codeActions(
  params: CodeActionParams,
  context: Context,
): Promise<(CodeAction | Command)[]> {
  const file = context.files.find(params.textDocument.uri);
  if (!file) return [];
  const layout = await file.current();
  const selection = file.offsetsOf(params.range);
  const allFindings = findingsIn(layout);
  const actions = entriesIn(layout, selection)
    .slice(0, MOST_STATEMENTS)
    .flatMap((entry) => {
      const { statement } = entry;
      const spot = { file, layout, entry, offset: offsetInStatement(statement, selection.start) ?? -1 };
      const findings = allFindings[layout.entries.indexOf(entry)].filter(({ range }) => {
        const { start, end } = rangeInFile(statement, range);
        return start <= selection.end && selection.start <= end;
      });
      return [
        ...findings.flatMap((finding) => findingActions(spot, finding, params, context)),
        ...joinActions(spot, context),
      ];
    });

  const { only } = params.context;
  const seen = new Set<string>();
  const wanted = actions.filter(({ title, kind = '', edit, command }) => {
    const identity = JSON.stringify([title, edit, command]);
    const isWanted = !only || only.some((wanted) => kind === wanted || kind.startsWith(`${wanted}.`));
    return isWanted && !seen.has(identity) && seen.add(identity);
  });
  return context.peer.takesActionLiterals ? wanted : wanted.map(bareCommand);
}

function bareCommand({ title, command, edit }: CodeAction): Command {
  return command ? { ...command, title } : Command.create(title, SERVER_COMMANDS.applyEdit, edit);
}

function findingActions(
  spot: Spot,
  finding: StatementFinding,
  params: CodeActionParams,
  context: Context,
): CodeAction[] {
  const { file, entry } = spot;
  const { code, subject, message, evidenceSql: sql, expectation } = finding;
  const connection = entry.link.session?.definition.id ?? '';
  const actions = finding.fixes.flatMap(({ title, edits }) =>
    editActions(spot, title, file.editsOf(entry, edits)),
  );
  if (sql) {
    const command = offers.showRows({ connection, sql, title: message }, context.peer);
    actions.push({ title: `Show the rows behind ${code}, and their SQL`, command });
  }
  if (expectation) actions.push(...pinActions(spot, expectation));
  actions.push(
    ...editActions(spot, `Ignore ${code} in this statement`, addDirective(file, entry, `ignore ${code}`)),
    ...editActions(spot, `Ignore ${code} in this file`, addFileDirective(file, entry, `ignore-file ${code}`)),
  );
  if (context.workspace.projectFileFor(file.uri)) {
    const title = `Ignore this ${code} for good, in ${PROJECT_FILE}`;
    actions.push({
      title,
      command: Command.create(title, SERVER_COMMANDS.dismiss, { uri: file.uri, code, subject }),
    });
  }
  const diagnostics = params.context.diagnostics.filter(
    (diagnostic) => diagnostic.code === code && diagnostic.message === printable(message),
  );
  return actions.map((action) => ({ ...action, kind: CodeActionKind.QuickFix, diagnostics }));
}

/** On a join's keyword: pins for its leading dependencies, and what the hover's links do in VS Code. */
function joinActions(spot: Spot, { peer }: Context): CodeAction[] {
  const { file, layout, entry, offset } = spot;
  const { link } = entry;
  const found = stepAt(entry.analysis?.joins ?? [], offset);
  if (!found) return [];
  const asActions = (commands: Command[]): CodeAction[] =>
    peer.isExtended
      ? []
      : commands.map((command) => ({ title: `JEDI: ${printable(command.title)}`, command }));
  if (obstacleOf(link) || !link.session)
    return asActions(offers.remedies(link, file.uri, layout.scope, peer));
  if (found.join.problem) return [];

  const { id, dialect } = link.session.definition;
  const target = refOf(file.uri, entry, found.step);
  // An expectation is about the whole join of a query block.
  const known = found.join.target.semiJoin === undefined ? knownProfile(entry, found.join) : undefined;
  const profile = known?.profile.verified && !known.isOutdated ? known.profile : undefined;
  const pins = profile?.highlights
    .filter(({ kind }) => kind === 'dependency')
    .flatMap((highlight) => pinActions(spot, expectationOf(profile, highlight, dialect)));
  const commands = [
    ...(isOnRequest(link) ? [offers.analyse(target)] : []),
    offers.showAll(target, peer),
    offers.refresh(id),
  ];
  return [...(pins ?? []), ...asActions(commands)];
}

function pinActions(spot: Spot, expectation: string): CodeAction[] {
  const { file, entry } = spot;
  const directive = `expect ${expectation}`;
  if (!fitsInComment(directive) || entry.statement.text.includes(directive)) return [];
  const actions = editActions(
    spot,
    `Pin as an expectation: ${expectation}`,
    addDirective(file, entry, directive),
  );
  return actions.map((action) => ({ ...action, kind: CodeActionKind.RefactorRewrite }));
}

function editActions({ file }: Spot, title: string, edits: TextEdit[] | undefined): CodeAction[] {
  return edits ? [{ title: printable(title), edit: { changes: { [file.uri]: edits } } }] : [];
}
