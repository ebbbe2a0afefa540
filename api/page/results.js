// Shows a finished job.

import { snippets } from './code.js';
import { find } from './dom.js';
import { estimateSections } from './estimate.js';
import { downloads, fold, heading, openFolds, releasePictures } from './parts.js';
import { studyFinding, studySections } from './study.js';
import { forgetOrder } from './subjects.js';
import { warningSections } from './warnings.js';

/**
 * @param {import('./parts.js').Answer} answer
 * @param {AbortSignal} signal
 */
export async function show(answer, signal) {
  const { path, result, request } = answer;
  const sections =
    'scenarios' in result
      ? [await studyFinding(path, signal), ...warningSections(answer), ...(await studySections(path, result, signal))]
      : estimateSections(answer);
  const code = () => [
    heading('The whole result'),
    downloads(path, '', ['json']),
    ...(request ? snippets(request) : []),
  ];
  find('#result', HTMLElement).replaceChildren(...sections, fold('code', 'The same from code', code));
}

export function clear() {
  find('#result', HTMLElement).replaceChildren();
  releasePictures();
}

/** Forgets what was unfolded and how the subjects were sorted, since other data come. */
export function forgetView() {
  openFolds.clear();
  forgetOrder();
}
