// How well the groups of a left side agree on a column, and in what way they fail to.
import type { Column } from '../../fd/codes';
import { groupRows, type Groups } from '../../rank/row-groups';

export interface Clusters extends Groups {
  /** The grouped rows, one group after another. */
  members: Int32Array;
  repeatedGroups: number;
  /** The rows in those groups. */
  repeatedRows: number;
}

export function clusterRows(columns: readonly Column[], rows: Int32Array): Clusters {
  const groups = groupRows(columns, rows);
  const { ids, sizes } = groups;
  const next = new Int32Array(sizes.length);
  let singles = 0;
  for (let group = 0, start = 0; group < sizes.length; start += sizes[group++]) {
    next[group] = start;
    if (sizes[group] === 1) singles++;
  }
  const members = new Int32Array(groups.rows);
  for (let i = 0; i < rows.length; i++) if (ids[i] >= 0) members[next[ids[i]]++] = rows[i];
  return { ...groups, members, repeatedGroups: sizes.length - singles, repeatedRows: groups.rows - singles };
}

export interface Fit {
  /** By group: a row with the group's usual value, and how many rows have that value. */
  usual: Pick<Groups, 'firstRows' | 'sizes'>;
  /** The rows with another value than the usual one of their group. */
  exceptions: number;
  brokenGroups: number;
  /** The same, where a group counts by the share of its repeats that are exceptions. */
  brokenShares: number;
  /** Exceptions whose value is the usual one of another group. A typo or a missing value is not. */
  mixUps: number;
  /** Groups in which a second value is too common for a slip. */
  splitGroups: number;
}

const SPLITS = [
  { rows: 3, share: 0.2 },
  { rows: 6, share: 0.1 },
];

/** NULL is a value like any other. `blank` is the code of the empty string. */
export function fitOf({ codes, size }: Column, clusters: Clusters, blank = 0): Fit {
  const { members, sizes, firstRows } = clusters;
  const fit: Fit = {
    usual: clusters,
    exceptions: 0,
    brokenGroups: 0,
    brokenShares: 0,
    mixUps: 0,
    splitGroups: 0,
  };
  let counts: Int32Array | undefined;
  let strayed: Int32Array | undefined;
  for (let group = 0, start = 0; group < sizes.length; start += sizes[group++]) {
    const end = start + sizes[group];
    const first = codes[firstRows[group]];
    let i = start + 1;
    while (i < end && codes[members[i]] === first) i++;
    if (i === end) continue;

    if (!counts || !strayed) {
      [counts, strayed] = [new Int32Array(size), new Int32Array(size)];
      fit.usual = { firstRows: firstRows.slice(), sizes: sizes.slice() };
    }
    let model = firstRows[group];
    for (i = start; i < end; i++) if (++counts[codes[members[i]]] > counts[codes[model]]) model = members[i];
    const agreeing = counts[codes[model]];
    let rival = 0;
    for (i = start; i < end; i++) {
      const code = codes[members[i]];
      if (code !== codes[model]) {
        strayed[code]++;
        rival = Math.max(rival, counts[code]);
      }
      counts[code] = 0;
    }
    fit.usual.firstRows[group] = model;
    fit.usual.sizes[group] = agreeing;
    fit.exceptions += sizes[group] - agreeing;
    fit.brokenGroups++;
    fit.brokenShares += (sizes[group] - agreeing) / (sizes[group] - 1);
    if (SPLITS.some(({ rows, share }) => rival >= rows && rival >= share * sizes[group])) fit.splitGroups++;
  }

  for (let group = 0; strayed && group < sizes.length; group++) {
    const code = codes[fit.usual.firstRows[group]];
    if (fit.usual.sizes[group] < 2 || code === 0 || code === blank) continue;
    fit.mixUps += strayed[code];
    strayed[code] = 0;
  }
  return fit;
}
