// Draws the paths of particular subjects.

import { bodyOf, call, Refusal } from './client.js';
import { chosen } from './files.js';
import { address, picture } from './parts.js';

/** The most subjects that one plot tells apart. */
export const mostPaths = 12;

/**
 * A result keeps only a few paths. For another, the data are sent again, with the model that was already chosen.
 * @param {import('./parts.js').Answer} answer
 * @param {string[]} highlight
 * @param {Record<string, string>} parameters
 * @returns {Promise<Response>}
 */
async function drawAgain({ result, request }, highlight, parameters) {
  const { uploads } = chosen();
  const sent = request?.files ?? [];
  const isSimulation = result.input.format === 'simulation';
  const hasFiles = uploads.length === sent.length && uploads.every(({ name }, i) => name === sent[i].name);
  if (!request || !(isSimulation || hasFiles)) {
    throw new Refusal({ code: 'page', detail: 'The result has not kept this path. Choose the files again to see it.' });
  }
  const options = { ...request.options, ...result.choice?.request, auto: undefined, forecast: undefined, highlight };
  if (isSimulation) options.simulation = { ...options.simulation, seed: result.seed };
  return call(address('v1/estimate', parameters), {
    method: 'POST',
    body: bodyOf(options, isSimulation ? [] : uploads),
  });
}

/**
 * @param {import('./parts.js').Answer} answer
 * @param {string[]} ids
 * @param {string} id That of the image.
 * @returns {HTMLElement}
 */
export function pathsPicture(answer, ids, id) {
  const areKept = ids.every((one) => answer.result.preview.some((/** @type {any} */ path) => path.id === one));
  return picture(id, `The path of ${ids.join(', ')}, among some others`, (width) => {
    const parameters = { format: 'svg', view: 'paths', width };
    return areKept ? call(address(answer.path, { ...parameters, highlight: ids })) : drawAgain(answer, ids, parameters);
  });
}
