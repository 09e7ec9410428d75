import { noise } from './exact.js';

/** Irregular triangles on a rectangle, with sides named as a grid's are. */
export function triangles(
  [width, height],
  [columns, rows],
  { jitter = 0.15, origin = [0, 0], mixed = false, alternating = true } = {},
) {
  const random = noise(7);
  const shake = (index, count) => (index > 0 && index < count ? Math.tanh(random()) * jitter : 0);
  const nodes = [];
  const elements = [];
  for (let row = 0; row <= rows; row++) {
    for (let column = 0; column <= columns; column++) {
      const node =
        nodes.push([
          origin[0] + ((column + shake(column, columns)) * width) / columns,
          origin[1] + ((row + shake(row, rows)) * height) / rows,
        ]) - 1;
      if (row === rows || column === columns) continue;
      const [a, b, c, d] = [node, node + 1, node + columns + 2, node + columns + 1];
      if (mixed && column % 3 === 0) elements.push([a, b, c, d]);
      else if (!alternating || (row + column) % 2) elements.push([a, b, c], [a, c, d]);
      else elements.push([a, b, d], [b, c, d]);
    }
  }
  const margin = 1e-4 * Math.min(width / columns, height / rows);
  const boundaries = {
    left: `x < ${origin[0] + margin}`,
    right: `x > ${origin[0] + width - margin}`,
    bottom: `y < ${origin[1] + margin}`,
    top: `y > ${origin[1] + height - margin}`,
  };
  return { nodes, elements, boundaries };
}

/** Every scheme, with every option that changes its method. */
export const SCHEMES = [
  'hllc',
  { name: 'hllc', reconstruction: 'hydrostatic' },
  'muscl',
  { name: 'muscl', limiter: 'barth' },
  { name: 'muscl', limiter: 'maximum-principle' },
  'aroe',
  'hlls',
];
