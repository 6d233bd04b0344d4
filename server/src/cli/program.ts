import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { version } from '../../../package.json';
import { Refusal } from '../core/errors';
import { SEVERITIES, type Severity } from '../core/rule-codes';
import { count } from '../core/words';
import { addSettingFlags, collect, overridesOf, type SettingFlags } from './flags';
import { dieOnInterruption } from './interruption';
import { lint, LINT_FORMATS, type LintFlags } from './lint';
import type { Outcome } from './outcome';
import { profile, PROFILE_FORMATS, type ProfileFlags } from './profile';
import { review, REVIEW_FORMATS, type ReviewFlags } from './review';
import { Session, type SessionFlags } from './session';
import { note, showProgress } from './terminal';

export const EXIT = { done: 0, findings: 1, failed: 2 };

interface CommonFlags extends SessionFlags, SettingFlags {
  failOn?: Severity | 'never';
  strict?: boolean;
}

const FILES = 'SQL or source files, folders or globs; a leading ! leaves some out; - is standard input';
const CODE = 'a folder stands for its program source too, besides its .sql files';

/** Resolves to the exit code. */
export async function runProgram(args: string[], signal: AbortSignal): Promise<number> {
  let exitCode = EXIT.done;
  const run = async (flags: CommonFlags, work: (session: Session) => Promise<Outcome>): Promise<void> => {
    const session = new Session(flags, await overridesOf(flags), signal);
    try {
      exitCode = exitCodeOf(await work(session), flags);
    } finally {
      showProgress('');
      await session.close();
    }
  };

  const program = new Command('jedi-sql')
    .description('Find what is true of your joins in your own data, on SQLite and MySQL.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text) => note(usageProblem(text)) });

  databaseCommand(program, 'profile', PROFILE_FORMATS)
    .description('show the rows, cardinality and dependencies of each join')
    .argument('[files...]', FILES)
    .option('--code', CODE)
    .option('--table <name>', 'profile this table; may be repeated', collect)
    .option('--all', 'list every minimal dependency, and lift the time limit')
    .action((files: string[], flags: CommonFlags & ProfileFlags) =>
      run(flags, (session) => profile(session, files, flags)),
    );

  databaseCommand(program, 'lint', LINT_FORMATS)
    .description('check queries against the data')
    .argument('[files...]', FILES)
    .option('--code', CODE)
    .addOption(failOnOption())
    .action((files: string[], flags: CommonFlags & LintFlags) =>
      run(flags, (session) => lint(session, files, flags)),
    );

  databaseCommand(program, 'review', REVIEW_FORMATS)
    .description('review how well a schema is normalized')
    .option('--table <name>', 'review only this table; may be repeated', collect)
    .addOption(failOnOption())
    .action((flags: CommonFlags & ReviewFlags) => run(flags, (session) => review(session, flags)));

  program.commands.forEach(addSettingFlags);

  program
    .command('lsp')
    .description('run the language server')
    .option('--stdio', 'speak on standard input and output (the default)')
    .addOption(new Option('--clientProcessId <id>').hideHelp())
    .action(startLanguageServer);

  await program.parseAsync(args, { from: 'user' });
  return exitCode;
}

function databaseCommand(program: Command, name: string, formats: readonly string[]): Command {
  return program
    .command(name)
    .option('--db <database>', 'a SQLite file, a mysql:// URL, a .env file or a configured name')
    .addOption(
      new Option('--schema <path>', 'a file or folder of DDL or migrations, in place of a database')
        .argParser<string[]>(collect)
        .conflicts('db'),
    )
    .addOption(new Option('--dialect <name>', 'what the schema is written for').choices(['sqlite', 'mysql']))
    .option('--config <file>', 'the project file, in place of the nearest jedi-sql.json')
    .option('--no-config', 'use no project file')
    .addOption(new Option('--format <format>', 'the form of the output').choices(formats).default('text'))
    .option('--strict', 'exit with 2 if anything is skipped or partial');
}

function failOnOption(): Option {
  return new Option('--fail-on <severity>', 'exit with 1 for findings of this severity or above')
    .choices([...SEVERITIES, 'never'])
    .default('warning');
}

function exitCodeOf(
  { findings, incomplete, failure }: Outcome,
  { failOn = 'never', strict }: CommonFlags,
): number {
  if (failure) throw new Refusal(failure);
  if (strict && incomplete > 0) {
    throw new Refusal(`${count(incomplete, 'result is', 'results are')} skipped or partial (--strict)`);
  }
  const failing = failOn === 'never' ? [] : SEVERITIES.slice(0, SEVERITIES.indexOf(failOn) + 1);
  return findings.some(({ severity }) => failing.includes(severity)) ? EXIT.findings : EXIT.done;
}

/** An unknown option is named without its value, which may be a password as in mysql's -pSECRET. */
function usageProblem(text: string): string {
  return text
    .replace(/^error: /, '')
    .replace(/^(unknown option '(?:--[^=']*|-.)).*'/, "$1'")
    .trim()
    .replaceAll('\n', ' ');
}

/** The server is a bundle of its own, so that the other commands never have to load it. */
function startLanguageServer(): void {
  dieOnInterruption();
  process.removeAllListeners('uncaughtException');
  createRequire(__filename)('./server.js');
}
