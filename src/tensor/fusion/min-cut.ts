interface Edge {
  to: number;
  capacity: number;
  /** Position of the opposite edge in the list of `to`. */
  back: number;
}

/** A small flow network, cut by Dinic's (1970) method. */
export class FlowNetwork {
  private readonly edges: Edge[][] = [];
  readonly source = this.addVertex();
  readonly sink = this.addVertex();

  addVertex(): number {
    return this.edges.push([]) - 1;
  }

  addEdge(from: number, to: number, capacity: number): void {
    this.edges[from].push({ to, capacity, back: this.edges[to].length });
    this.edges[to].push({ to: from, capacity: 0, back: this.edges[from].length - 1 });
  }

  /** For each vertex, whether it lies on the source's side of a cheapest cut. */
  cut(): boolean[] {
    for (;;) {
      const levels = this.levels();
      if (levels[this.sink] < 0) return levels.map((level) => level >= 0);
      const cursors = levels.map(() => 0);
      while (this.push(this.source, Infinity, levels, cursors) > 0);
    }
  }

  private levels(): number[] {
    const levels = this.edges.map(() => -1);
    levels[this.source] = 0;
    const queue = [this.source];
    for (const vertex of queue) {
      for (const { to, capacity } of this.edges[vertex]) {
        if (capacity <= 0 || levels[to] >= 0) continue;
        levels[to] = levels[vertex] + 1;
        queue.push(to);
      }
    }
    return levels;
  }

  private push(vertex: number, limit: number, levels: number[], cursors: number[]): number {
    if (vertex === this.sink) return limit;
    for (const edges = this.edges[vertex]; cursors[vertex] < edges.length; cursors[vertex]++) {
      const edge = edges[cursors[vertex]];
      if (edge.capacity <= 0 || levels[edge.to] !== levels[vertex] + 1) continue;
      const flow = this.push(edge.to, Math.min(limit, edge.capacity), levels, cursors);
      if (flow === 0) continue;
      edge.capacity -= flow;
      this.edges[edge.to][edge.back].capacity += flow;
      return flow;
    }
    return 0;
  }
}
