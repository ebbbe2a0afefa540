// Starts Swagger UI on openapi.yaml, and joins the search to it.

import { listEntries, search } from './search.js';

/** @typedef {import('./search.js').Entry} Entry */

const MOST_HITS = 20;
/** How many parameters of a long list are shown until all are asked for. style.css hides the rest. */
const FIRST_PARAMETERS = 3;

/** The service's address as the browser sees it, with any prefix that a proxy adds. */
const service = new URL('.', location.href).href.replace(/\/$/, '');

/** @type {(selector: string) => any} */
const find = (selector) => document.querySelector(selector);

/** A plugin that sends the calls to this service. Without it they would go to the root of the host. */
const callThisService = () => ({
  statePlugins: {
    spec: {
      wrapActions: {
        /** @type {(update: (spec: object) => void) => (spec: object) => void} */
        updateJsonSpec: (update) => (spec) => update({ ...spec, servers: [{ url: service }] }),
      },
    },
  },
});

/** A plugin that folds a long list of parameters, which would put the body and Execute several screens down. */
const foldParameters = () => ({
  wrapComponents: {
    /** @type {(Parameters: any, system: any) => (props: any) => any} */
    parameters: (Parameters, { React }) => (props) => {
      const list = React.createElement(Parameters, props);
      const count = props.parameters.size;
      if (count <= 2 * FIRST_PARAMETERS) return list;
      const box = React.createElement('input', { type: 'checkbox' });
      const label = React.createElement('label', null, box, ` Show all ${count} parameters`);
      return React.createElement('div', { className: 'folded' }, label, list);
    },
  },
});

const viewer = /** @type {any} */ (window).SwaggerUIBundle({
  url: `${service}/openapi.yaml`,
  dom_id: '#viewer',
  plugins: [callThisService, foldParameters],
  deepLinking: true,
  tryItOutEnabled: true,
  validatorUrl: null,
  syntaxHighlight: false, // It takes seconds on an answer of 100 kB.
  defaultModelExpandDepth: 2,
  defaultModelsExpandDepth: 2, // Deep enough to show the fields' descriptions
  onComplete: startSearch,
});
viewer.layoutActions.show(['components', 'schemas'], false);

function startSearch() {
  const entries = listEntries(viewer.specSelectors.specJson().toJS());
  const box = find('#search');
  box.disabled = false;
  box.addEventListener('input', () => {
    const hits = search(entries, box.value);
    find('#hits').replaceChildren(...hits.slice(0, MOST_HITS).map(hitItem));
    const more = hits.length > MOST_HITS ? ` The first ${MOST_HITS} are shown; add a word to narrow them.` : '';
    find('#found').textContent = box.value.trim() && `${hits.length} found.${more}`;
  });
}

/** @param {Entry} entry */
function hitItem(entry) {
  const button = document.createElement('button');
  button.textContent = entry.name;
  button.addEventListener('click', () => reveal(entry));

  const description = document.createElement('p');
  entry.description.split('`').forEach((text, i) => {
    const isCode = i % 2 === 1;
    description.append(isCode ? Object.assign(document.createElement('code'), { textContent: text }) : text);
  });

  const item = document.createElement('li');
  item.append(button, ` ${entry.place}`, description);
  return item;
}

/**
 * Opens the section that shows an entry, and goes there.
 * @param {Entry} entry
 */
async function reveal({ section, parameter }) {
  const [kind, tag, name] = section;
  viewer.layoutActions.show(section, true);
  if (kind === 'components') {
    viewer.layoutActions.show(section.slice(0, -1), true);
    (await drawn(`#model-${name}`)).scrollIntoView();
    return;
  }
  viewer.layoutActions.show(['operations-tag', tag], true);
  const route = `#operations-${tag}-${name}`;
  const target = await drawn(parameter ? `${route} [data-param-name="${parameter}"]` : route);
  const showAll = find(`${route} .folded > label input`);
  if (parameter && showAll) showAll.checked = true;
  target.scrollIntoView();
  target.querySelector('input, select, button')?.focus();
}

/**
 * Waits for Swagger UI to draw an element.
 * @param {string} selector
 * @returns {Promise<any>}
 */
async function drawn(selector) {
  while (!find(selector)) await new Promise(requestAnimationFrame);
  return find(selector);
}
