// This tab's side of keeper.py: it stores what the server sends, and hands a study back when asked.
// Streamlit takes at most 25 MB in one message.
const SLICE_CHARACTERS = 2_000_000;
const FIRST_RETRY_MS = 3000;
// A hidden tab's timers still run once a minute.
const ASLEEP_MS = 90_000;

let session, trigger, retry, release, heldId, served, isListing, listed, trouble, isDelivering, lastOutline;
let counter = 0;
let outbox = [];
let queue = Promise.resolve();
// The study on the page. With it, the tab outlives its session even where nothing can be stored.
let current;
const stamps = new Map();
const copies = new Map();
const deleted = new Set();

const inTurn = (work) => (queue = queue.then(work).catch(console.error));

// A rerun can swallow a message, so each is repeated until the server has heard it.
function post(message) {
  outbox.push({ ...message, session, number: ++counter });
  if (outbox.length === 1) send();
}

function send(patience = FIRST_RETRY_MS) {
  clearTimeout(retry);
  if (!outbox.length || !isConnected()) return;
  trigger("message", outbox[0]);
  retry = setTimeout(send, patience, 2 * patience);
}

function report(now) {
  if (now !== trouble) post({ kind: "trouble", trouble: (trouble = now) ?? null });
}

// Every tab that shows a study shares its lock. Without locks, as over plain http, the stamps still guard it.
async function hold(id) {
  if (id === heldId) return;
  await release?.();
  [heldId, release] = [id, undefined];
  if (!id || !navigator.locks) return;
  await new Promise((granted) => {
    const keep = () => new Promise((end) => granted((release = () => (end(), lock))));
    const lock = navigator.locks.request(`windplan ${id}`, { mode: "shared" }, keep).catch(granted);
  });
}

async function isOpenElsewhere(id) {
  const locks = await navigator.locks?.query().catch(() => undefined);
  return locks?.held.filter(({ name }) => name === `windplan ${id}`).length > 1;
}

async function save({ id: asked, name, outline, parts: sent }) {
  let id = asked;
  while (copies.has(id)) id = copies.get(id);
  await hold(id);
  if (!id || (current?.id === id && current.outline === outline && current.isStored)) return;
  const parts = new Map(digestsIn(outline).map((digest) => [digest, sent[digest] ?? current?.parts.get(digest)]));
  if ([...parts.values()].includes(undefined)) {
    if (!outbox.some(({ kind }) => kind === "lacks")) post({ kind: "lacks" });
    return;
  }
  current = { id, name, outline, parts };
  try {
    let stamp = (await isOpenElsewhere(id)) ? undefined : await writeStudy(current, stamps.get(id));
    if (!stamp) {
      copies.set(id, (current.id = newId()));
      post({ kind: "copied", id, copy_id: current.id });
      await hold(current.id);
      stamp = await writeStudy(current);
    }
    stamps.set(current.id, stamp);
    current.isStored = true;
    report(undefined);
  } catch (error) {
    report(error?.name === "QuotaExceededError" ? "full" : "blocked");
  }
  await list();
}

// Without an id, the last one changed.
async function find(id) {
  if (id && id === current?.id) return current;
  try {
    const stored = await readStudy(id ?? (await allStudies())[0]?.id ?? "");
    if (stored) stamps.set(stored.id, stored.stamp);
    return stored && { ...stored, isStored: true };
  } catch {
    if (id) report("blocked");
  }
}

async function deliver({ id, request }) {
  const study = await find(id);
  if (!study) {
    isDelivering = false;
    if (id) post({ kind: "absent", request });
    return;
  }
  copies.delete(study.id);
  await hold(study.id);
  current = study;
  // Escaped, since a slice could end within a pair of surrogates.
  const file = fileOf(study).replace(/[\ud800-\udfff]/g, (half) => `\\u${half.charCodeAt(0).toString(16)}`);
  for (let start = 0; start === 0 || start < file.length; start += SLICE_CHARACTERS) {
    const text = file.slice(start, start + SLICE_CHARACTERS);
    const isLast = start + SLICE_CHARACTERS >= file.length;
    post({ kind: "slice", request, id: study.id, text, digests: isLast ? [...study.parts.keys()] : null });
  }
}

async function list() {
  if (!isListing) return;
  const when = { dateStyle: "medium", timeStyle: "short" };
  try {
    const studies = (await allStudies()).map(({ id, name, size, changed }) => ({
      id: String(id),
      name: String(name),
      size: Number(size) || 0,
      changed: new Date(changed).toLocaleString("en-GB", when),
    }));
    if (listed !== (listed = JSON.stringify(studies))) post({ kind: "studies", studies });
  } catch {
    report("blocked");
  }
}

window.windplanKeep = (data) => {
  noteAnswered();
  lastOutline = data.outline;
  isDelivering &&= data.awaits;
  inTurn(async () => {
    await save(data);
    if (!isDelivering) repeatUnanswered(data.outline).then((isWhole) => isWhole || post({ kind: "lost" }));
  });
};
dispatchEvent(new Event("windplan-keeper"));

// Streamlit does not run a page again when it reconnects, even if the session has gone meanwhile.
let wasConnected = true;
new MutationObserver(() => {
  if (wasConnected === (wasConnected = isConnected())) return;
  if (!wasConnected) noteUnanswered(lastOutline);
  else if (outbox.length) send();
  else post({ kind: "back" });
}).observe(app() ?? document.body, { attributeFilter: ["data-test-connection-state"] });

// After a sleep, a dead connection shows only once something is sent. Better this than the visitor's first click.
let tickedAt = Date.now();
setInterval(() => {
  if (Date.now() - tickedAt > ASLEEP_MS && !outbox.length) post({ kind: "back" });
  tickedAt = Date.now();
}, 1000);

export default function ({ data, setTriggerValue }) {
  trigger = setTriggerValue;
  if (session !== data.session) [session, outbox, served, listed, trouble] = [data.session, []];
  if (outbox[0]?.number <= data.heard) {
    outbox.shift();
    send();
  }
  if (data.wanted && served !== (served = data.wanted.request)) {
    isDelivering = true;
    inTurn(() => deliver(data.wanted));
  }
  for (const { id, request } of data.unwanted.filter((each) => !deleted.has(each.request))) {
    deleted.add(request);
    inTurn(() => deleteStudy(id));
  }
  isListing = data.lists;
  inTurn(list);
}
