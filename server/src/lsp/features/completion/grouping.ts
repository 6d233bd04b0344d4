// After GROUP BY, the keys that the select list needs.
import { CompletionItemKind } from 'vscode-languageserver';
import { listed } from '../../../core/words';
import { fewestThatIdentify } from '../../../logic/keys';
import { meaningOfJoin, type Determined } from '../../../logic/meaning';
import { rowName } from '../../../report/meaning-wording';
import type { Expression } from '../../../sql/ast';
import type { Source, SourceColumn } from '../../../sql/blocks';
import { childrenOf, columnsIn, isAggregate } from '../../../sql/expressions';
import { findNamed, titleOfSource } from '../../../sql/names';
import { PLACEHOLDER, type Caret } from './caret';
import type { Style } from './style';
import type { Suggestion } from './suggestion';

interface Key {
  term: Expression | SourceColumn;
  text: string;
}

export function groupingKeys({ blocks: [block], resolved }: Caret, style: Style): Suggestion[] {
  const { statement, catalog } = resolved;
  const meaning = meaningOfJoin(block.from, block.sources, catalog);
  const ofColumn = (column: SourceColumn): Key => ({
    term: column,
    text:
      block.sources.length > 1 || column.source.aliasRange ? style.column(column) : style.name(column.name),
  });
  const selected = block.select.flatMap(({ expression, fromStar, range, alias }): Key[] => {
    if (fromStar) return columnsIn(expression).map(ofColumn);
    // An expression's own range leaves out the parentheses at its ends.
    const written = statement.text.slice(range.start, range.end);
    const tail = /\s*(?:\bas\s*)?(?:"[^"]*"|`[^`]*`|'[^']*'|\[[^\]]*\]|[\p{L}\d_$]+)$/iu;
    const text = alias === undefined ? written : written.replace(tail, '');
    if (!hasAggregate(expression))
      return columnsIn(expression).length > 0 ? [{ term: expression, text }] : [];
    return looseColumns(expression).map(ofColumn);
  });
  if (selected.length === 0 || selected.some(({ text }) => text.includes(PLACEHOLDER))) return [];

  const determinedBy = (keys: readonly Key[]): Determined =>
    meaning.determinedBy(keys.map(({ term }) => term));
  const fewest = (keys: readonly Key[]): Key[] =>
    keys.reduceRight(
      (kept, key) => {
        const rest = kept.filter((other) => other !== key);
        return rest.length > 0 && determinedBy(rest).has(key.term) ? rest : kept;
      },
      [...keys],
    );
  const sources = new Set(
    selected.flatMap(({ term }) => ('kind' in term ? columnsIn(term) : [term])).map(({ source }) => source),
  );
  const primaryKeys = [...sources].flatMap(primaryKeyOf).map(ofColumn);
  // MariaDB's ONLY_FULL_GROUP_BY takes no account of keys.
  const wantsAll = catalog.server === 'mariadb' && catalog.onlyFullGroupBy;
  const isNew = ({ term }: Key): boolean => !determinedBy(selected).has(term);
  const byRow = wantsAll
    ? [...primaryKeys.filter(isNew), ...selected]
    : fewest([...primaryKeys, ...selected]);
  const choices = [
    wantsAll ? selected : fewest(selected),
    ...(determinedBy(byRow).isKey ? [] : [byRow]),
    selected,
  ];

  return choices.map((keys) => {
    const text = [...new Set(keys.map((key) => key.text))].join(', ');
    const determined = determinedBy(keys);
    const whole = [...sources].filter((source) => determined.has(source));
    const subjects = fewestThatIdentify(whole, (some) => whole.every(meaning.determinedBy(some).has));
    const isWhole = subjects.length > 0 && keys.every(({ term }) => meaning.determinedBy(subjects).has(term));
    const effect = isWhole
      ? `one group for each ${listed(subjects.map(titleOfSource).map(rowName))}`
      : 'by value';
    return { name: text, text, effect, kind: CompletionItemKind.Reference };
  });
}

function primaryKeyOf({ table, columns }: Source): SourceColumn[] {
  return (table?.primaryKey ?? []).flatMap((name) => findNamed(columns, name) ?? []);
}

function hasAggregate(expression: Expression): boolean {
  const isWindow = expression.kind === 'call' && expression.over !== undefined;
  return isWindow || isAggregate(expression) || childrenOf(expression).some(hasAggregate);
}

/** The columns that stand outside its aggregates. */
function looseColumns(expression: Expression): SourceColumn[] {
  if (isAggregate(expression)) return [];
  return expression.kind === 'column' ? columnsIn(expression) : childrenOf(expression).flatMap(looseColumns);
}
