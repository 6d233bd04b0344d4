import type { Migration, SchemaReview, TableReview, Task } from '../core/review';
import { count } from '../core/words';
import { reviewDiagram } from './diagram';
import { escapeMarkdown, markdownBlock, markdownCode } from './escape';
import { diagramBlock, findingBlocks, section, table, type Blocks } from './markdown-blocks';
import type { Report } from './model';
import * as words from './review-wording';

export function reviewBlocks(review: SchemaReview, report: Report): Blocks {
  const { tasks = [] } = review;
  const overview = table(
    ['Table', 'Rows', 'Normal form', 'Keys', 'Redundant cells', 'Findings'],
    review.tables.map((each) => [
      escapeMarkdown(each.name),
      each.status === 'skipped' ? '' : count(each.rows),
      each.normalForm ?? each.status,
      each.keys.map((key) => `${markdownCode(key.columns.join(', '))} (${key.basis})`).join('; '),
      count(each.redundantCells),
      count(each.findings.length),
    ]),
  );
  return [
    `${words.reviewFacts(review)}.`,
    ...words.gapSentences(review).map((sentence) => `> ${escapeMarkdown(sentence)}`),
    ...(tasks.length > 0 ? ['## To do', tasks.map(taskItem).join('\n'), '## Tables'] : []),
    overview,
    diagramBlock(reviewDiagram(review)),
    ...review.tables.filter(words.needsAttention).flatMap((each) => tableBlocks(each, report)),
    ...tasks.flatMap(({ title, migration }) =>
      migration ? [`## ${escapeMarkdown(title)}`, ...migrationBlocks(migration)] : [],
    ),
  ];
}

function taskItem(task: Task, position: number): string {
  const facts = words.taskFacts(task);
  const isLeading = position < words.LEADING_TASKS;
  const title = isLeading ? `**${escapeMarkdown(task.title)}**` : escapeMarkdown(task.title);
  return `${position + 1}. ${title}${facts && ` (${facts})`}.${isLeading ? ` ${escapeMarkdown(task.summary)}` : ''}`;
}

function migrationBlocks(migration: Migration): Blocks {
  return [escapeMarkdown(words.migrationSentence(migration)), markdownBlock(migration.sql.trim(), 'sql')];
}

function tableBlocks(review: TableReview, report: Report): Blocks {
  const { name, obstacle, findings, migration } = review;
  return [
    `## ${escapeMarkdown(name)}`,
    escapeMarkdown(words.tableFacts(review)),
    escapeMarkdown(obstacle ?? ''),
    ...findingBlocks(findings, report),
    ...section('Migration', migration ? migrationBlocks(migration) : []),
  ];
}
