// Finds the data in folders, and names their files so that each folder is one group.

/** @typedef {import('./client.js').Upload} Upload */
/** @typedef {{path: string, file: File}} Found A file, and its path from the folder that was given, if any. */
/** @typedef {{name: string, files: Found[]}} Folder */

/** A lone folder with more folders than this in it more likely has one for each cell than for each condition. */
const mostInnerGroups = 12;

/** What systems and open documents leave in a folder. */
const litter = /(^|\/)(\.|__MACOSX\/|~\$|thumbs\.db$|desktop\.ini$)/i;
/** What people keep beside their data. A film is not worth its upload. */
const documentName = /(^|\/)(readme|licen|metadata_)[^/]*$/i;
const documentEnding = /\.(md|pdf|docx?|pptx?|html?|log|py|r|m|ijm|ipynb)$/i;
const pictureEnding = /\.(png|jpe?g|gif|svg|tiff?|nd2|czi|lif|avi|mp4|mov)$/i;

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<Found[]>} All the files in it, at any depth.
 */
export async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {FileSystemEntry[]} */
  const entries = [];
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject)); // Up to 100 at a time
    if (batch.length === 0) break;
    entries.push(...batch);
  }
  return (await Promise.all(entries.map(filesIn))).flat();
}

/**
 * @param {Found} found
 * @returns {boolean}
 */
export function isLitter({ path }) {
  return litter.test(path);
}

/**
 * @param {Found} found
 * @returns {boolean}
 */
export function isData(found) {
  return ![litter, documentName, documentEnding, pictureEnding].some((pattern) => pattern.test(found.path));
}

/**
 * @param {Found[]} found Files that lie in folders.
 * @returns {Folder[]} The outermost of those. Like their files they are sorted, since browsers list them in any order.
 */
export function byFolder(found) {
  const { compare } = new Intl.Collator('en', { numeric: true });
  /** @type {Map<string, Folder>} */
  const folders = new Map();
  for (const one of [...found].sort((a, b) => compare(a.path, b.path))) {
    const [name] = one.path.split('/');
    if (!folders.has(name)) folders.set(name, { name, files: [] });
    folders.get(name)?.files.push(one);
  }
  return [...folders.values()];
}

/**
 * The service groups a file by the folder that it lies in directly. So any deeper folders join the file's own name.
 * @param {Folder[]} folders
 * @returns {{uploads: Upload[], groups: string[]}} The groups are the folders, or of a lone one those in it.
 */
export function arrange(folders) {
  const within = (/** @type {string} */ path) => path.slice(path.indexOf('/') + 1).split('/');
  const all = folders.flatMap(({ name, files }) =>
    files.filter(isData).map((found) => ({ ...found, parts: [name, ...within(found.path)] })),
  );
  const inner = new Set(all.map(({ parts }) => parts[1]));
  const allLieDeeper = all.every(({ parts }) => parts.length > 2);
  const goesInside = folders.length === 1 && allLieDeeper && inner.size > 1 && inner.size <= mostInnerGroups;
  const depth = goesInside ? 1 : 0;
  return {
    uploads: all.map(({ path, file, parts }) => ({
      path,
      file,
      name: `${parts[depth]}/${parts.slice(depth + 1).join('_')}`,
    })),
    groups: [...new Set(all.map(({ parts }) => parts[depth]))],
  };
}
