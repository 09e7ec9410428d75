/** Two triangles to each square, about `side` squared in all. */
function triangles(side) {
  const count = Math.round(side / Math.SQRT2);
  const [nodes, elements] = [[], []];
  for (let row = 0; row <= count; row++) {
    for (let column = 0; column <= count; column++) {
      const corner = nodes.push([(100 * column) / count, (100 * row) / count]) - 1;
      if (row === count || column === count) continue;
      const above = corner + count + 1;
      elements.push([corner, corner + 1, above + 1], [corner, above + 1, above]);
    }
  }
  return { nodes, elements };
}

const UNEVEN = '0.2 * sin(x / 7) * cos(y / 9)';

/** The problem of baseline.c as a case, with n unknown in every cell. `dry` tilts it into a corner. */
export function damBreak({ side, steps, onTriangles, uneven, dry, adaptive, scheme }) {
  const step = 6.4 / side;
  const end = steps * step;
  return {
    mesh: onTriangles ? triangles(side) : { x: [0, 100], y: [0, 100], cells: [side, side] },
    ...(uneven && { bed: dry ? `${UNEVEN} + (x + y) / 25` : UNEVEN }),
    ...(scheme && { scheme }),
    friction: { law: 'manning', n: 0.05 },
    initial: { level: dry ? 'x + y < 25 ? 2.5 : 1.5' : 'x < 50 ? 2 : 1' },
    time: adaptive ? { end } : { end, step },
    observations: {
      centre: { quantity: 'depth', at: dry ? [12, 12] : [50, 50], time: end, value: 1 },
    },
    controls: { 'friction.n': { as: 'field' } },
  };
}
