// Replaces the command that tsc has written by a bundle with its bytecode, which loads in a fraction
// of the time that some hundreds of modules take. The library and worker threads stay as they are.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const [sources, folder] = [join(root, 'src'), join(root, 'dist/cli')];
const command = join(folder, 'main.js');

/** The libraries that every study loads. The others load when they are needed. */
const BUNDLED = /^(commander|d3-.*|delaunator|fastest-levenshtein|flatbush|jsep|ml-.*|yaml|zod)$/;

const asInstalled = {
  name: 'as-installed',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.]/ }, ({ path, importer }) =>
      importer.startsWith(sources) && !BUNDLED.test(path) ? { path, external: true } : undefined,
    );
    // Each module keeps the address that it has under dist, and so finds its files and workers.
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const compiled = relative(sources, path).replaceAll(sep, '/').replace(/ts$/, 'js');
      const contents = fs
        .readFileSync(path, 'utf8')
        .replaceAll('import.meta.url', `new URL('../${compiled}', launcherUrl).href`)
        // A script cannot import by itself.
        .replaceAll(/await import\((?!\s*'\.)/g, 'await importPackage(')
        // Only in this form does the bundler leave out the unused half of zod.
        .replace("import { z } from 'zod'", "import * as z from 'zod'");
      return { contents, loader: 'ts' };
    });
  },
};

function licencesOf(inputs) {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []));
  return [...packages].sort().flatMap((path) =>
    fs
      .readdirSync(join(root, path))
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `# ${path.split('/').at(-1)}\n\n${fs.readFileSync(join(root, path, name))}`),
  );
}

/** Bytecode exists only for functions that have run, so it is taken after a brief run. */
function recordBytecode() {
  const out = fs.mkdtempSync(join(tmpdir(), 'thalweg-build-'));
  const recorder = `
    const { script, bytecode } = await import(${JSON.stringify(pathToFileURL(command))});
    const { writeFileSync } = await import('node:fs');
    process.on('exit', () => writeFileSync(bytecode, script.createCachedData()));`;
  const run = ['run', 'calibration/trench/case.yaml', '--backend', 'wasm', '--out', out];
  const brief = ['--set', 'time={ end: 1, spinUp: 1 }', '--set', 'observations={}'];
  try {
    execFileSync(process.execPath, ['--input-type=module', '-e', recorder, ...run, ...brief], {
      cwd: root,
      env: { ...process.env, THALWEG_QUEUE: '', THALWEG_CACHE: join(out, 'cache') },
      stdio: 'pipe',
    });
  } finally {
    fs.rmSync(out, { recursive: true });
  }
}

// V8 would take old bytecode for that of any source of the same length.
for (const name of fs.readdirSync(folder))
  if (name.endsWith('.bytecode')) fs.rmSync(join(folder, name));
const { metafile } = await build({
  absWorkingDir: root,
  stdin: { contents: "import './cli/main.ts';", resolveDir: sources },
  outfile: join(folder, 'bundle.js'),
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  supported: { 'dynamic-import': false },
  minifyWhitespace: true,
  lineLimit: 200,
  banner: { js: "(function (require, importPackage, launcherUrl) { 'use strict';" },
  footer: { js: '})' },
  metafile: true,
  plugins: [asInstalled],
});
fs.writeFileSync(
  join(folder, 'bundle.LICENSES'),
  licencesOf(Object.keys(metafile.inputs)).join('\n'),
);
fs.copyFileSync(join(root, 'scripts/launcher.js'), command);
recordBytecode();
