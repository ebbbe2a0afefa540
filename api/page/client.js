// Talks to the API.

/** @typedef {{file?: string, columns: string[], width: number, rows: string[][]}} Preview */
/** @typedef {{code: string, detail: string, field?: string, candidates?: string[], preview?: Preview}} Problem */
/** @typedef {{path: string, name: string}} FileName Where a file lies, and the name that it is sent under. */
/** @typedef {FileName & {file: File}} Upload */
/** @typedef {{kind: string, options: Record<string, any>, files: FileName[]}} Request */
/** @typedef {{state: string, kind?: string, progress?: {done: number, total: number}}} Job */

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
 * @param {Record<string, any>} options
 * @param {Upload[]} uploads
 * @returns {FormData}
 */
export function bodyOf(options, uploads) {
  const body = new FormData();
  body.append('options', JSON.stringify(options));
  for (const { file, name } of uploads) body.append('file', file, name);
  return body;
}

/**
 * Starts a job, since only that survives a reload.
 * @param {Request} request
 * @param {Upload[]} uploads
 * @param {AbortSignal} signal
 * @returns {Promise<string>} The job's id.
 */
export async function submit(request, uploads, signal) {
  const response = await call(`v1/${request.kind}`, {
    method: 'POST',
    headers: { Prefer: 'respond-async' },
    body: bodyOf(request.options, uploads),
    signal,
  });
  return (await response.json()).id;
}

/** The problems that pass by themselves. */
const passing = ['unreachable', 'jobs_unavailable', 'rate_limited'];

/**
 * Polls, since an EventSource cannot carry the token.
 * @param {string} id
 * @param {(job: Job) => void} report Hears of the job until it ends. Its state is unknown while the service is away.
 * @param {AbortSignal} signal
 * @returns {Promise<boolean>} Whether it succeeded, or else was cancelled. A failure is thrown.
 */
export async function awaitJob(id, report, signal) {
  for (let pause = 50; ; pause = Math.min(1.5 * pause, 1000)) {
    const job = await call(`v1/jobs/${id}`, { signal }).then(
      (response) => response.json(),
      (error) => {
        if (error instanceof Refusal && passing.includes(error.problem.code)) return { state: 'unknown' };
        throw error;
      },
    );
    if (job.state === 'failed') throw new Refusal(job.error);
    if (job.state === 'succeeded' || job.state === 'cancelled') return job.state === 'succeeded';
    report(job);
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
