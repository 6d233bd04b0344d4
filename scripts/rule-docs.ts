// Writes docs/rules.md from the rules' own manual entries.
import { sumOf } from '../server/src/core/collections';
import { DEFAULT_SEVERITY, RULE_CODES, type RuleCode } from '../server/src/core/rule-codes';
import { RULES } from '../server/src/lint';
import type { Rule } from '../server/src/lint/rule';

const INTRODUCTION = `<!-- Generated from the rule files by \`npm run docs\`. Edit those instead. -->

# Rules

The rules run in the editor and in \`jedi-sql lint\`, on SQLite and MySQL. They judge a query by the declared
keys and by the data that is in the database now. What cannot be checked is listed as skipped, never guessed.`;

const JUDGING = `## How a query is judged

A rule first asks what the declared constraints prove. If they leave the mistake open, it puts an aggregate query to
the database. Each finding has a \`certainty\`:

| Certainty | Meaning | Wording |
|---|---|---|
| \`proved\` | It follows from the constraints and the query's text, whatever the rows. | "No row can pass" |
| \`observed\` | It shows in the rows that are there now. | "This gives 410" |
| \`possible\` | The constraints allow it, and there are no rows to ask. | "By the declared keys, the join can repeat" |

**Without rows**, because a table is empty or only a schema is known, a possible mistake is reported only along a
declared one-to-many reference. It is an information where a filter may leave one child for each parent. Rules about
values, such as \`near-miss\`, \`empty-join\` and the schema rules, have nothing to say then.

**Parameters.** No warning rests on a guess at their values. \`column = ?\` counts as one value, whichever it is. A bound
such as \`placed > ?\`, or a list, lets any rows pass. Under any other unknown filter, only rows that agree on its
columns are compared. The clock is read as now, in UTC. Where a template or the program may add a clause, the rules about
the result are skipped.

**Large joins.** Up to 500,000 rows, a message gives exact figures. Of a larger join, the first 100,000 rows are tried
first, and a message that rests on them says "at least". A join of small tables that is too large to list is judged by
counts of matching keys. The schema rules read their tables into memory, and are skipped where those do not fit.

**One cause gives one finding.** When a join's condition is wrong or missing, findings about its effects, such as
\`fan-out\`, are held back until it is corrected, or its rule is ignored or off. A schema finding appears only on a query
that uses one of its columns, and once in a file.`;

/** Warnings on the gold queries, and how many of them are true. */
const GOLD_WARNINGS: Partial<Record<RuleCode, [number, number]>> = {
  'near-miss': [48, 48],
  'text-as-number': [30, 30],
  'ambiguous-group-by': [11, 11],
  'cartesian-product': [11, 11],
  'empty-join': [11, 11],
  'single-row-groups': [7, 7],
  'fan-out': [4, 2],
  'merged-groups': [2, 2],
  'unknown-name': [2, 2],
  'wrong-key': [2, 2],
};

const ACCURACY = `## Accuracy

Measured on [Spider](https://yale-lily.github.io/spider) (Yu et al., 2018) with the default settings, one statement
at a time against its own database. The table has every warning on 5,166 of its gold queries. Each was read and judged
by a model, so the precision is model-labelled. A warning is true if its fact holds and the query would be better for
heeding it. The other rules give no warning there. The two false ones sum a course's credits over its classes, on
purpose.`;

const PREDICTIONS = `Of 4,440 queries that text-to-SQL systems wrote for Spider, 1,191 give another result than the gold query, and
326 (27.4%) of those get a warning. So do 54 (1.8%) of the 2,960 others outside \`flight_2\`, whose keys have stray spaces. Most
of these repeat a mistake of the gold query, such as comparing numbers as text.`;

const SILENCING = `## Silencing a finding

| Reach | How |
|---|---|
| One statement | \`-- jedi-sql ignore fan-out: the reason\`, in the statement or before it |
| One file | \`-- jedi-sql ignore-file fan-out, dropped-rows\` |
| One cause, in every file | An entry under \`ignore\` in the [project file](configuration.md) |
| A whole rule | \`"rules": { "fan-out": "off" }\` in the project file, which also sets severities |

The editor offers the first three as quick fixes.`;

export function ruleDocs(): string {
  const rules = RULE_CODES.flatMap((code) => RULES.filter((rule) => rule.code === code));
  return `${[INTRODUCTION, overview(rules), JUDGING, SILENCING, accuracy(), ...rules.map(section)].join('\n\n')}\n`;
}

function overview(rules: Rule[]): string {
  const rows = rules.map(
    ({ code, manual }) => `| [${code}](#${code}) | ${DEFAULT_SEVERITY[code]} | ${manual.summary} |`,
  );
  return ['| Rule | Default | Fires when |', '|---|---|---|', ...rows].join('\n');
}

function accuracy(): string {
  const figures = Object.entries(GOLD_WARNINGS);
  const total = [0, 1].map((position) => sumOf(figures, ([, counts]) => counts[position]));
  const rows = [...figures, ['All', total] as const].map(
    ([code, [all, right]]) => `| ${code} | ${all} | ${right} | ${Math.round((100 * right) / all)}% |`,
  );
  const table = ['| Rule | Warnings | True | Precision |', '|---|---|---|---|', ...rows].join('\n');
  return [ACCURACY, table, PREDICTIONS].join('\n\n');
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
