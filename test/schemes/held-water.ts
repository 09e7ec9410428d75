import { z } from 'zod';
import { boundariesSchema, endsOf } from '../../src/models/balance-law/boundaries.js';
import { lawScheme, lawSchemes } from '../../src/models/balance-law/schemes.js';
import { axesOf, gridProblem, gridSystem } from '../../src/models/balance-law/system.js';
import { WaterLaw } from '../../src/models/shallow-water/grid/law.js';
import { shallowWaterShape } from '../../src/models/shallow-water/settings.js';
import { broadcast } from '../../src/tensor/tensor.js';

/** Shallow water in 1D whose end cells can keep exact values, as they do in tables of convergence. */
export const heldWater = {
  shape: {
    ...z.object(shallowWaterShape).pick({ gravity: true, bed: true, friction: true, initial: true })
      .shape,
    scheme: lawSchemes,
    boundaries: boundariesSchema({}),
  },
  async build({ gravity, bed, friction, initial, scheme, boundaries }, context) {
    const law = new WaterLaw(1, gravity, friction);
    const axes = axesOf(context, scheme.name);
    const start = { depth: initial.depth, qx: broadcast(initial.discharge, axes[0].count) };
    const setup = {
      law,
      axes,
      ends: endsOf(law, axes, boundaries, context),
      coefficients: { bed, ...law.frictionFields },
      holding: 'points',
      gainName: (unknown, side) => `${unknown} through ${side}`,
    };
    const problem = gridProblem(setup, start, context);
    return {
      ...gridSystem(problem, await lawScheme(problem, scheme), start, context),
      fixed: { bed },
      quantities: { depth: { unit: 'm', of: ({ depth }) => depth } },
      columns: ['depth'],
      ledgers: {},
    };
  },
};
