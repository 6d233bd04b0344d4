// Writes docs/rules.md from the rules' own manual entries.
import { DEFAULT_SEVERITY, RULE_CODES } from '../server/src/core/rule-codes';
import { RULES } from '../server/src/lint';
import type { Rule } from '../server/src/lint/rule';

const INTRODUCTION = `<!-- Generated from the rule files by \`npm run docs\`. Edit those instead. -->

# Rules

The rules run in the editor and in \`jedi-sql lint\`, on SQLite and MySQL. They judge a query by the declared
keys and by the data that is in the database now. What cannot be checked is skipped, never guessed.`;

const SILENCING = `## Silencing a finding

| Reach | How |
|---|---|
| One statement | \`-- jedi-sql ignore fan-out: the reason\`, in the statement or before it |
| One file | \`-- jedi-sql ignore-file fan-out, dropped-rows\` |
| One cause, in every file | An entry under \`ignore\` in the [project file](configuration.md) |
| A whole rule | \`"rules": { "fan-out": "off" }\` in the project file, which also sets severities |

The editor offers the first three as quick fixes.

When a join's condition is wrong or missing, findings about its effects, such as \`fan-out\` and \`dropped-rows\`,
are held back until it is corrected, or its rule is ignored or off.`;

export function ruleDocs(): string {
  const rules = RULE_CODES.flatMap((code) => RULES.filter((rule) => rule.code === code));
  return `${[INTRODUCTION, overview(rules), SILENCING, ...rules.map(section)].join('\n\n')}\n`;
}

function overview(rules: Rule[]): string {
  const rows = rules.map(
    ({ code, manual }) => `| [${code}](#${code}) | ${DEFAULT_SEVERITY[code]} | ${manual.summary} |`,
  );
  return ['| Rule | Default | Fires when |', '|---|---|---|', ...rows].join('\n');
}

function section({ code, manual }: Rule): string {
  return [
    `## ${code}`,
    manual.summary,
    ['```sql', manual.example, '```'].join('\n'),
    manual.details,
    'It stays silent in these cases:',
    manual.silent.map((sentence) => `- ${sentence}`).join('\n'),
    ...(manual.fix ? [`**Quick fix:** ${manual.fix}`] : []),
  ].join('\n\n');
}
