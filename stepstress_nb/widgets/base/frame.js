// Gives the ipywidgets in a panel the names, roles and keys that they lack.

const PANEL = ".stepstress-panel";
const HEADER = ".jupyter-widget-Collapse-header";
const watched = new WeakSet();

function set(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (node && node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }
}

function name(panel) {
  for (const header of panel.querySelectorAll(HEADER)) {
    const open = header.parentElement.classList.contains("jupyter-widget-Collapse-open");
    set(header, { role: "button", tabindex: 0, "aria-expanded": open });
  }
  for (const slider of panel.querySelectorAll(".stepstress-slider")) {
    const label = slider.querySelector(".widget-label")?.textContent ?? "";
    set(slider.querySelector("input"), { "aria-label": label, inputmode: "decimal" });
    set(slider.querySelector(".noUi-handle"), { "aria-label": `${label}, slider` });
    speak(slider);
  }
  for (const bar of panel.querySelectorAll(".progress")) {
    const done = parseFloat(bar.firstElementChild?.style.width) || 0;
    set(bar, { role: "progressbar", "aria-label": "Progress", "aria-valuenow": Math.round(done) });
  }
}

// The handle counts its stops. The value is in the box beside it.
function speak(slider) {
  const value = slider.querySelector("input")?.value;
  if (value) set(slider.querySelector(".noUi-handle"), { "aria-valuetext": value });
}

function pressed(event) {
  // A notebook takes plain keys for its own commands: Enter edits the cell, and x cuts it.
  const runsCell = event.key === "Enter" && event.shiftKey;
  if (event.ctrlKey || event.metaKey || event.altKey || runsCell || event.key === "Escape") return;
  event.stopPropagation();
  if (event.target.matches(HEADER) && (event.key === "Enter" || event.key === " ")) {
    event.preventDefault();
    event.target.click();
  }
}

function watch(panel) {
  // The Workbench holds panels, and looks after them all.
  if (!panel || panel.parentElement?.closest(PANEL) || watched.has(panel)) return;
  watched.add(panel);
  let timer = null;
  // A moment later, so that this never delays a picture, and a slider's box has its new value.
  function soon() {
    clearTimeout(timer);
    timer = setTimeout(() => name(panel), 120);
  }
  const changes = { subtree: true, childList: true, attributeFilter: ["class", "src", "style"] };
  new MutationObserver(soon).observe(panel, changes);
  panel.addEventListener("keydown", pressed);
  panel.addEventListener("focusin", () => name(panel));
  name(panel);
}

// A widget is rendered before it is put in its panel. A custom element is told when that happens.
if (!customElements.get("stepstress-frame")) {
  customElements.define(
    "stepstress-frame",
    class extends HTMLElement {
      connectedCallback() {
        watch(this.closest(PANEL));
      }
    },
  );
}

// JupyterLab saves every widget that it has ever been told of, so a notebook would grow by all its
// panels each time that it is run in a new kernel. This drops a panel whose kernel has gone.
function forget(widget) {
  if (!widget?.trigger || widget.comm_live) return;
  for (const part of ["children", "layout", "style"].flatMap((name) => widget.get(name))) forget(part);
  widget.trigger("comm:close");
}

function render({ model, el }) {
  // While the panel is shown, this hides the still picture that follows it in the notebook.
  const still = `.still-${model.get("frame")}`;
  const style = document.createElement("style");
  style.textContent = `${still}, .jp-OutputArea-child:has(${still}) { display: none !important }`;
  el.append(document.createElement("stepstress-frame"), style);
  return () => model.widget_manager?.get_model(model.get("frame")).then(forget, () => {});
}

export default { render };
