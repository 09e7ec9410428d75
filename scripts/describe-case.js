// Writes the JSON Schema of a case file and its reference page, from the declarations in the source.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { caseSchema } from '../dist/case/schema.js';
import { MODELS } from '../dist/models/index.js';

const DEFAULT_MODEL = 'shallow-water';

/** The same schema with everything that has an id moved to one `$defs`. */
function jsonSchemas(models) {
  const choices = models.map(([, model]) => caseSchema(model));
  const { anyOf, ...rest } = z.toJSONSchema(z.union([...choices, z.never()]), {
    io: 'input',
    unrepresentable: 'any',
  });
  const each = models.map(([name], i) => ({
    ...anyOf[i],
    properties: { ...anyOf[i].properties, model: { const: name } },
    required: [...anyOf[i].required, ...(name === DEFAULT_MODEL ? [] : ['model'])],
  }));
  return { ...rest, title: 'Thalweg case', anyOf: each };
}

const cell = (text) => String(text ?? '').replaceAll('|', '\\|');

/** One row for each key below `node`. Shared shapes, such as a field's, are described in prose. */
function rowsOf(node, path, when = '') {
  const branches = node.anyOf ?? node.oneOf ?? [];
  const choices = [node, ...branches].flatMap((branch) => branch.enum ?? branch.const ?? []);
  const physical = [node, ...branches].find((branch) => branch.kind);
  const description = node.description ?? physical?.description;
  const takes = [physical?.kind, ...choices.map((choice) => `\`${choice}\``)]
    .filter(Boolean)
    .join(', ');
  const isPlain =
    !branches.length && !node.properties && typeof node.additionalProperties !== 'object';
  const fallback = typeof node.default === 'object' ? '' : node.default;
  const own =
    path && (description || takes || isPlain)
      ? [[`\`${path}\`${when}`, takes, physical?.unit, fallback, description]]
      : [];

  const below = (branch) => {
    if (branch.kind) return [];
    const tag = ['law', 'name']
      .map((key) => branch.properties?.[key])
      .find((key) => key?.const ?? key?.enum);
    const condition = tag ? ` (${tag.const ?? tag.enum.join(', ')})` : when;
    return [
      ...Object.entries(branch.properties ?? {}).flatMap(([key, child]) =>
        rowsOf(child, path ? `${path}.${key}` : key, child === tag ? '' : condition),
      ),
      ...(typeof branch.additionalProperties === 'object'
        ? rowsOf(branch.additionalProperties, `${path}.NAME`)
        : []),
      ...(branch === node ? [] : (branch.anyOf ?? branch.oneOf ?? []).flatMap(below)),
    ];
  };
  return [...own, ...[node, ...branches].flatMap(below)];
}

function table(rows) {
  const lines = [['key', 'takes', 'unit', 'default', 'meaning'], Array(5).fill('---'), ...rows];
  return [...new Set(lines.map((row) => `| ${row.map(cell).join(' | ')} |`))].join('\n');
}

export async function describeCase() {
  const models = await Promise.all(
    Object.entries(MODELS).map(async ([name, load]) => [name, await load()]),
  );
  const schema = jsonSchemas(models);
  const part = (index, keeps) => {
    const entries = Object.entries(schema.anyOf[index].properties).filter(
      ([key]) => key !== 'model' && keeps(key),
    );
    return table(rowsOf({ properties: Object.fromEntries(entries) }, ''));
  };
  const page = [
    '# Every key of a case',
    'Made from the source by `npm run docs`. [Case files](case-file.md) says how a field and a series are written. Every `constant`, `field` and `series` can be a control, unless it belongs to the method.',
    '## With any model',
    part(0, (key) => !(key in models[0][1].shape)),
    ...models.flatMap(([name, model], i) => [
      `## \`model: ${name}\``,
      part(i, (key) => key in model.shape),
    ]),
  ];
  return {
    'case.schema.json': `${JSON.stringify(schema, undefined, 1)}\n`,
    'case-reference.md': `${page.join('\n\n')}\n`,
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const [name, text] of Object.entries(await describeCase()))
    writeFileSync(new URL(`../docs/${name}`, import.meta.url), text);
}
