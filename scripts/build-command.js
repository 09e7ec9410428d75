// Replaces the command that tsc has written by a bundle, which loads in a fraction of the time that
// some hundreds of modules take. The library, and the scripts of worker threads, stay as they are.
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const [sources, folder] = [join(root, 'src'), join(root, 'dist/cli')];
const CHUNK = 'bundle-';

/** The libraries that every study loads. The others stay imports, and load when they are needed. */
const BUNDLED = /^(commander|d3-.*|fastest-levenshtein|flatbush|jsep|ml-.*|yaml|zod)$/;

const asInstalled = {
  name: 'as-installed',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.]/ }, ({ path, importer }) =>
      importer.startsWith(sources) && !BUNDLED.test(path) ? { path, external: true } : undefined,
    );
    // Each module keeps the address that it has under dist, and so finds its files and workers.
    onLoad({ filter: /\.ts$/ }, ({ path }) => {
      const compiled = relative(sources, path).replaceAll(sep, '/').replace(/ts$/, 'js');
      const address = `new URL('../${compiled}', import.meta.url).href`;
      const contents = readFileSync(path, 'utf8')
        .replaceAll('import.meta.url', address)
        // Only in this form does the bundler leave out the unused half of zod.
        .replace("import { z } from 'zod'", "import * as z from 'zod'");
      return { contents, loader: 'ts' };
    });
  },
};

function licencesOf(inputs) {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []));
  return [...packages].sort().flatMap((path) =>
    readdirSync(join(root, path))
      .filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `# ${path.split('/').at(-1)}\n\n${readFileSync(join(root, path, name))}`),
  );
}

for (const name of readdirSync(folder)) if (name.startsWith(CHUNK)) rmSync(join(folder, name));
const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: [join(sources, 'cli/main.ts')],
  outdir: folder,
  chunkNames: `${CHUNK}[name]-[hash]`,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  minifyWhitespace: true,
  lineLimit: 200,
  // Libraries in CommonJS ask for Node's own modules.
  banner: {
    js: `const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);`,
  },
  metafile: true,
  plugins: [asInstalled],
});
writeFileSync(
  join(folder, `${CHUNK}LICENSES`),
  licencesOf(Object.keys(metafile.inputs)).join('\n'),
);
