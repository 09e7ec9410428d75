#!/usr/bin/env node
// The installed command: runs the bundle beside it, from V8's bytecode if this Node has built it.
// An import of a built-in module would first load all that the module can offer.
const { existsSync, readFileSync } = process.getBuiltinModule('node:fs');
const { createRequire } = process.getBuiltinModule('node:module');
const { Script } = process.getBuiltinModule('node:vm');

const { version, platform, arch } = process;
const source = new URL('bundle.js', import.meta.url);
export const bytecode = new URL(`${version}-${platform}-${arch}.bytecode`, import.meta.url);
export const script = new Script(readFileSync(source, 'utf8'), {
  filename: source.href,
  cachedData: existsSync(bytecode) ? readFileSync(bytecode) : undefined,
});
script.runInThisContext()(createRequire(import.meta.url), (name) => import(name), import.meta.url);
