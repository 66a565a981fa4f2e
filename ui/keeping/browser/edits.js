// An edit can go into a connection that is already dead. It is made again once the page has recovered.
const FIELDS = "[data-testid=stMain] :is(textarea, input:not([type=file], [role=combobox]))";
let beforeTouch;
let unanswered = [];

const app = () => document.querySelector("[data-testid=stApp]");
const isConnected = () => (app()?.dataset.testConnectionState ?? "CONNECTED") === "CONNECTED";
const isTick = (field) => field.type === "checkbox" || field.type === "radio";
const valueOf = (field) => (isTick(field) ? field.checked : field.value);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

// By kind, label and number among their like, since a new session may give them other keys.
function fields() {
  const found = new Map();
  for (const field of document.querySelectorAll(FIELDS)) {
    let name = `${location.pathname} ${field.type} ${field.ariaLabel ?? field.labels?.[0]?.textContent}`;
    while (found.has(name)) name += "+";
    found.set(name, field);
  }
  return found;
}

const values = () => new Map(Array.from(fields(), ([name, field]) => [name, valueOf(field)]));

for (const kind of ["pointerdown", "keydown", "beforeinput"]) {
  addEventListener(kind, () => (beforeTouch ??= values()), true);
}

function noteUnanswered() {
  if (!beforeTouch) return;
  unanswered = [...values()].filter(([name, value]) => beforeTouch.has(name) && beforeTouch.get(name) !== value);
}

function noteAnswered() {
  beforeTouch = undefined;
}

async function repeatUnanswered() {
  for (const [name, value] of unanswered.splice(0)) {
    do await pause(200);
    while (!isConnected() || app()?.dataset.testScriptState !== "notRunning");
    const field = fields().get(name);
    if (field && valueOf(field) !== value) await enter(field, value);
  }
}

async function enter(field, value) {
  if (isTick(field)) return field.click();
  field.focus({ preventScroll: true });
  // A slider reports only at the end of a move, so its last step is made by key.
  const steps = field.type !== "range" ? 0 : Number(value) > Number(field.min) ? 1 : -1;
  // React does not notice a value that is set on the element itself.
  Reflect.set(Object.getPrototypeOf(field), "value", steps ? value - steps * field.step : value, field);
  field.dispatchEvent(new Event("input", { bubbles: true }));
  await pause(50);
  const key = ["ArrowLeft", "Enter", "ArrowRight"][steps + 1];
  field.dispatchEvent(new KeyboardEvent("keydown", { key, ctrlKey: !steps, bubbles: true }));
}
