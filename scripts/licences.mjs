import fs from 'node:fs';
import path from 'node:path';

/** The notices of the packages that the files come from, and of the packages that the bundled ones build on. */
export function thirdPartyLicences(root, bundledFiles, copiedFiles) {
  const packagesOf = (files) =>
    files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.slice(0, 1) ?? []);
  const copied = packagesOf(copiedFiles);
  const folders = new Set([...packagesOf(bundledFiles), ...copied]);
  const notices = [];
  for (const folder of folders) {
    const inside = (...names) => path.resolve(root, folder, ...names);
    const { name, version, license, dependencies = {} } = JSON.parse(fs.readFileSync(inside('package.json')));
    // Some packages come with their dependencies already compiled in, where the bundler does not see them.
    for (const dependency of copied.includes(folder) ? [] : Object.keys(dependencies)) {
      const candidates = [`${folder}/node_modules/${dependency}`, `node_modules/${dependency}`];
      folders.add(candidates.find((candidate) => fs.existsSync(path.resolve(root, candidate))));
    }
    const texts = fs
      .readdirSync(inside())
      .filter((file) => /^(licen[cs]e|copying|notice|third-?party)/i.test(file))
      .map((file) => fs.readFileSync(inside(file), 'utf8').replaceAll('\r\n', '\n').trim());
    notices.push([`${name} ${version} (${license})`, ...texts].join('\n\n'));
  }
  const introduction =
    'jedi-sql includes the software below. The binaries in prebuilds/ are those of better-sqlite3;\n' +
    'they hold SQLite, which is in the public domain. The files in dist/grammars/ are tree-sitter\n' +
    '(Copyright Max Brunsfeld and contributors) and its grammars, all under the MIT licence.';
  return `${[introduction, ...new Set(notices.sort())].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`;
}
