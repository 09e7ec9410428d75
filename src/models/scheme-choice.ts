import { z } from 'zod';

type Named = z.ZodObject<{ name: z.ZodLiteral<string> | z.ZodEnum }, z.core.$strict>;
type Choices = z.ZodDiscriminatedUnion<readonly Named[]>;

export function schemeNames({ options }: Choices): string[] {
  return options.flatMap(({ shape: { name } }) =>
    name instanceof z.ZodEnum ? name.options.map(String) : name.value,
  );
}

/** The key `scheme`: one of the maps in `choices`, or its name alone. */
export function schemeChoice<Options extends Choices>(
  choices: Options,
  fallback: string,
): z.ZodType<z.output<Options>, z.input<Options> | NameOf<Options> | undefined> {
  const names = schemeNames(choices);
  const byName = z.enum(names).transform((name) => choices.parse({ name }));
  const error = `expected one of ${names.join(', ')}, or a map with a name`;
  return z.union([byName, choices], { error }).prefault(fallback as never) as never;
}

type NameOf<Options extends Choices> = z.output<Options>['name'];
