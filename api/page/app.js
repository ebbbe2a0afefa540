// Runs the page: a request becomes a job, whose id stays in the address so that a reload finds it again.

import { awaitJob, call, Refusal, submit, token } from './client.js';
import { find } from './dom.js';
import * as examples from './examples.js';
import { controlAt } from './fields.js';
import * as files from './files.js';
import * as form from './form.js';
import * as problems from './problems.js';
import * as results from './results.js';

const drop = find('#drop', HTMLElement);
const output = find('#output', HTMLElement);
const notice = find('#notice', HTMLElement);
const working = find('#working', HTMLElement);
const progress = find('#progress', HTMLProgressElement);
const tokenInput = find('#token', HTMLInputElement);

/** Aborts whatever the page is waiting for. */
let current = new AbortController();
/** @type {string[]} The files of a request that a reload has brought back. A browser does not keep their content. */
let awaited = [];
let showsExample = false;
/** Whether the user has changed the form since the work began. The result then leaves the focus with them. */
let isEditing = false;

/** @returns {string | undefined} */
function jobInAddress() {
  return /^#job=([a-z2-7]+)$/.exec(location.hash)?.[1];
}

/** @type {Record<string, string>} */
const statuses = {
  sending: 'Reading the data…',
  unknown: 'Waiting for the service to come back…',
  queued: 'Waiting for a worker…',
};

/** @param {import('./client.js').Job} job */
function showProgress({ state, kind, progress: { done, total } = { done: 0, total: 1 } }) {
  const text = statuses[state] ?? 'Working…';
  const isCounted = kind === 'study' ? total > 1 : done > 0;
  const count = kind === 'study' ? `${done} of ${total} replicates` : `${Math.floor((100 * done) / total)}%`;
  find('#status', HTMLElement).textContent = isCounted ? `${text} ${count}` : text;
  if (isCounted) Object.assign(progress, { max: total, value: done });
  else progress.removeAttribute('value');
  working.hidden = false;
}

/** @param {string} text */
function showNotice(text) {
  Object.assign(notice, { textContent: text, hidden: false });
}

/** Brings the start of the output into sight, unless it is in the upper half of the window. */
function showOutput() {
  const { top } = output.getBoundingClientRect();
  if (top < 0 || top > innerHeight / 2) output.scrollIntoView({ block: 'start' });
}

/**
 * Runs one thing at a time, and shows how it failed.
 * @param {(signal: AbortSignal) => Promise<void>} work
 */
async function attempt(work) {
  current.abort();
  const { signal } = (current = new AbortController());
  isEditing = false;
  problems.clear();
  results.clear();
  notice.hidden = true;
  find('#welcome', HTMLElement).hidden = true;
  try {
    await work(signal);
  } catch (error) {
    if (signal.aborted) return;
    working.hidden = true;
    const isAsked = problems.show(error instanceof Refusal ? error.problem : { code: 'page', detail: String(error) });
    if (isAsked) showOutput();
    else showNotice('No result yet: see the message in the form.');
  }
  if (!signal.aborted) working.hidden = true;
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function follow(id, signal) {
  if (!(await awaitJob(id, showProgress, signal))) return showNotice('Cancelled.');
  const path = `v1/jobs/${id}/result`;
  const result = await (await call(path, { signal })).json();
  form.noteResult(result);
  await results.show({ path, result, request: history.state ?? undefined }, signal);
  working.hidden = true;
  if (isEditing) return;
  find('#result', HTMLElement).focus({ preventScroll: true });
  showOutput();
}

/** Leaves the job in the address. One that went on running would only waste the workers. */
function leaveJob() {
  const unfinished = !working.hidden && jobInAddress();
  if (unfinished) call(`v1/jobs/${unfinished}/cancel`, { method: 'POST' }).catch(() => {});
  history.replaceState(null, '', location.pathname);
}

/** @param {AbortSignal} signal */
async function send(signal) {
  const uploads = form.isSimulation() ? [] : files.chosen().uploads;
  const request = form.read(uploads);
  if (!form.isSimulation() && uploads.length === 0) {
    const lost = awaited.length > 1 ? `${awaited[0]} and the others` : awaited[0];
    const detail = lost
      ? `The browser does not keep files over a reload. Choose ${lost} again.`
      : 'There is no file of data yet. Choose one, or try an example.';
    throw new Refusal({ code: 'unreadable_file', detail });
  }
  showProgress({ state: uploads.length ? 'sending' : 'starting' });
  showOutput();
  const id = await submit(request, uploads, signal);
  history.replaceState(request, '', `#job=${id}`);
  await follow(id, signal);
}

function run() {
  leaveJob();
  attempt(send);
}

function resume() {
  const id = jobInAddress();
  /** @type {import('./client.js').Request | null} */
  const request = history.state;
  if (request) form.fill(request.options);
  awaited = request?.files.map(({ path }) => path) ?? [];
  tokenInput.value = token();
  if (id) attempt((signal) => follow(id, signal));
}

/** @param {boolean} isOtherData */
function useFiles(isOtherData) {
  const { uploads, groups } = files.chosen();
  const expected = new Set(awaited);
  const areAwaited = uploads.length > 0 && uploads.every(({ path }) => expected.has(path));
  showsExample = false;
  if (areAwaited && uploads.length < awaited.length && groups.length) {
    problems.clear();
    problems.show({ code: 'unreadable_file', detail: 'Add the other folders too, or estimate with these alone.' });
    return;
  }
  if (!areAwaited || uploads.length < awaited.length) {
    if (isOtherData) form.startAfresh();
    else form.keepOwn();
    if (groups.length > 1 && !controlAt('/input/group').value) form.set({ input: { group: 'folder' } });
    results.forgetView();
  }
  awaited = [];
  run();
}

files.watch(useFiles, (error) => {
  problems.clear();
  problems.show({ code: 'unreadable_file', detail: `The folder could not be read (${error}). Try to choose it.` });
});
examples.offer((load) => {
  leaveJob();
  attempt(async (signal) => {
    await load(signal);
    results.forgetView();
    awaited = [];
    showsExample = true;
    await send(signal);
  });
});
find('#form', HTMLFormElement).onsubmit = (event) => {
  event.preventDefault();
  if (jobInAddress() && tokenInput.hasAttribute('aria-invalid')) resume();
  else run();
};
find('#form', HTMLFormElement).oninput = ({ target }) => {
  isEditing ||= !drop.contains(/** @type {Node} */ (target));
};
// An example's settings are for its own data alone.
find('.choices', HTMLElement).onchange = () => {
  if (!showsExample) return;
  showsExample = false;
  files.replace([]);
  form.startAfresh(form.isSimulation());
};
find('#cancel', HTMLElement).onclick = () => {
  const id = jobInAddress();
  attempt(async () => {
    if (id) await call(`v1/jobs/${id}/cancel`, { method: 'POST' });
    showNotice('Cancelled.');
  });
};
tokenInput.oninput = () => sessionStorage.setItem('token', tokenInput.value.trim());
window.onhashchange = resume;
resume();
