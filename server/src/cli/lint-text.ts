import { count } from '../core/words';
import { printable } from '../report/escape';
import { certaintyOf, type Diagnostic, type LintReport, type Place } from './lint-formats';
import { outputWidth, styled } from './terminal';
import { paragraph, SEVERITY_STYLES, severitySummary, widthOf } from './text-layout';

/** What was not checked comes first, so that no silence passes for approval. */
export function* lintLines(report: LintReport): Iterable<string> {
  const { diagnostics, skipped } = report;
  for (const { place, reason } of skipped) yield `${placeText(place)}: not checked: ${printable(reason)}`;
  if (skipped.length > 0) yield '';
  for (const diagnostic of diagnostics) {
    const { place, severity, code, message, fixes } = diagnostic;
    yield `${placeText(place)}: ${styled(SEVERITY_STYLES[severity], severity)}: ${styled('bold', code)}`;
    yield* excerptLines(diagnostic);
    yield* paragraph('  ', message);
    for (const certainty of certaintyOf(diagnostic)) yield* paragraph('  ', certainty, 'dim');
    for (const fix of fixes) yield* paragraph('  ', `Quick fix in the editor: ${fix.title}`, 'dim');
    yield '';
  }
  yield summaryOf(report);
}

function summaryOf({ files, checked, diagnostics, skipped, failure }: LintReport): string {
  const where = `in ${count(files, 'file')}`;
  if (failure) return `Nothing was checked ${where}.`;
  const unchecked = skipped.length > 0 ? `${count(skipped.length, 'part')} not checked. ` : '';
  if (diagnostics.length > 0) return `${unchecked}${severitySummary(diagnostics)} ${where}.`;
  if (checked === 0) return `No queries to check ${where}.`;
  if (!unchecked) return `No findings ${where}.`;
  return `${unchecked}${count(checked, 'statement')} checked with no finding, ${where}.`;
}

function placeText({ file, line, column }: Place): string {
  return printable(`${file}:${line}:${column}`);
}

function excerptLines({ excerpt, severity }: Diagnostic): string[] {
  const [before, marked, after] = excerpt.map((part) => printable(part.replaceAll('\t', ' ')));
  const room = Math.max(Math.min(outputWidth(), 120) - 6 - widthOf(before), 16);
  const shown = (marked + after).length > room ? `${(marked + after).slice(0, room)}…` : marked + after;
  const underline = '~'.repeat(Math.max(widthOf(marked.slice(0, room)), 1));
  return [
    `    ${before}${shown}`.trimEnd(),
    `    ${' '.repeat(widthOf(before))}${styled(SEVERITY_STYLES[severity], underline)}`,
  ];
}
