// Keeps a panel's still, the output that stands in for it with no kernel, true to the screen.
//
// The browser makes it and not the kernel, whose updates to an output are lost once the page has
// been reloaded, and which cannot know when the notebook is saved.

const VIEW = "application/vnd.jupyter.widget-view+json";
const ENDED = ["restarting", "autorestarting", "dead"];
const LEFT_OUT = "[hidden], style, button:not([aria-current]), .jupyter-button, .widget-hprogress";
const SETTING = ".stepstress-slider, .stepstress-control, .widget-checkbox";
const FIELD = "input, select, textarea";
const SCAFFOLD = ".lm-Widget, .widget-label, .widget-html-content";
const KEPT = ["class", "style", "src", "alt", "colspan", "rowspan", "scope", "open"];

// ---- The screen as plain HTML, in which each control is its value in words

function tag(name, className, ...content) {
  const node = Object.assign(document.createElement(name), { className });
  node.append(...content);
  return node;
}

function shownIn(field) {
  if (field.type === "checkbox") return field.checked ? "☑" : "☐";
  return field.selectedOptions?.[0]?.text ?? field.value;
}

function copy(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return [node.cloneNode()];
  const { display, visibility } = node.style;
  if (display === "none" || visibility === "hidden" || node.matches(LEFT_OUT)) return [];
  if (node.matches(".stepstress-canvas")) {
    const { src, alt } = node.querySelector("img");
    const [width] = node.parentElement.style.width.match(/\d+(?=px)/) ?? [];
    return src ? [Object.assign(new Image(), { src, alt }, width && { width })] : [];
  }
  if (node.matches(SETTING)) {
    const label = (node.querySelector(".widget-label-basic") ?? node.querySelector(".widget-label")).textContent;
    const value = shownIn(node.querySelector(FIELD));
    return value ? [tag("span", "stepstress-setting", `${label.trim()}: `, tag("b", "", value)), " "] : [];
  }
  if (node.matches(FIELD)) return [tag("span", `stepstress-value ${node.type}`, shownIn(node))];
  if (node.matches("button")) return [tag("h3", "", node.textContent)]; // the open tab
  if (node.matches(".jupyter-widget-Collapse-header")) return [tag("summary", "", node.textContent)];
  const content = [...node.childNodes].flatMap(copy);
  if (node.matches(".jupyter-widget-Collapse")) {
    const open = node.matches(".jupyter-widget-Collapse-open");
    return [Object.assign(tag("details", "", ...content), { open })];
  }
  if (node.matches(SCAFFOLD)) return content;
  const twin = node.cloneNode();
  for (const { name } of node.attributes) if (!KEPT.includes(name)) twin.removeAttribute(name);
  twin.append(...content);
  return [twin];
}

// For a reader of the notebook that shows no HTML.
function inWords(screen) {
  const line = (node) => [...(node.cells ?? [node])].map((each) => each.textContent).join("\t");
  const lines = screen.querySelectorAll(".stepstress-setting, .stepstress-message, p, li, tr");
  return [...lines].map(line).join("\n");
}

// ---- The notebook's outputs

async function holds(manager, id, frame) {
  const widget = await manager.get_model(id).catch(() => null);
  const within = (each) => each.model_id === frame || [each.get("children") ?? []].flat().some(within);
  return Boolean(widget) && within(widget);
}

function outputsOf(cell) {
  return Array.from({ length: cell.outputs?.length ?? 0 }, (_, at) => cell.outputs.get(at).data);
}

// The widgets among the outputs that show the frame: itself, or a box that the user put it in.
async function viewsOf(manager, frame) {
  const ids = [...manager.context.model.cells].flatMap(outputsOf).flatMap((data) => data[VIEW]?.model_id || []);
  const held = await Promise.all(ids.map((id) => holds(manager, id, frame)));
  return ids.filter((_, at) => held[at]);
}

function write(notebook, views, name, data) {
  const output = { output_type: "display_data", data, metadata: {} };
  for (const cell of notebook.cells) {
    const outputs = outputsOf(cell);
    if (!outputs.some((each) => views.includes(each[VIEW]?.model_id))) continue;
    const pages = outputs.map((each) => String(each["text/html"]));
    const places = [...pages.keys()].filter((at) => pages[at].includes(name));
    if (!places.length) cell.outputs.add(output); // A box of the user's own comes with no still.
    for (const at of places) if (pages[at] !== data["text/html"]) cell.outputs.set(at, output);
  }
}

// Neither the first rendering nor hovering counts as a change.
function whenChanged(panel, signal, act) {
  const counts = ({ type, target }) => type === "attributes" || !target.closest?.(".stepstress-canvas");
  const observer = new MutationObserver((changes) => changes.some(counts) && act());
  const changes = { subtree: true, childList: true, characterData: true, attributeFilter: ["src"] };
  for (const event of ["pointerdown", "keydown", "change", "drop"])
    panel.addEventListener(event, () => observer.observe(panel, changes), { capture: true, signal });
  signal.addEventListener("abort", () => observer.disconnect());
}

// While the panel has a kernel, the style `hiding` hides its still. Then the still takes its place.
async function keepStill(model, panel, hiding, signal) {
  const [manager, name] = [model.widget_manager, `still-${model.get("frame")}`];
  // anywidget's `model` is a stand-in, which does not tell whether there is a kernel behind it.
  const frame = await manager.get_model(model.get("frame"));
  // Only JupyterLab and Jupyter Notebook have this. Elsewhere the first still stays as it is.
  const context = manager.context?.model?.cells ? manager.context : null;
  const views = context ? await viewsOf(manager, frame.model_id) : [];
  const sheets = frame.get("children").map((part) => part.get("_css") ?? "");
  let live = frame.comm_live;

  function keep() {
    if (!live || !views.length || context.isDisposed) return;
    const screen = tag("div", "mathjax_ignore tex2jax_ignore", ...[...panel.childNodes].flatMap(copy));
    const [before, after] = model.get("around");
    const html = `${before}<style>.${name} {${sheets.join("")}}</style>${screen.outerHTML}${after}`;
    write(context.model, views, name, { "text/html": html, "text/plain": inWords(screen) });
  }

  function end() {
    keep();
    live = false;
    if (views.length || document.querySelector(`.${name}`)) panel.classList.add("stepstress-ended");
    hiding.remove();
  }

  function listen(source, slot) {
    source.connect(slot);
    signal.addEventListener("abort", () => source.disconnect(slot));
  }

  if (signal.aborted) return;
  if (!live) return end();
  const marked = () => frame.comm_live || end();
  frame.on("comm_live_update", marked);
  signal.addEventListener("abort", () => frame.off("comm_live_update", marked));
  if (!context) return;
  // ipywidgets notices only a restart, and not a kernel that died, was shut down or was changed.
  listen(context.sessionContext.kernelChanged, end);
  listen(context.sessionContext.statusChanged, (_, status) => ENDED.includes(status) && end());
  listen(context.saveState, (_, state) => state === "started" && keep());
  // Only a notebook that counts as changed is autosaved.
  whenChanged(panel, signal, () => live && (context.model.dirty = true));
}

