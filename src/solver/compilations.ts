/** Compiles each thing the first time that it is asked for, and counts the time. */
export class Compilations {
  private readonly known = new Map<string, unknown>();

  constructor(private readonly account: { compileSeconds: number }) {}

  async once<Compiled>(key: string, compile: () => Promise<Compiled>): Promise<Compiled> {
    if (!this.known.has(key)) {
      const start = performance.now();
      this.known.set(key, await compile());
      this.account.compileSeconds += (performance.now() - start) / 1000;
    }
    return this.known.get(key) as Compiled;
  }
}
