// Keeps the list and the boxes that choose a simulation's laws in step with the JSON that is sent.

import { find } from './dom.js';

const lawOfPhi = find('#law', HTMLSelectElement);
const effects = find('[data-field="/simulation/effects"]', HTMLTextAreaElement);
const others = find('[data-field="/simulation/random"]', HTMLTextAreaElement);
const drift = find('[data-field="/simulation/model/a"]', HTMLInputElement);

/** Each box adds a name's law, and the term of the drift that the name needs. */
const choices = [
  { id: '#own-rate', name: 'lambda', law: { law: 'gamma', shape: 12, scale: 0.1 }, term: '-lambda*x' },
  { id: '#own-sigma', name: 'sigma', law: { law: 'lognormal', sdlog: 0.4 }, term: '' },
].map((choice) => ({ ...choice, box: find(choice.id, HTMLInputElement) }));

/** @returns {Record<string, unknown> | undefined} The other laws, unless what was typed is not a JSON object. */
function otherLaws() {
  try {
    const laws = JSON.parse(others.value.trim() || '{}');
    return laws && typeof laws === 'object' && !Array.isArray(laws) ? laws : undefined;
  } catch {
    return undefined;
  }
}

/** Ticks the boxes whose names have a law. They rest while the JSON is broken, so that none overwrites it. */
export function refresh() {
  const laws = otherLaws();
  for (const { box, name } of choices) Object.assign(box, { checked: name in (laws ?? {}), disabled: !laws });
}

/** @param {Record<string, any>} simulation What the form's fields have just been filled from. */
export function fill(simulation) {
  const hasNoPhi = !simulation.effects && (simulation.random || simulation.groups);
  if (hasNoPhi) effects.value = '';
  const kind = hasNoPhi ? undefined : (simulation.effects?.law ?? 'gamma');
  const index = [...lawOfPhi.options].findIndex((option) => JSON.parse(option.value || '{}').law === kind);
  lawOfPhi.selectedIndex = Math.max(0, index);
}

lawOfPhi.onchange = () => {
  effects.value = lawOfPhi.value;
};
for (const { box, name, law, term } of choices) {
  box.onchange = () => {
    const laws = otherLaws() ?? {};
    const formula = drift.value.trim();
    if (box.checked) {
      laws[name] = law;
      if (term && !new RegExp(`\\b${name}\\b`).test(formula)) drift.value = `${formula} ${term}`.trim();
    } else {
      delete laws[name];
      if (term && formula.endsWith(term)) drift.value = formula.slice(0, -term.length).trim();
    }
    others.value = Object.keys(laws).length ? JSON.stringify(laws) : '';
  };
}
