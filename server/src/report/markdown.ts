import { ORIGINS, type Profile } from '../core/profile';
import { count } from '../core/words';
import { profileDiagram } from './diagram';
import { escapeMarkdown, markdownBlock, markdownCode, markdownOf } from './escape';
import {
  diagramBlock,
  findingBlocks,
  highlightList,
  list,
  section,
  table,
  type Blocks,
} from './markdown-blocks';
import { guaranteeSentence, wholeJoinSentences } from './meaning-wording';
import type { Report, ReportedProfile } from './model';
import { reviewBlocks } from './review-markdown';
import * as words from './wording';

export function markdownReport(report: Report): string {
  const blocks = [
    `# ${escapeMarkdown(report.title)}`,
    report.database ? `Database: ${markdownCode(report.database)}` : '',
    ...report.profiles.flatMap((entry) => profileBlocks(entry, report)),
    ...(report.review ? reviewBlocks(report.review, report) : []),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

function profileBlocks(
  { title, file, line, sql, profile, findings }: ReportedProfile,
  report: Report,
): Blocks {
  const opening = [
    `## ${escapeMarkdown(title)}`,
    file ? markdownCode(line ? `${file}:${line}` : file) : '',
    sql ? markdownBlock(sql.trim(), 'sql') : '',
    ...words.caveats(profile).map((caveat) => `> ${escapeMarkdown(caveat)}`),
  ];
  const found = findingBlocks(findings ?? [], report);
  if (profile.status === 'skipped') return [...opening, ...found];
  return [
    ...opening,
    ...wholeJoinSentences(profile).map(escapeMarkdown),
    list(
      profile.steps.map((step) => {
        const guarantee = guaranteeSentence(profile, step);
        return markdownOf([...words.stepHeadline(profile, step), guarantee ? `. ${guarantee}` : '']);
      }),
    ),
    diagramBlock(profileDiagram(profile)),
    ...section('Findings', found),
    '### Dependencies that matter',
    highlightList(profile.highlights),
    `${words.shownSentence(profile)}.`,
    ...section('Approximate dependencies', [
      list(profile.approximate.map((dependency) => markdownOf(words.approximateLine(profile, dependency)))),
    ]),
    ...section('Origins and stages', costBlocks(profile)),
    ...section('All dependencies', [
      table(
        ['Dependency', 'Origin'],
        profile.dependencies.map((each) => [
          markdownCode(words.dependencyText(profile.columns, each)),
          each.origin,
        ]),
      ),
    ]),
  ];
}

function costBlocks({ countByOrigin, stages }: Profile): Blocks {
  return [
    table(
      ['Origin', 'Dependencies', 'Meaning'],
      ORIGINS.map((origin) => [origin, count(countByOrigin[origin]), words.ORIGIN_WORDS[origin].meaning]),
    ),
    table(
      ['Stage', 'Time'],
      stages.map((cost) => [
        words.STAGE_WORDS[cost.stage],
        escapeMarkdown(words.duration(cost.milliseconds)),
      ]),
    ),
  ];
}
