import js from '@eslint/js';
import tseslint from 'typescript-eslint';

/** A layer may import only from those after it. */
const layers = [
  'cli',
  'report',
  'study',
  'executor',
  'case',
  'io',
  'inverse',
  'solver',
  'models',
  'schemes',
  'mesh',
  'backends',
  'tensor',
];
const alsoForbidden = { inverse: ['models', 'schemes'], solver: ['models', 'schemes'] };

const layering = layers.slice(1).map((layer, index) => {
  const forbidden = [...layers.slice(0, index + 1), ...(alsoForbidden[layer] ?? [])];
  const pattern = {
    regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
    message: 'Imports point down the layers only; see docs/architecture.md.',
  };
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

export default tseslint.config(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: {
      globals: {
        console: 'readonly',
        process: 'readonly',
        performance: 'readonly',
        URL: 'readonly',
      },
    },
    rules: { 'no-eval': 'error', 'no-new-func': 'error' },
  },
  {
    files: ['src/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['src/{case,io,models}/**'],
    ignores: ['src/io/{files,journal}.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ImportDeclaration[source.value=/^(node:)?fs/]',
          message: 'Read through io/files.ts, since a worker has no access to the disk.',
        },
      ],
    },
  },
  layering,
);
