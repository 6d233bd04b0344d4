// Usage: npm run bench -- --help
import fs from 'node:fs';
import path from 'node:path';
import { Command, Option } from 'commander';
import { messageOf } from '../server/src/core/errors';
import { builtInCase, type Case, JOINS } from './cases';
import { chartOf } from './chart';
import { compare, type Comparison, CONTENDERS } from './compare';
import { measureEditor } from './editor';
import { precisionOfSampling } from './experiments/sampling';
import { effectOfCoverage, effectOfStages, shareByStage } from './experiments/stages';
import { measureLogic } from './logic';
import { measureMigrations } from './migrations';
import { withPlan } from './plan-case';
import { measureSourceFiles } from './source-files';
import { printComparison } from './tables';

interface Flags {
  case?: string[];
  db?: string;
  from?: string;
  scale: number;
  only: string[];
  peer: string[];
  runs: number;
  timeout: number;
  mostJoinRows: number;
  chart?: string;
  editor?: boolean;
  experiments?: boolean;
  stages?: boolean;
  logic?: boolean;
  sourceFiles?: boolean;
  migrations?: boolean;
}

const FOLDER = path.resolve('.cache', 'bench');

const program = new Command('npm run bench --')
  .description('Measures whole processes, and checks that all find the same dependencies.')
  .argument('[flags...]', 'after a second --, more flags for jedi-sql profile')
  .addOption(new Option('--case <names...>', 'built-in joins (default: all)').choices(Object.keys(JOINS)))
  .option('--db <path or URL>', 'use this database instead of generated data')
  .option('--from <clause>', 'with --db: a FROM clause of your own, or the name of one table')
  .option('--scale <factor>', 'the size of generated data', Number, 1)
  .addOption(new Option('--only <contenders...>', 'what to run').choices(CONTENDERS).default(CONTENDERS))
  .option('--peer <commands...>', "outside programs: each reads {csv} and prints lines of 'a,b -> c'", [])
  .option('--runs <count>', 'report the median of so many runs', Number, 3)
  .option('--timeout <seconds>', 'for one run', Number, 60)
  .option('--most-join-rows <count>', 'never build a larger join', Number, 10_000_000)
  .option('--chart <file>', 'also write the times as SVG')
  .option('--editor', 'measure the language server instead (SQLite only)')
  .option('--experiments', "repeat the paper's experiments instead")
  .option('--stages', 'turn each stage of the method off in turn instead')
  .option('--logic', 'measure reasoning from constraints instead')
  .option('--source-files', 'measure finding SQL in program source instead')
  .option('--migrations', 'measure replaying migrations instead')
  .action(run);

async function run(profileFlags: string[], flags: Flags): Promise<void> {
  fs.mkdirSync(FOLDER, { recursive: true });
  if (flags.logic) console.log(measureLogic());
  if (flags.sourceFiles) console.log(await measureSourceFiles());
  if (flags.migrations) await measureMigrations();
  if (flags.logic || flags.sourceFiles || flags.migrations) return;

  const comparisons: Comparison[] = [];
  for (const join of casesOf(flags)) {
    if (flags.editor || flags.experiments || flags.stages) console.log(`\n## ${join.name}`);
    if (flags.editor) console.log(await measureEditor(join.database, `SELECT * FROM ${join.from}`));
    else if (flags.stages) await withPlan(join, effectOfStages);
    else if (flags.experiments) {
      await withPlan(join, async (plan, data) => {
        for (const experiment of [shareByStage, effectOfCoverage, precisionOfSampling])
          await experiment(plan, data);
      });
    } else {
      const options = {
        ...flags,
        contenders: flags.only,
        peers: flags.peer,
        flags: profileFlags,
        folder: FOLDER,
      };
      comparisons.push(await compare(join, options));
      if (!printComparison(comparisons.at(-1)!)) process.exitCode = 1;
    }
  }
  if (flags.chart) fs.writeFileSync(flags.chart, chartOf(comparisons));
}

function* casesOf({ case: names, db, from, scale }: Flags): Generator<Case> {
  if (from && db) yield { name: from, from, database: db };
  else if (from || (db && !names)) throw new Error('--db needs --from or --case, and --from needs --db');
  else for (const name of names ?? Object.keys(JOINS)) yield builtInCase(name, scale, FOLDER, db);
}

program.parseAsync().catch((error) => program.error(messageOf(error), { exitCode: 2 }));
