import loadWabt from 'wabt';

let assembler: ReturnType<typeof loadWabt> | undefined;

export async function assemble(text: string): Promise<Uint8Array<ArrayBuffer>> {
  const parsed = (await (assembler ??= loadWabt())).parseWat('kernels.wat', text, {
    threads: true,
  });
  try {
    return new Uint8Array(parsed.toBinary({ write_debug_names: true }).buffer);
  } finally {
    parsed.destroy();
  }
}
