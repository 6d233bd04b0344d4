// The wording of ranked lines.
import type { Highlight, Origin } from '../core/profile';
import { count, type Prose } from '../core/words';
import { hasDrifted, type Copy } from './copies';
import type { Supported } from './supported';

export type Naming = (position: number) => string;

type RankedDependency = Pick<Supported, 'lhs' | 'direct' | 'repeatedGroups'> & { origin: Origin };

export const MOST_LINES = 7;
const NAMES_IN_A_LINE = 3;

/** One line for a link's exact copies and one for its drifted ones, with positions as `name` takes them. */
export function copyLines(copies: readonly Copy[], parent: string, name: Naming): Highlight[] {
  return (['copy', 'drift'] as const).flatMap((kind) => {
    const pairs = copies.filter((pair) => hasDrifted(pair) === (kind === 'drift'));
    if (pairs.length === 0) return [];
    const [{ copy, original, rows, exceptions, parents }] = pairs;
    const statement: Prose = [
      kind === 'copy' ? 'Copied: ' : 'Drifted: ',
      { code: name(copy) },
      kind === 'copy' ? ' always equals ' : ' nearly always equals ',
      { code: name(original) },
      ...(pairs.length > 1 ? [` (and ${count(pairs.length - 1, 'more column')})`] : []),
    ];
    const evidence =
      kind === 'copy'
        ? `${count(rows, 'row')}, referring to ${count(parents, 'row')} of ${parent}`
        : `${count(exceptions)} of ${count(rows, 'row')} ${exceptions === 1 ? 'differs' : 'differ'}`;
    const [lhs, rhs] = [pairs.map((pair) => pair.original), pairs.map((pair) => pair.copy)];
    return [{ kind, lhs, rhs, basis: 'observed', statement, evidence }];
  });
}

/** `tables` are those that the dependency's columns come from; none when there is no join. */
export function dependencyLine(
  { lhs, direct, repeatedGroups, origin }: RankedDependency,
  tables: readonly string[],
  name: Naming,
): Highlight {
  const places: Partial<Record<Origin, string>> = {
    preserved: ` holds in ${tables[0]} alone`,
    upstaged: ` holds only in the rows of ${tables[0]} that the join keeps`,
  };
  return {
    kind: 'dependency',
    lhs,
    rhs: direct,
    origin,
    basis: 'observed',
    statement: [
      { code: `${lhs.map(name).join(', ')} → ${abridged(direct.map(name))}` },
      ...(tables.length > 0 ? [places[origin] ?? ' holds across the join'] : []),
    ],
    evidence: `${tables.length > 1 ? 'at least ' : ''}${count(repeatedGroups, 'repeated group')}`,
  };
}

export function keyLine(key: number[], table: string, joined: boolean, name: Naming): Highlight {
  return {
    kind: 'key',
    lhs: key,
    rhs: [],
    basis: 'declared',
    statement: [
      { code: key.map(name).join(', ') },
      ` ${key.length > 1 ? 'determine' : 'determines'} every column`,
    ],
    evidence: joined ? `a key of ${table}, whose rows the join does not repeat` : `a key of ${table}`,
  };
}

export function constantLine(constants: number[], origin: Origin, rows: number, name: Naming): Highlight {
  const amount = constants.length > NAMES_IN_A_LINE ? `${count(constants.length, 'column')}, ` : '';
  return {
    kind: 'constant',
    lhs: [],
    rhs: constants,
    origin,
    basis: 'observed',
    statement: [
      origin === 'upstaged' ? 'Constant only in this join: ' : 'Constant: ',
      { code: abridged(constants.map(name)) },
    ],
    evidence: `${amount}the same in all ${count(rows, 'row')}`,
  };
}

function abridged(names: readonly string[]): string {
  return (names.length > NAMES_IN_A_LINE ? [...names.slice(0, NAMES_IN_A_LINE - 1), '…'] : names).join(', ');
}
