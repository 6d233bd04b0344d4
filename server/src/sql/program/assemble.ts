// Puts the SQL of some pieces together, and records where each stretch of it comes from.
import type { Range } from '../../core/range';
import type { Embedding, Run } from '../../core/statement';
import { constantNamed } from './constants';
import type { Program } from './grammars';
import type { Literal } from './literals';
import { type Piece, piecesOf } from './pieces';
import type { Spelling } from './styles';

const LONGEST_PLACEHOLDER = 60;
/** Constants that are made of constants could otherwise double at each level, or go round in a circle. */
const DEEPEST_CONSTANTS = 4;

export class Assembly {
  text = '';
  readonly embedding: Embedding = { runs: [], literals: [] };

  constructor(
    private readonly program: Program,
    private readonly depth = 0,
  ) {}

  addPieces(pieces: readonly Piece[]): this {
    for (const piece of pieces) {
      if (piece.kind === 'gap') this.addForeign(' ');
      else if (piece.kind === 'code') this.addCode(piece.range, this.written(piece.range));
      else this.addLiteral(piece.literal, piece.node.parent?.type === 'call_expression');
    }
    return this;
  }

  /** Text that the file does not have there. */
  addForeign(text: string, at = this.embedding.runs.at(-1)?.file.end ?? 0): void {
    this.add(text, { start: at, end: at }, { kind: 'foreign' });
  }

  addVerbatim(file: Range, literal?: number): void {
    this.add(this.written(file), file, { kind: 'verbatim', literal });
  }

  private addLiteral({ content, interpolations, style }: Literal, isTagged: boolean): void {
    const { spellings, ...quoting } = style;
    const literal = this.embedding.literals.push(quoting) - 1;
    let start = content.start;
    for (const range of interpolations) {
      this.addSpelled({ start, end: range.start }, spellings, literal);
      this.addInterpolation(range, literal, isTagged);
      start = range.end;
    }
    this.addSpelled({ start, end: content.end }, spellings, literal);
  }

  private addSpelled(range: Range, spellings: Spelling[], literal: number): void {
    let { start } = range;
    const any = new RegExp(spellings.map(({ pattern }) => `(${pattern.source})`).join('|') || '(?!)', 'g');
    for (const match of this.written(range).matchAll(any)) {
      const file = { start: range.start + match.index, end: range.start + match.index + match[0].length };
      const { value } = spellings[match.findLastIndex((group) => group !== undefined) - 1];
      this.addVerbatim({ start, end: file.start }, literal);
      if (value) this.add(value(match[0]), file, { kind: 'escape', literal });
      else if (/^\$|^\{[A-Za-z_]/.test(match[0])) this.addInterpolation(file, literal, false);
      // One that is filled by position must stay where it is.
      else this.add(placeholder(match[0]), file, { kind: 'foreign', literal });
      start = file.end;
    }
    this.addVerbatim({ start, end: range.end }, literal);
  }

  private addInterpolation(file: Range, literal: number, isTagged: boolean): void {
    const spelling = this.written(file);
    const code = spelling.replace(/^[$#]?\{+|\}+$/g, '').trim();
    const name = this.program.language === 'kotlin' ? code.replace(/^\$/, '') : code;
    const constant = this.constantText(name, file.start, isTagged);
    if (constant !== undefined) this.add(constant, file, { kind: 'foreign', literal });
    else this.add(placeholder(name), file, { kind: 'interpolation', literal, spelling });
  }

  private addCode(file: Range, code: string): void {
    this.add(this.constantText(code, file.start, false) ?? placeholder(code), file, { kind: 'foreign' });
  }

  /** A tag binds a plain string as a value, and so may a function that takes what follows an operator. */
  private constantText(name: string, at: number, isTagged: boolean): string | undefined {
    if (this.depth >= DEEPEST_CONSTANTS || /[=<>]\s*$/.test(this.text.slice(-20))) return undefined;
    let value = constantNamed(name, at, this.program);
    if (value && isTagged)
      value = value.type === 'call_expression' ? (value.lastNamedChild ?? undefined) : undefined;
    const pieces = value ? piecesOf(value, this.program) : [];
    if (!pieces.some(({ kind }) => kind === 'literal')) return undefined;
    return new Assembly(this.program, this.depth + 1).addPieces(pieces).text;
  }

  private add(text: string, file: Range, run: Omit<Run, 'sql' | 'file'>): void {
    if (text === '') return;
    const start = this.text.length;
    this.text += text;
    this.embedding.runs.push({ ...run, sql: { start, end: this.text.length }, file });
  }

  private written({ start, end }: Range): string {
    return this.program.text.slice(start, end);
  }
}

/** `${code}`, which reads as one token wherever it stands, even in a quote or a comment. */
function placeholder(code: string): string {
  const plain = code
    .replace(/^\{|\}$/g, '')
    .replace(/[{}'"`;\\]|\*\/|\s+/g, (mark) => (/\s/.test(mark) ? ' ' : '·'));
  return `\${${plain.length > LONGEST_PLACEHOLDER ? `${plain.slice(0, LONGEST_PLACEHOLDER)}…` : plain}}`;
}
