// Builds dist/browser from what tsc has written. It is the same library, except that whatever needs
// Node is replaced by something that says so when it is called. Most libraries stay as imports.
import { copyFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const dist = fileURLToPath(new URL('../dist', import.meta.url));

/** The libraries that the core computes with. The others read or write files. */
const PORTABLE = /^(@tensorflow\/|ml-|(delaunator|fastest-levenshtein|flatbush|jsep|yaml|zod)$)/;
const NODE_BACK_ENDS = /\/(dawn|native\/index|tensorflow\/index)\.js$/;

const STAND_INS = {
  // Bundlers copy a module's own properties, so the catch-all has to be its prototype.
  files: `
    const { InputError } = require('./errors.js');
    function refuse() {
      throw new InputError('files cannot be read or written in a browser; give the case and its data as objects');
    }
    module.exports = Object.create(new Proxy({}, { get: () => refuse }));`,
  queue: `
    import { InputError } from './errors.js';
    throw new InputError('a queue needs Node.js');`,
  'back-end': `
    import { InputError } from './errors.js';
    throw new InputError('this back end needs Node.js; in a browser, use wasm or webgpu');`,
};

const withoutNode = {
  name: 'without-node',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: NODE_BACK_ENDS }, () => ({ path: 'back-end', namespace: 'absent' }));
    onResolve({ filter: /\/executor\/queue\// }, () => ({ path: 'queue', namespace: 'absent' }));
    // This one looks for its folders as soon as it is imported.
    onResolve({ filter: /\/examples\.js$/ }, () => ({ path: 'files', namespace: 'absent' }));
    onResolve({ filter: /^[^.]/ }, ({ path, kind }) => {
      // The assembler asks for Node's modules, which would stop a user's bundler, so it goes inside.
      if (kind === 'entry-point' || path === 'wabt') return undefined;
      return PORTABLE.test(path)
        ? { path, external: true }
        : { path: 'files', namespace: 'absent' };
    });
    onLoad({ filter: /./, namespace: 'absent' }, ({ path }) => ({
      resolveDir: dist,
      contents: STAND_INS[path],
    }));
  },
};

rmSync(`${dist}/browser`, { recursive: true, force: true });
await build({
  entryPoints: [`${dist}/index.js`],
  outdir: `${dist}/browser`,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'browser',
  plugins: [withoutNode],
});
copyFileSync(new URL('LICENSE', import.meta.resolve('wabt')), `${dist}/browser/LICENSE-wabt`);
