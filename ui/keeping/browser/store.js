// The studies in IndexedDB. Each is a record with its outline, and large parts that are stored by [id, digest].
const PATIENCE_MS = 8000;
const MARKED = /\x01([0-9a-f]+)\x01/g;
let opened;

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

function database() {
  return (opened ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("windplan", 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("studies", { keyPath: "id" });
      request.result.createObjectStore("parts");
    };
    done(request).then((found) => {
      found.onclose = found.onversionchange = () => {
        found.close();
        opened = undefined;
      };
      resolve(found);
    }, reject);
    setTimeout(() => reject(new Error("The storage does not answer")), PATIENCE_MS);
  }).catch((error) => {
    opened = undefined;
    throw error;
  }));
}

// All of the work takes effect, or none of it.
async function transact(mode, work) {
  const transaction = (await database()).transaction(["studies", "parts"], mode);
  const ended = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const working = work(transaction.objectStore("studies"), transaction.objectStore("parts"));
  const [result] = await Promise.all([working, ended]).catch((error) => {
    if (!transaction.error) transaction.abort();
    throw transaction.error ?? error;
  });
  return result;
}

const partsOf = (id) => IDBKeyRange.bound([id], [id, []]);
const digestsIn = (outline) => [...new Set(Array.from(outline.matchAll(MARKED), (match) => match[1]))];
const fileOf = ({ outline, parts }) => outline.replace(MARKED, (_, digest) => parts.get(digest) ?? "");
const newId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, "0")).join("");

// The last changed comes first.
async function allStudies() {
  const records = await transact("readonly", (studies) => done(studies.getAll()));
  return records.sort((one, other) => other.changed - one.changed);
}

function readStudy(id) {
  return transact("readonly", async (studies, parts) => {
    const record = await done(studies.get(id));
    if (!record) return undefined;
    const outline = String(record.outline);
    const texts = digestsIn(outline).map(async (digest) => [digest, await done(parts.get([id, digest]))]);
    return { ...record, outline, parts: new Map(await Promise.all(texts)) };
  });
}

// Gives the new stamp, or nothing if the stored study is no longer the one with the `expected` stamp.
function writeStudy({ id, name, outline, parts: texts }, expected) {
  return transact("readwrite", async (studies, parts) => {
    const [record, keys] = await Promise.all([done(studies.get(id)), done(parts.getAllKeys(partsOf(id)))]);
    if (record && record.stamp !== expected) return undefined;
    const stored = new Set(keys.map(([, digest]) => digest));
    let size = outline.length;
    for (const [digest, text] of texts) {
      if (!stored.delete(digest)) parts.put(text, [id, digest]);
      size += text.length;
    }
    for (const digest of stored) parts.delete([id, digest]);
    const stamp = newId();
    studies.put({ id, name, outline, size, stamp, changed: Date.now() });
    return stamp;
  });
}

function deleteStudy(id) {
  return transact("readwrite", async (studies, parts) => {
    studies.delete(id);
    parts.delete(partsOf(id));
  });
}
