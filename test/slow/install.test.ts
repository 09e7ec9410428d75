/* The product as a new user gets it. This needs npm's registry, and installs the last commit. */
import { execFileSync } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { freePort, hasRedis, start, startRedis } from '../../scripts/local-queue.js';
import { ROOT, folderWith } from '../helpers.js';

const PROJECT = { 'package.json': '{ "private": true, "type": "module" }' };

const shell = (line, cwd, env) =>
  execFileSync('/bin/sh', ['-c', line], { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim();

describe.each(['20.19', '22', '24'])(
  'on Node %s, without a compiler or optional packages',
  (node) => {
    let home, env, clone, project;
    const thalweg = (line, cwd = project) =>
      JSON.parse(shell(`npx thalweg ${line} --json`, cwd, env));

    beforeAll(() => {
      home = mkdtempSync(join(tmpdir(), 'thalweg-'));
      const [bin, tools] = ['bin', 'tools'].map((name) => join(home, name));
      [clone, project] = ['clone', 'project'].map((name) => join(home, name));
      for (const folder of [bin, tools, project]) mkdirSync(folder);
      for (const folder of [tools, project])
        writeFileSync(join(folder, 'package.json'), PROJECT['package.json']);
      shell(`npm install node@${node}`, tools);
      symlinkSync(join(tools, 'node_modules/node/bin/node'), join(bin, 'node'));
      for (const name of ['npm', 'npx', 'sh'])
        symlinkSync(shell(`command -v ${name}`), join(bin, name));
      env = { ...process.env, PATH: bin, CC: undefined, THALWEG_CACHE: join(home, 'cache') };
      expect(shell('node --version', home, env)).toContain(`v${node}.`);

      execFileSync('git', ['clone', '--quiet', ROOT, clone]);
      shell('npm ci --omit=optional', clone, env);
      const packed = shell('npm pack --silent --ignore-scripts', clone, env).split('\n').at(-1);
      shell(`npm install --omit=optional ../clone/${packed}`, project, env);
      expect(existsSync(join(project, 'node_modules/koffi'))).toBe(false);
      shell('npx thalweg init macdonald mine', project, env);
    }, 3_600_000);
    afterAll(() => rmSync(home, { recursive: true, force: true }), 600_000);

    test('a fresh clone calibrates the trench', () => {
      const builtAt = () => statSync(join(clone, 'dist/index.js')).mtimeMs;
      const before = builtAt();
      const { backend, observations } = thalweg(
        'calibrate calibration/trench/case.yaml --threads 1',
        clone,
      );
      expect(backend).toBe('wasm');
      expect(builtAt()).toBe(before);
      expect(observations.survey.rmse).toBeLessThan(0.003);
    });

    test('the package calibrates an example, and writes its report', () => {
      expect(thalweg('calibrate mine/case.yaml').controls['friction.n'].value).toBeCloseTo(
        0.033,
        3,
      );
      expect(existsSync(join(project, 'out/mine/report.html'))).toBe(true);
    });

    test('the package says what a back end lacks', () => {
      for (const [backend, lack] of [
        ['native', /koffi|compiler/],
        ['webgpu', /package/],
        ['tensorflow', /tfjs-node-gpu/],
      ]) {
        const attempt = () =>
          shell(`npx thalweg run mine/case.yaml --backend ${backend}`, project, env);
        expect(attempt).toThrow(
          expect.objectContaining({ status: 2, stderr: expect.stringMatching(lack) }),
        );
      }
    });

    test('a program passes the type check, and gets one gradient from threads and from tfjs', () => {
      copyFileSync(join(ROOT, 'test/product/program.ts'), join(project, 'program.ts'));
      const strict = '--strict --skipLibCheck --module nodenext --target es2023';
      shell(`node ../clone/node_modules/typescript/bin/tsc ${strict} program.ts`, project, env);
      const [alone, shared, fromTfjs] = JSON.parse(shell('node program.js', project, env));
      expect(shared).toBe(alone);
      expect(fromTfjs / alone).toBeCloseTo(1, 5);
    });

    test.runIf(hasRedis)("the package's worker does the jobs of its command", async () => {
      const port = await freePort();
      const queue = `redis://127.0.0.1:${port}`;
      const server = await startRedis(port);
      const command = join(project, 'node_modules/.bin/thalweg');
      const worker = start(command, ['worker', '--queue', queue, '--threads', '1'], { env });
      onTestFinished(() => Promise.all([worker.stop(), server.stop()]));
      await worker.until(/ready for jobs/);
      const study = 'sensitivity mine/case.yaml --global --samples 8 --set mesh.cells=20';
      expect(thalweg(`${study} --queue ${queue}`).global).toEqual(thalweg(study).global);
      await worker.until(/finished sample 8/, 0);
    });
  },
);

test('installed from a git URL, with all its options, the command calibrates an example', () => {
  const project = folderWith(PROJECT);
  execFileSync('npm', ['install', `git+${pathToFileURL(ROOT)}`], { cwd: project });
  shell('npx thalweg init macdonald mine', project);
  const { controls } = JSON.parse(shell('npx thalweg calibrate mine/case.yaml --json', project));
  expect(controls['friction.n'].value).toBeCloseTo(0.033, 3);
});
