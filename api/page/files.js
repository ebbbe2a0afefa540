// Keeps the files or folders that were dropped or chosen, and lists them.

import { button, counted, find, make } from './dom.js';
import { arrange, byFolder, filesIn, isData, isLitter } from './folders.js';

/** @typedef {import('./folders.js').Found} Found */
/** @typedef {import('./folders.js').Folder} Folder */

const drop = find('#drop', HTMLElement);
const filePicker = find('#files', HTMLInputElement);
const folderPicker = find('#folder', HTMLInputElement);
const folderButton = find('#choose-folder', HTMLElement);

/** @type {File[]} The data are these files, or else the folders. */
let loose = [];
/** @type {Folder[]} */
let folders = [];

/** @type {(isOtherData: boolean) => void} */
let changed = () => {};

/** @returns {{uploads: import('./client.js').Upload[], groups: string[]}} */
export function chosen() {
  if (folders.length) return arrange(folders);
  return { uploads: loose.map((file) => ({ path: file.name, name: file.name, file })), groups: [] };
}

/**
 * @param {string[]} names
 * @returns {string}
 */
function someOf(names) {
  const most = 3;
  return names.slice(0, most).join(', ') + (names.length > most ? ', …' : '');
}

/**
 * @param {Folder} folder
 * @returns {HTMLElement}
 */
function folderItem(folder) {
  const others = folder.files.filter((found) => !isData(found) && !isLitter(found)).map(({ file }) => file.name);
  const facts = [counted(folder.files.filter(isData).length, 'file')];
  if (others.length) facts.push(`${others.length} passed over as not data (${someOf(others)})`);
  const remove = () => {
    folders = folders.filter((other) => other !== folder);
    list();
    folderButton.focus();
    changed(false);
  };
  return make(
    'li',
    {},
    make('span', {}, make('strong', {}, `${folder.name}/`), ` ${facts.join('; ')}`),
    button('Remove', remove, { ariaLabel: `Remove ${folder.name}` }),
  );
}

function list() {
  const items = folders.map(folderItem);
  if (loose.length) {
    const count = loose.length > 1 ? `${counted(loose.length, 'file')}: ` : '';
    items.push(make('li', {}, make('span', {}, count, make('strong', {}, someOf(loose.map((file) => file.name))))));
  }
  find('#chosen', HTMLElement).replaceChildren(...items);
  find('#formats', HTMLElement).hidden = items.length > 0;
  folderButton.textContent = folders.length ? 'Add a folder' : 'Choose a folder';
}

/** @param {File[]} files They take the place of all data, and nobody is told. */
export function replace(files) {
  loose = files;
  folders = [];
  list();
}

/**
 * A folder that is given again takes its own place. Another of the same name gets a number.
 * @param {Folder} folder
 */
function add(folder) {
  const contents = (/** @type {Folder} */ { files }) =>
    files.map(({ path, file }) => `${path} ${file.size}`).join('\n');
  folders = folders.filter((other) => contents(other) !== contents(folder));
  let { name } = folder;
  for (let n = 2; folders.some((other) => other.name === name); n++) name = `${folder.name} (${n})`;
  folders.push({ ...folder, name });
}

/**
 * One folder joins those that are there, since a dialog can choose only one at a time. Anything else starts anew.
 * @param {Found[]} found
 */
function take(found) {
  const isLoose = (/** @type {Found} */ { path }) => !path.includes('/');
  if (found.every(isLoose)) {
    replace(found.map(({ file }) => file));
    changed(true);
    return;
  }
  const beside = found.filter(isLoose);
  const given = byFolder(found.filter((one) => !isLoose(one)));
  const joins = given.length === 1 && beside.length === 0 && folders.length > 0;
  if (!joins) replace([]);
  given.forEach(add);
  if (beside.length) add({ name: 'other files', files: beside });
  list();
  changed(!joins);
}

/**
 * @param {(isOtherData: boolean) => void} listener Hears of other data, or of a folder more or less.
 * @param {(error: unknown) => void} failed
 */
export function watch(listener, failed) {
  changed = listener;
  find('#choose-files', HTMLElement).onclick = () => filePicker.click();
  folderButton.onclick = () => folderPicker.click();
  for (const picker of [filePicker, folderPicker]) {
    picker.onchange = () => {
      const found = [...(picker.files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
      picker.value = ''; // So that the same file can be chosen again.
      if (found.length) take(found);
    };
  }

  // They may be dropped anywhere, since a file that missed the box would replace the page.
  document.ondragover = (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    drop.classList.add('over');
  };
  document.ondragleave = () => drop.classList.remove('over');
  document.ondrop = (event) => {
    drop.classList.remove('over');
    const items = [...(event.dataTransfer?.items ?? [])].filter((item) => item.kind === 'file');
    if (items.length === 0) return;
    event.preventDefault();
    const searches = items.map((item) => {
      const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()]; // Neither can be had after this event.
      if (entry?.isDirectory) return filesIn(entry);
      return file ? [{ path: file.name, file }] : [];
    });
    Promise.all(searches).then((found) => take(found.flat()), failed);
  };
}
