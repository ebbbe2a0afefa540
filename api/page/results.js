// Shows a finished job.

import { asCode } from './client.js';
import { button, find, make } from './dom.js';
import { estimateSections } from './estimate.js';
import { choiceSection } from './forecast.js';
import { hint, releasePictures, section } from './parts.js';
import { studySections } from './study.js';

/**
 * @param {string} name
 * @param {string} code
 * @returns {HTMLElement}
 */
function snippet(name, code) {
  const text = make('pre', { id: `as-${name.toLowerCase()}` }, code);
  const copy = button(`Copy ${name}`, async () => {
    // Without HTTPS there is no clipboard, but this can still be copied by key.
    getSelection()?.selectAllChildren(text);
    copy.textContent = await Promise.resolve()
      .then(() => navigator.clipboard.writeText(code))
      .then(
        () => 'Copied',
        () => 'Selected: now copy it',
      );
  });
  return make('details', {}, make('summary', {}, name), text, make('p', { className: 'buttons' }, copy));
}

/**
 * @param {{message: string, severity?: string, mend?: object}} warning
 * @returns {HTMLElement}
 */
function warningItem({ message, severity, mend }) {
  const item = make('li', {}, severity ? make('strong', { className: severity }, `${severity}: `) : '', message);
  if (mend) item.append(make('p', { className: 'hint' }, 'To mend it: ', make('code', {}, JSON.stringify(mend))));
  return item;
}

/**
 * @param {string} path
 * @param {Record<string, any>} result
 * @param {import('./client.js').Request | undefined} request
 * @param {AbortSignal} signal
 */
export async function show(path, result, request, signal) {
  const sections = 'scenarios' in result ? await studySections(path, result, signal) : estimateSections(path, result);
  if (result.warnings.length) {
    const warnings = section(
      'Read this first',
      make('ul', {}, ...result.warnings.map(warningItem)),
      result.held_back?.length ? hint(`Held back until these are mended: ${result.held_back.length}.`) : '',
    );
    sections.unshift(Object.assign(warnings, { className: 'warnings' }));
  }
  if (result.choice) sections.unshift(choiceSection(path, result));
  if (request) {
    const code = asCode(request);
    sections.push(section('The same request, from code', snippet('curl', code.curl), snippet('Python', code.python)));
  }
  find('#result', HTMLElement).replaceChildren(...sections);
}

export function clear() {
  find('#result', HTMLElement).replaceChildren();
  releasePictures();
}
