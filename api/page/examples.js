// The examples, which the service has built in. All are simulated.

import { call } from './client.js';
import { button, find } from './dom.js';
import * as files from './files.js';
import * as form from './form.js';

/**
 * A file is data, with its options. Otherwise it is a whole request, of which the options replace some.
 * @type {{id: string, title: string, name: string, options?: Record<string, any>}[]}
 */
const examples = [
  {
    id: 'tracks',
    title: 'Tracks in two conditions',
    name: 'tracks.csv',
    options: {
      auto: true,
      input: { group: 'condition', step: 0.02, time_unit: 'seconds', scale: 0.16, value_unit: 'µm' },
    },
  },
  { id: 'wear', title: 'Wear to a threshold', name: 'wear.csv', options: { auto: true, forecast: { threshold: 10 } } },
  {
    id: 'groups',
    title: 'A trial with groups',
    name: 'trial.csv',
    options: { auto: true, input: { group: 'arm' }, model: { covariates: ['age'] } },
  },
  { id: 'file', title: 'A given drift', name: 'example.csv', options: { model: { a: '-lambda*x' } } },
  { id: 'peaks', title: 'Two peaks', name: 'two-groups.json' },
  { id: 'effects', title: 'Two effects', name: 'two-effects.json' },
  { id: 'study', title: "The paper's study", name: 'paper-study.json', options: { methods: ['f1', 'deconvolution'] } },
];

/** @param {(load: (signal: AbortSignal) => Promise<void>) => void} open Is given what loads an example. */
export function offer(open) {
  for (const { id, title, name, options = {} } of examples) {
    const load = async (/** @type {AbortSignal} */ signal) => {
      const response = await call(`examples/${name}`, { signal });
      if (name.endsWith('.json')) {
        form.fill({ ...(await response.json()), ...options });
        files.replace([]);
      } else {
        files.replace([new File([await response.blob()], name)]);
        form.fill(options);
      }
    };
    find('#examples', HTMLElement).append(button(title, () => open(load), { id: `example-${id}` }));
  }
}
