import { broadcast } from '../tensor/tensor.js';
import type { Case } from './case.js';
import { evaluateExpression } from './expression.js';
import { coordinatesOf } from './fields.js';
import type { Terrain } from './mesh.js';

export interface Zones {
  names: string[];
  /** Position in `names`, or -1. */
  ofCell: Int32Array;
}

export async function readZones(source: Case, { mesh }: Terrain): Promise<Zones> {
  const ofCell = new Int32Array(mesh.cellCount).fill(-1);
  const entries = Object.entries(source.settings.zones);
  entries.forEach(([name, condition], zone) => {
    const holds = source.within(['zones', name], () =>
      evaluateExpression(condition, coordinatesOf(mesh)),
    );
    broadcast(holds, mesh.cellCount)
      .dataSync()
      .forEach((isInside, cell) => isInside && ofCell[cell] < 0 && (ofCell[cell] = zone));
    if (!ofCell.includes(zone)) throw source.error(['zones', name], 'the zone holds no cell');
  });
  return { names: entries.map(([name]) => name), ofCell };
}
