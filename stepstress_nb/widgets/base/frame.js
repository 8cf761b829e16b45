// Gives the ipywidgets in a panel the names, roles and keys that they lack.
// It is served as one module with still.js, which has `keepStill`.

const PANEL = ".stepstress-panel";
const HEADER = ".jupyter-widget-Collapse-header";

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
if (!customElements.get("stepstress-fittings")) {
  customElements.define(
    "stepstress-fittings",
    class extends HTMLElement {
      connectedCallback() {
        const panel = this.closest(PANEL);
        // The Workbench holds panels, and looks after them all.
        if (!panel || panel.parentElement?.closest(PANEL)) return;
        this.placed?.(panel);
        this.placed = null; // A cell that is moved, or scrolled out of sight, is connected again.
      }
    },
  );
}

function render({ model, el, signal }) {
  const still = `.still-${model.get("frame")}`;
  const hiding = document.createElement("style");
  hiding.textContent = `${still}, .jp-OutputArea-child:has(${still}) { display: none !important }`;
  const fittings = document.createElement("stepstress-fittings");
  fittings.placed = (panel) => {
    watch(panel);
    keepStill(model, panel, hiding, signal);
  };
  el.append(fittings, hiding);
}

export default { render };
