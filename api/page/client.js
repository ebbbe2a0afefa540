// Talks to the API.

/** @typedef {{code: string, detail: string, field?: string, candidates?: string[]}} Problem */
/** @typedef {{kind: string, options: Record<string, any>, files: string[]}} Request */

export class Refusal extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @returns {string} The token, which is kept for this tab alone. */
export function token() {
  return sessionStorage.getItem('token') ?? '';
}

/**
 * @param {string} path
 * @param {RequestInit & {headers?: Record<string, string>}} [init]
 * @returns {Promise<Response>}
 */
export async function call(path, init = {}) {
  const headers = token() ? { ...init.headers, Authorization: `Bearer ${token()}` } : init.headers;
  let response;
  try {
    response = await fetch(path, { ...init, headers });
  } catch (error) {
    if (init.signal?.aborted) throw error;
    throw new Refusal({
      code: 'unreachable',
      detail: 'The service cannot be reached, or the file has changed since it was chosen. Try again.',
    });
  }
  if (response.ok) return response;
  throw new Refusal(
    await response
      .json()
      .catch(() => ({ code: 'unreachable', detail: `The service answered ${response.status}. Try again.` })),
  );
}

/**
 * Starts a job, since only that survives a reload.
 * @param {Request} request
 * @param {File[]} files
 * @param {AbortSignal} signal
 * @returns {Promise<string>} The job's id.
 */
export async function submit(request, files, signal) {
  const body = new FormData();
  body.append('options', JSON.stringify(request.options));
  for (const file of files) body.append('file', file);
  const response = await call(`v1/${request.kind}`, {
    method: 'POST',
    headers: { Prefer: 'respond-async' },
    body,
    signal,
  });
  return (await response.json()).id;
}

/**
 * @param {string} text
 * @returns {string} The text as one word of a POSIX shell.
 */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * @param {Request} request
 * @returns {{curl: string, python: string}} The same request, for a terminal and for a notebook.
 */
export function asCode(request) {
  const url = new URL(`v1/${request.kind}`, location.href).href;
  const options = JSON.stringify(request.options);
  const curl = [`curl ${quoted(url)}`];
  if (token()) curl.push('-H "Authorization: Bearer $FRACDENS_TOKEN"');
  if (request.files.length === 0) curl.push(`--data ${quoted(options)}`);
  else
    curl.push(
      `--form-string ${quoted(`options=${options}`)}`,
      ...request.files.map((name) => `-F ${quoted(`file=@"${name.replace(/["\\]/g, '\\$&')}"`)}`),
    );

  // A JSON string is a Python string too. Outside the strings only three words differ.
  /** @type {Record<string, string>} */
  const words = { null: 'None', true: 'True', false: 'False' };
  const literal = JSON.stringify(request.options, null, 4).replace(
    /"(?:[^"\\]|\\.)*"|null|true|false/g,
    (word) => words[word] ?? word,
  );
  const parts = request.files.map((name) => `("file", open(${JSON.stringify(name)}, "rb"))`);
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
