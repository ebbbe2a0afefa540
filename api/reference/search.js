// Searches the specification. Swagger UI's own filter knows only the names of tags.

/**
 * A route, a parameter, a schema or a field.
 * @typedef {object} Entry
 * @property {string} name
 * @property {string} place What it is and where, such as "parameter of POST /v1/estimate".
 * @property {string} description
 * @property {string[]} section The section of Swagger UI that shows it, such as ['operations', 'Jobs', 'getJob'].
 * @property {string} [parameter] Its name, if it is a parameter.
 */

/**
 * Lists all that can be found. A parameter of several routes is listed once, and leads to the first.
 * @param {any} spec The OpenAPI document.
 * @returns {Entry[]}
 */
export function listEntries(spec) {
  /** @type {(node: any) => any} */
  const resolve = (node) => {
    const [, , kind, name] = node.$ref?.split('/') ?? [];
    return node.$ref ? spec.components[kind][name] : node;
  };
  /** @type {Entry[]} */
  const entries = [];
  /** @type {Map<object, Entry>} */
  const parameters = new Map();

  for (const [path, operations] of Object.entries(spec.paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      const route = `${method.toUpperCase()} ${path}`;
      const section = ['operations', operation.tags[0], operation.operationId];
      const description = `${operation.summary}. ${operation.description ?? ''}`;
      entries.push({ name: route, place: 'route', description, section });
      for (const parameter of (operation.parameters ?? []).map(resolve)) {
        const { name, description } = parameter;
        const listed = parameters.get(parameter);
        if (listed) {
          listed.place += `, ${route}`;
        } else {
          parameters.set(parameter, { name, place: `parameter of ${route}`, description, section, parameter: name });
        }
      }
    }
  }
  entries.push(...parameters.values());

  for (const [owner, schema] of Object.entries(spec.components.schemas)) {
    const section = ['components', 'schemas', owner];
    /** @type {(parent: any, path: string) => void} */
    const addFields = (parent, path) => {
      for (const [name, field] of Object.entries(parent.properties ?? {})) {
        entries.push({ name, place: `field of ${path}`, description: resolve(field).description, section });
        addFields(field, `${path}.${name}`);
      }
    };
    entries.push({ name: owner, place: 'schema', description: schema.description, section });
    addFields(schema, owner);
  }
  return entries;
}

/**
 * Lets `time-unit`, `--time_unit` and `Time unit` be the same words.
 * @param {string} text
 */
const plain = (text) => text.toLowerCase().replace(/[-_\s]+/g, ' ').trim();

/**
 * Returns the entries that hold every word: those of that very name first, then those with the words in their name.
 * @param {Entry[]} entries
 * @param {string} query
 */
export function search(entries, query) {
  const phrase = plain(query);
  /** @type {(text: string) => boolean} */
  const holdsAll = (text) => phrase.split(' ').every((word) => plain(text).includes(word));
  /** @type {(entry: Entry) => number} */
  const closeness = ({ name }) => Number(plain(name) === phrase) + Number(holdsAll(name));
  return entries
    .filter(({ name, place, description }) => phrase && holdsAll(`${name} ${place} ${description}`))
    .sort((a, b) => closeness(b) - closeness(a));
}
