// The first `npx thalweg` in a clone links the package, and so runs `prepare`, in silence. This
// succeeds then, since `npm ci` has just built it.
import { existsSync } from 'node:fs';

const isBuilt = existsSync(new URL('../dist/cli/main.js', import.meta.url));
process.exitCode = isBuilt && process.env.npm_command === 'exec' ? 0 : 1;
