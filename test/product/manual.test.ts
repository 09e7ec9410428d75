/* The references name all that there is, and the manual's links lead somewhere. */
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, thalweg } from '../helpers.js';

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const all = (pattern, text) => Array.from(text.matchAll(pattern), ([, found]) => found);
const absentFrom = (file, names) =>
  names.filter((name) => !new RegExp(`\`${name}[\`. (]`).test(read(file)));

test('the page on commands has every command and option', () => {
  const commands = all(/^ {2}(?!help)([a-z]+) /gm, thalweg(['--help']).stdout);
  const options = commands.flatMap((name) =>
    all(/^ {2}(--[a-z-]+)/gm, thalweg([name, '--help']).stdout),
  );
  expect([...commands, ...options]).toEqual(expect.arrayContaining(['worker', '--jobs']));
  const names = [...commands.map((name) => `thalweg ${name}`), ...options];
  expect(absentFrom('docs/commands.md', names)).toEqual([]);
});

test('the page on the library has every export', () => {
  const lists = all(/\{([^}]*)\}/g, read('src/index.ts'));
  const names = all(/\b(?!type\b)(\w+)/g, lists.join());
  expect(names).toContain('Study');
  expect(absentFrom('docs/library.md', names)).toEqual([]);
});

test('a typed program compiles against the declarations', () => {
  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2023'.split(' ');
  const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout, status } = spawnSync(
    process.execPath,
    [compiler, ...flags, 'test/product/program.ts'],
    { cwd: ROOT, encoding: 'utf8' },
  );
  expect([stdout, status]).toEqual(['', 0]);
});

test('every link finds its file and its heading', () => {
  const pages = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
  const anchorsOf = (file) =>
    all(/^#+ (.*)/gm, read(file)).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, '')
        .replaceAll(' ', '-'),
    );
  const broken = ['README.md', ...pages.map((name) => `docs/${name}`)].flatMap((page) =>
    all(/\]\((?!https?:)([^)\s]+)\)/g, read(page).replace(/`[^`\n]*`/g, '')).flatMap((link) => {
      const [path, anchor] = link.split('#');
      const file = path ? join(dirname(page), path) : page;
      const isFound = existsSync(join(ROOT, file)) && (!anchor || anchorsOf(file).includes(anchor));
      return isFound ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
