// Writes the page's request as code, for a terminal and for a notebook.

import { token } from './client.js';
import { button, make } from './dom.js';

/**
 * @param {string} text
 * @returns {string} The text as one word of a POSIX shell.
 */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * @param {import('./client.js').FileName} file
 * @returns {string} curl drops a file's folder, unless it is told the name to send.
 */
function curlPart({ path, name }) {
  const inQuotes = (/** @type {string} */ text) => `"${text.replace(/["\\]/g, '\\$&')}"`;
  return `file=@${inQuotes(path)}${name.includes('/') ? `;filename=${inQuotes(name)}` : ''}`;
}

/**
 * @param {import('./client.js').Request} request
 * @returns {{curl: string, python: string}} The same request, for a terminal and for a notebook.
 */
function asCode(request) {
  const url = new URL(`v1/${request.kind}`, location.href).href;
  const options = JSON.stringify(request.options);
  const curl = [`curl ${quoted(url)}`];
  if (token()) curl.push('-H "Authorization: Bearer $FRACDENS_TOKEN"');
  if (request.files.length === 0) curl.push(`--data ${quoted(options)}`);
  else
    curl.push(
      `--form-string ${quoted(`options=${options}`)}`,
      ...request.files.map((file) => `-F ${quoted(curlPart(file))}`),
    );

  // A JSON string is a Python string too. Outside the strings only three words differ.
  /** @type {Record<string, string>} */
  const words = { null: 'None', true: 'True', false: 'False' };
  const literal = JSON.stringify(request.options, null, 4).replace(
    /"(?:[^"\\]|\\.)*"|null|true|false/g,
    (word) => words[word] ?? word,
  );
  const parts = request.files.map(
    ({ path, name }) => `("file", (${JSON.stringify(name)}, open(${JSON.stringify(path)}, "rb")))`,
  );
  const imports = [...(parts.length ? ['json'] : []), ...(token() ? ['os'] : []), 'requests'];
  const python = [
    ...imports.map((name) => `import ${name}`),
    '',
    `options = ${literal}`,
    'response = requests.post(',
    `    ${JSON.stringify(url)},`,
    parts.length ? `    files=[("options", (None, json.dumps(options))), ${parts.join(', ')}],` : '    json=options,',
    ...(token() ? ['    headers={"Authorization": "Bearer " + os.environ["FRACDENS_TOKEN"]},'] : []),
    ')',
    'result = response.json()',
  ];
  return { curl: curl.join(' \\\n  '), python: python.join('\n') };
}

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
  return make('div', {}, make('h3', {}, name), text, make('p', { className: 'buttons' }, copy));
}

/**
 * @param {import('./client.js').Request} request
 * @returns {HTMLElement[]}
 */
export function snippets(request) {
  const code = asCode(request);
  return [snippet('curl', code.curl), snippet('Python', code.python)];
}
