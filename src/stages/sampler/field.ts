import { z } from 'zod';
import { QUANTITY_NAMES } from '../../grid/field.js';
import { vtkCollection, vtkGrid, type SeriesEntry } from '../../io/vtk.js';
import { interval, oneOrMany } from '../../schemas/options.js';
import { defineSampler } from './define.js';

export const field = defineSampler(
  {
    name: 'sampler/field',
    summary: 'The whole field as VTK, and a PNG of each quantity in "pictures".',
    options: {
      pictures: oneOrMany(z.enum(QUANTITY_NAMES)).default(['rho']),
      every: interval.optional(),
    },
  },
  ({ files, setup }, { pictures, every }) => {
    const series: SeriesEntry[] = [];
    return async (frame) => {
      const { grid, step, time } = frame;
      const values = await frame.fields.read();
      const vtk = vtkGrid(grid, values);
      if (every) {
        series.push({ time, file: await files.write(`.${`${step}`.padStart(7, '0')}.vtr`, vtk) });
        await files.write('.pvd', vtkCollection(series));
      }
      if (!frame.final) return;
      await files.write('.vtr', vtk);
      for (const quantity of pictures) {
        const { drawPicture } = await import('../../io/picture.js');
        const caption = `${frame.stage}, step ${step}`;
        const bodies = Object.values(setup.bodies);
        const png = drawPicture({ grid, field: values, quantity, bodies, caption });
        await files.write(`.${quantity}.png`, png);
      }
    };
  },
);
