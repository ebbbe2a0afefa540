// Runs the page: a request becomes a job, whose id stays in the address so that a reload finds it again.

import { call, Refusal, submit, token } from './client.js';
import { find } from './dom.js';
import * as form from './form.js';
import * as results from './results.js';

const picker = find('#files', HTMLInputElement);
const notice = find('#notice', HTMLElement);
const working = find('#working', HTMLElement);
const progress = find('#progress', HTMLProgressElement);
const tokenInput = find('#token', HTMLInputElement);

/** Aborts whatever the page is waiting for. */
let current = new AbortController();

/** @returns {string | undefined} */
function jobInAddress() {
  return /^#job=([a-z2-7]+)$/.exec(location.hash)?.[1];
}

/**
 * @param {string} text
 * @param {{kind?: string, progress?: {done: number, total: number}}} [job]
 */
function showProgress(text, job) {
  const { done, total } = job?.progress ?? { done: 0, total: 1 };
  const isStudy = job?.kind === 'study';
  const counted = isStudy ? total > 1 : done > 0;
  const count = isStudy ? `${done} of ${total} replicates` : `${Math.floor((100 * done) / total)}%`;
  find('#status', HTMLElement).textContent = counted ? `${text} ${count}` : text;
  if (counted) Object.assign(progress, { max: total, value: done });
  else progress.removeAttribute('value');
  working.hidden = false;
}

/** @param {string} text */
function showNotice(text) {
  Object.assign(notice, { textContent: text, hidden: false });
}

/**
 * Runs one thing at a time, and shows how it failed.
 * @param {(signal: AbortSignal) => Promise<void>} work
 */
async function attempt(work) {
  current.abort();
  const { signal } = (current = new AbortController());
  form.clearProblems();
  results.clear();
  notice.hidden = true;
  try {
    await work(signal);
  } catch (error) {
    if (signal.aborted) return;
    showNotice('No result yet: see the message in the form.');
    form.showProblem(error instanceof Refusal ? error.problem : { code: 'page', detail: String(error) });
  }
  if (!signal.aborted) working.hidden = true;
}

/**
 * Polls, since an EventSource cannot carry the token.
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function follow(id, signal) {
  const path = `v1/jobs/${id}`;
  for (let pause = 50; ; pause = Math.min(1.5 * pause, 1000)) {
    const job = await call(path, { signal }).then(
      (response) => response.json(),
      (error) => {
        if (
          error instanceof Refusal &&
          ['unreachable', 'jobs_unavailable', 'rate_limited'].includes(error.problem.code)
        )
          return { state: 'unknown' };
        throw error;
      },
    );
    if (job.state === 'succeeded') break;
    if (job.state === 'failed') throw new Refusal(job.error);
    if (job.state === 'cancelled') return showNotice('Cancelled.');
    showProgress(
      job.state === 'unknown'
        ? 'Waiting for the service to come back…'
        : job.state === 'queued'
          ? 'Waiting for a worker…'
          : 'Working…',
      job,
    );
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  const result = await (await call(`${path}/result`, { signal })).json();
  if (result.input) form.offerColumns(result.input);
  await results.show(`${path}/result`, result, history.state ?? undefined, signal);
  working.hidden = true;
  find('#result', HTMLElement).focus({ preventScroll: true });
  find('#output', HTMLElement).scrollIntoView({ block: 'start' });
}

/** @param {import('./client.js').Request} request */
function run(request) {
  const unfinished = !working.hidden && jobInAddress();
  // A job left running would only waste the workers.
  if (unfinished) call(`v1/jobs/${unfinished}/cancel`, { method: 'POST' }).catch(() => {});
  history.replaceState(null, '', location.pathname);
  return attempt(async (signal) => {
    if (!('simulation' in request.options) && request.files.length === 0) {
      throw new Refusal({ code: 'unreadable_file', detail: 'Choose a file first, or try an example.' });
    }
    showProgress(request.files.length ? 'Reading the data…' : 'Starting…');
    const id = await submit(request, request.files.length ? chosen() : [], signal);
    history.replaceState(request, '', `#job=${id}`);
    await follow(id, signal);
  });
}

/** @returns {File[]} */
function chosen() {
  return [...(picker.files ?? [])];
}

function runForm() {
  return run(form.read(chosen()));
}

function resume() {
  const id = jobInAddress();
  if (history.state) form.fill(history.state.options);
  tokenInput.value = token();
  if (id) attempt((signal) => follow(id, signal));
}

/**
 * @param {string} id
 * @param {string} name
 * @param {(content: Response) => Promise<unknown>} use
 */
function example(id, name, use) {
  find(id, HTMLElement).onclick = () => call(`examples/${name}`).then(use, (error) => form.showProblem(error.problem));
}

/**
 * @param {string} id
 * @param {string} name
 * @param {Record<string, any>} options
 */
function fileExample(id, name, options) {
  example(id, name, async (content) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([await content.blob()], name));
    form.fill(options);
    picker.files = transfer.files;
    return runForm();
  });
}

/** @param {Response} content */
async function runSimulation(content) {
  form.fill(await content.json());
  return runForm();
}

fileExample('#example-file', 'example.csv', { model: { a: '-lambda*x' } });
fileExample('#example-groups', 'trial.csv', { input: { group: 'arm' }, model: { covariates: ['age'] } });
example('#example-peaks', 'two-groups.json', runSimulation);
example('#example-effects', 'two-effects.json', runSimulation);
example('#example-study', 'paper-study.json', async (content) => {
  const options = { ...(await content.json()), methods: ['f1', 'deconvolution'] };
  form.fill(options);
  return run({ kind: 'study', options, files: [] });
});

find('#form', HTMLFormElement).onsubmit = (event) => {
  event.preventDefault();
  if (jobInAddress() && tokenInput.hasAttribute('aria-invalid')) resume();
  else runForm();
};
find('#form', HTMLFormElement).onchange = form.refresh;
find('#cancel', HTMLElement).onclick = () => {
  const id = jobInAddress();
  attempt(async () => {
    if (id) await call(`v1/jobs/${id}/cancel`, { method: 'POST' });
    showNotice('Cancelled.');
  });
};
tokenInput.oninput = () => sessionStorage.setItem('token', tokenInput.value.trim());
picker.onchange = () => {
  form.forgetInput();
  if (chosen().length) runForm();
};

// A file may be dropped anywhere, since one that missed the box would replace the page.
const drop = find('#drop', HTMLElement);
document.ondragover = (event) => {
  event.preventDefault();
  drop.classList.add('over');
};
document.ondragleave = () => drop.classList.remove('over');
document.ondrop = (event) => {
  drop.classList.remove('over');
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  find('[name=source][value=file]', HTMLInputElement).checked = true;
  form.refresh();
  picker.files = event.dataTransfer.files;
  picker.dispatchEvent(new Event('change'));
};
window.onhashchange = resume;
form.refresh();
resume();
