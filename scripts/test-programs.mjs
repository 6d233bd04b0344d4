// The programs that some tests need: where they are, and how to get them without root.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Checkouts share it. */
export const CACHE = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'jedi-sql');

const mysql = (version) => ({
  file: `mysql-${version}/bin/mysqld`,
  conda: [`mysql-server=${version}`, `mysql-client=${version}`],
});

const mariadb = (name) => ({ names: [name], file: `mariadb/bin/${name}`, debian: 'mariadb-server' });

/** `names` are sought on the PATH, and `file` in the cache. */
const PROGRAMS = {
  'MySQL 8.0': mysql('8.0'),
  'MySQL 9.6': mysql('9.6'),
  mariadbd: mariadb('mariadbd'),
  mariadb: mariadb('mariadb'),
  'mariadb-install-db': mariadb('mariadb-install-db'),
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
  ].find((candidate) => fs.existsSync(candidate) && fs.statSync(candidate).isFile());
}

/** The command that gets a missing program. */
export function commandFor(program) {
  const { debian, conda } = PROGRAMS[program] ?? { debian: program };
  return debian || !conda ? `sudo apt-get install ${debian}` : 'install micromamba, then run npm test again';
}

/** Fetches each missing program that can be had here. A failure only leaves it missing. */
export function fetchPrograms() {
  for (const [program, { file, conda }] of Object.entries(PROGRAMS)) {
    const canFetch = conda ? findProgram('micromamba') : program === 'mariadbd' && findProgram('apt-get');
    if (!canFetch || findProgram(program)) continue;
    const folder = folderOf(file);
    console.log(`Fetching ${program} into ${folder}`);
    fs.rmSync(folder, { recursive: true, force: true });
    try {
      if (conda) fromCondaForge(conda, folder);
      else unpackMariaDb(folder);
      fs.writeFileSync(path.join(folder, READY), '');
    } catch (error) {
      console.error(`${program} could not be fetched: ${error.message}`);
    }
  }
}

function fromCondaForge(packages, folder) {
  const options = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge', '--prefix', folder];
  execFileSync('micromamba', ['create', ...options, ...packages], { stdio: 'inherit' });
}

/** conda-forge has no MariaDB server, so Debian's packages are unpacked, with the libraries that are missing. */
function unpackMariaDb(folder) {
  const [bin, downloads] = ['bin', 'downloads'].map((name) => path.join(folder, name));
  for (const made of [bin, path.join(downloads, 'lists/partial')]) fs.mkdirSync(made, { recursive: true });
  const ownState = [`Dir::State::lists=${downloads}/lists`, `Dir::Cache=${downloads}`].flatMap((option) => [
    '-o',
    option,
  ]);
  const apt = (...args) =>
    execFileSync('apt-get', ['-q', ...ownState, ...args], { cwd: downloads, stdio: 'pipe' });
  apt('update');
  const wanted = ['mariadb-server-core', 'mariadb-client-core', 'mariadb-plugin-spider'];
  const plan = String(apt('install', '--simulate', '--no-install-recommends', ...wanted));
  apt('download', ...new Set([...wanted, ...(plan.match(/(?<=^Inst )lib\S+/gm) ?? [])]));
  for (const file of fs.readdirSync(downloads).filter((name) => name.endsWith('.deb'))) {
    execFileSync('dpkg-deb', ['--extract', path.join(downloads, file), folder]);
  }
  fs.rmSync(downloads, { recursive: true });
  const starters = { 'sbin/mariadbd': true, 'bin/mariadb-install-db': true, 'bin/mariadb': false };
  for (const [program, takesBase] of Object.entries(starters)) {
    const script = [
      '#!/bin/sh',
      'base=$(dirname "$0")/..',
      'for libraries in "$base"/lib/*-linux-* "$base"/usr/lib/*-linux-*; do',
      '  export LD_LIBRARY_PATH="$libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"',
      'done',
      `exec "$base/usr/${program}" "$@"${takesBase ? ' --basedir="$base/usr"' : ''}`,
    ];
    fs.writeFileSync(path.join(bin, path.basename(program)), `${script.join('\n')}\n`, { mode: 0o755 });
  }
}

function folderOf(file) {
  return path.join(CACHE, file.split('/')[0]);
}
