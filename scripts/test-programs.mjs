// The programs that some tests need: where they are, and how to get them without root.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Checkouts share it. */
export const CACHE = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'jedi-sql');

const mysql = (version) => ({
  file: `mysql-${version}/bin/mysqld`,
  conda: [`mysql-server=${version}`, `mysql-client=${version}`],
});

/** `names` are sought on the PATH, and `file` in the cache. conda-forge has no MariaDB server. */
const PROGRAMS = {
  'MySQL 8.0': mysql('8.0'),
  'MySQL 9.6': mysql('9.6'),
  mariadbd: { names: ['mariadbd'], debian: 'mariadb-server' },
  sqlite3: { names: ['sqlite3'], file: 'sqlite/bin/sqlite3', conda: ['sqlite'], debian: 'sqlite3' },
  chromium: { names: ['chromium', 'chromium-browser', 'google-chrome'], debian: 'chromium' },
};

/** Servers are often installed outside an ordinary user's PATH. */
const SERVER_FOLDERS = ['/usr/sbin', '/usr/local/sbin', '/usr/libexec', '/opt/homebrew/bin'];

/** Written last, so that an interrupted download is not taken for a program. */
const READY = '.ready';

/** The full path of an installed program, or undefined. */
export function findProgram(program) {
  const { names = [], file } = PROGRAMS[program] ?? { names: [program] };
  const folders = [...(process.env.PATH ?? '').split(path.delimiter).filter(Boolean), ...SERVER_FOLDERS];
  const suffix = process.platform === 'win32' ? '.exe' : '';
  const cached = file && fs.existsSync(path.join(folderOf(file), READY)) ? [path.join(CACHE, file)] : [];
  return [
    ...names.flatMap((name) => folders.map((folder) => path.join(folder, name + suffix))),
    ...cached,
  ].find((candidate) => fs.statSync(candidate, { throwIfNoEntry: false })?.isFile());
}

/** The command that gets a missing program. */
export function commandFor(program) {
  const { debian, conda } = PROGRAMS[program] ?? { debian: program };
  return debian || !conda ? `sudo apt-get install ${debian}` : 'install micromamba, then run npm test again';
}

/** Fetches each missing program that can be had here. A failure only leaves it missing. */
export function fetchPrograms() {
  const micromamba = findProgram('micromamba');
  for (const [program, { file, conda }] of Object.entries(PROGRAMS)) {
    if (!micromamba || !conda || findProgram(program)) continue;
    const folder = folderOf(file);
    console.log(`Fetching ${program} into ${folder}`);
    fs.rmSync(folder, { recursive: true, force: true });
    const options = [
      '--yes',
      '--quiet',
      '--override-channels',
      '--channel',
      'conda-forge',
      '--prefix',
      folder,
    ];
    const { status } = spawnSync(micromamba, ['create', ...options, ...conda], { stdio: 'inherit' });
    if (status === 0) fs.writeFileSync(path.join(folder, READY), '');
  }
}

function folderOf(file) {
  return path.join(CACHE, file.split('/')[0]);
}
