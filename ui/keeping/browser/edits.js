// An edit or a click can go into a connection that is already dead. It is made again once the page has recovered.
// A table counts as a field too, with its number of rows for a value. #portal holds the editor of an open cell.
const FIELDS = ":is(textarea, input:not([type=file]), canvas table, canvas td):not(#portal *)";
const BUTTONS = ":is(.stButton, .stFormSubmitButton, .stButtonGroup) button";
// Where more cells have changed, the rows were sorted.
const MOST_CELLS = 3;
// What the visitor has done since the server last answered.
let touched;
let unanswered;

const app = () => document.querySelector("[data-testid=stApp]");
const isConnected = () => (app()?.dataset.testConnectionState ?? "CONNECTED") === "CONNECTED";
const isTick = (field) => field.type === "checkbox" || field.type === "radio";
const isInTable = (name) => name.startsWith("table ");
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

function valueOf(field) {
  if (field.tagName === "TABLE") return field.ariaRowCount;
  return field.tagName === "TD" ? field.textContent : isTick(field) ? field.checked : field.value;
}

// By kind, label and number among their like, since a new session may give them other keys.
function named(selector) {
  const found = new Map();
  for (const each of document.querySelectorAll(selector)) {
    const table = each.closest("canvas")?.closest("[role=region]");
    const label = each.ariaLabel || (each.labels?.[0] ?? each).textContent;
    let name = table ? `table ${table.ariaLabel} ${each.id}` : `${each.type} ${label}`;
    name += ` ${location.pathname}`;
    while (found.has(name)) name += "+";
    found.set(name, each);
  }
  return found;
}

const values = () => new Map(Array.from(named(FIELDS), ([name, field]) => [name, valueOf(field)]));

function noteTouch() {
  touched ??= { before: values(), clicks: new Set() };
}

function noteClick({ target }) {
  const button = target.closest?.(BUTTONS);
  for (const [name, each] of button ? named(BUTTONS) : []) if (each === button) touched?.clicks.add(name);
}

for (const kind of ["pointerdown", "keydown", "beforeinput"]) addEventListener(kind, noteTouch, true);
addEventListener("click", noteClick, true);

function noteUnanswered(outline) {
  if (!touched) return;
  const { before, clicks } = touched;
  const edits = [...values()].filter(([name, value]) => before.has(name) && before.get(name) !== value);
  const fields = named(FIELDS);
  const inTables = edits.map(([name]) => fields.get(name)).filter((field) => field.closest("canvas"));
  const movedRows = inTables.length > MOST_CELLS || inTables.some((field) => field.tagName === "TABLE");
  unanswered = { before, edits: new Map(edits), clicks, movedRows, outline };
}

function noteAnswered() {
  touched = undefined;
}

async function pageIsStill() {
  do await pause(300);
  while (!isConnected() || app()?.dataset.testScriptState !== "notRunning");
}

// False where something may be lost. Nothing is entered or pressed unless it is sure to be the same thing.
async function repeatUnanswered(outline) {
  if (!unanswered) return true;
  const { before, edits, clicks, movedRows, ...then } = unanswered;
  unanswered = undefined;
  await pageIsStill();
  dispatchEvent(new Event("windplan-recovered"));
  // On a slow machine, a table and its cells are drawn some time after the rest.
  const drawn = (selector, name) => appearing(() => named(selector).get(name));
  await Promise.all([...edits.keys()].map((name) => drawn(FIELDS, name)));
  const differs = ([name, value]) => isInTable(name) && !edits.has(name) && (before.get(name) ?? value) !== value;
  const hasSameRows = !movedRows && ![...values()].some(differs);
  let isWhole = true;
  for (const [name, value] of edits) {
    const field = await drawn(FIELDS, name);
    if (field && valueOf(field) === value) continue;
    if (field && (hasSameRows || !isInTable(name)) && (await enter(field, value))) await pageIsStill();
    else isWhole = false;
  }
  for (const name of clicks) {
    // If the study has changed meanwhile, the click may have arrived after all.
    const button = outline === then.outline && (await drawn(BUTTONS, name));
    if (button && !button.disabled) button.click();
    else isWhole = false;
    await pageIsStill();
  }
  return isWhole;
}

async function enter(field, value) {
  if (isTick(field)) {
    field.click();
    return true;
  }
  if (field.tagName === "TD") return enterInCell(field, value);
  field.focus({ preventScroll: true });
  // A slider reports only at the end of a move, so its last step is made by key.
  const steps = field.type !== "range" ? 0 : Number(value) > Number(field.min) ? 1 : -1;
  // React does not notice a value that is set on the element itself.
  Reflect.set(Object.getPrototypeOf(field), "value", steps ? value - steps * field.step : value, field);
  field.dispatchEvent(new Event("input", { bubbles: true }));
  await pause(100);
  if (field.role === "combobox") return choose(value);
  const key = ["ArrowLeft", "Enter", "ArrowRight"][steps + 1];
  field.dispatchEvent(new KeyboardEvent("keydown", { key, ctrlKey: !steps, bubbles: true }));
  return true;
}

async function choose(words) {
  const find = () => [...document.querySelectorAll("[role=option]")].find((each) => each.textContent === words);
  const option = await appearing(find);
  option?.click();
  return Boolean(option);
}

// A click on any cell acts on the selected one: it ticks a box, or opens an editor.
async function enterInCell(cell, value) {
  const table = cell.closest("table");
  const editor = () => document.querySelector("#portal :is(input, textarea)");
  const isDone = () => !cell.isConnected || cell.textContent === value;
  // A table that gets the focus selects its first cell.
  cell.closest("canvas").focus({ preventScroll: true });
  await appearing(() => table.querySelector("td[aria-selected=true]"));
  cell.focus({ preventScroll: true });
  if (!(await appearing(() => cell.ariaSelected === "true"))) return false;
  cell.click();
  await appearing(() => editor() || isDone());
  if (editor()) await enter(editor(), value);
  return appearing(isDone);
}

async function appearing(find) {
  for (let tries = 0; tries < 50 && !find(); tries++) await pause(100);
  return find();
}
