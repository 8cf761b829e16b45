// Shows the HTML that pages/ makes, and tells the kernel what the user does. It knows no page.
//
// To the kernel:   set (data-set), press (data-press), cell and paste (data-cell), and the parts
//                  of a file (data-upload). Each has a stamp, which comes back as the view's `seen`.
// From the kernel: next (send another part), and file (a part of a download).

const LONG_PASTE = 500_000;
const LOST = "The Workbench has lost its connection. Reload the page, or in a notebook run all cells.";
const ACCEPTED = { logo: "image/png,image/jpeg,image/gif" };

// ---- Bringing the page up to date, without disturbing the focus or what is being typed

const keyOf = (node) => node.dataset?.key ?? node.dataset?.set ?? node.dataset?.cell;
const alike = (a, b) => a.nodeName === b.nodeName && keyOf(a) === keyOf(b);
// `told` is the last value that the kernel has heard of.
const typing = (box) => box.type === "text" && box.value !== (box.told ?? box.defaultValue);

function morph(parent, model, settled) {
  let at = parent.firstChild;
  for (const fresh of [...model.childNodes]) {
    let old = at;
    if (keyOf(fresh) !== undefined) while (old && !alike(old, fresh)) old = old.nextSibling;
    if (!old || !alike(old, fresh)) {
      parent.insertBefore(fresh, at);
      for (const fold of [fresh, ...(fresh.querySelectorAll?.("details") ?? [])])
        if (fold.dataset?.open !== undefined) fold.open = true;
      continue;
    }
    while (at !== old) at = drop(at);
    at = old.nextSibling;
    update(old, fresh, settled);
  }
  while (at) at = drop(at);
}

function drop(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function update(old, fresh, settled) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const control = old.matches("input, select");
  const [keep, shown, ticked] = [!settled || typing(old), old.value, old.checked];
  const [value, checked] = [fresh.value, fresh.checked];
  if (control) old.told ??= old.defaultValue;
  if (fresh.dataset.open !== undefined && old.dataset.open === undefined) old.open = true;
  for (const { name } of [...old.attributes])
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  if (old.dataset.picture === undefined) morph(old, fresh, settled);
  if (!control) return;
  if (old.type === "checkbox") old.checked = keep ? ticked : checked;
  else if (old.value !== (keep ? shown : value)) old.value = keep ? shown : value;
  if (!keep) old.told = value;
}

function save(name, parts) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Voila ends its kernel as soon as the page is asked to close, even if the user then chooses to
// stay. Its listener runs before any of ours, so its two calls are held until the page does go.
function keepKernelUntilGone(kernel) {
  for (const [owner, name] of [[navigator, "sendBeacon"], [kernel, "dispose"]]) {
    const call = owner[name].bind(owner);
    owner[name] = (...given) =>
      window.event?.type === "beforeunload"
        ? window.addEventListener("pagehide", () => call(...given), { once: true })
        : call(...given);
  }
}

function render({ model, el, signal, host }) {
  const make = (tag, parent, more) => parent.appendChild(Object.assign(document.createElement(tag), more));
  const root = make("div", el, { className: "stepstress-screen mathjax_ignore tex2jax_ignore" });
  root.dataset.jpSuppressContextMenu = ""; // so that the browser's own menu offers Paste
  const transfer = make("div", root, { className: "transfer", hidden: true });
  const words = make("span", transfer, { role: "status" });
  const bar = make("progress", transfer, { ariaLabel: "Upload" });
  const body = make("div", root);
  const chooser = make("input", root, { type: "file", hidden: true });
  const me = Math.random().toString(36).slice(2);
  const pictures = new Map();
  let [stamp, answered, arriving, uploading, home] = [0, null, [], false, null];

  const on = (name, act, target = root) => target.addEventListener(name, act, { signal });
  const ended = () => el.closest(".jupyter-widgets-disconnected, .stepstress-ended");

  function tell(message, buffers) {
    if (ended()) return say(LOST);
    stamp = Math.max(Date.now(), stamp + 1, (model.get("view").seen ?? 0) + 1);
    try {
      model.send({ ...message, stamp, from: me }, undefined, buffers);
      root.dataset.busy = "";
    } catch {
      say(LOST);
    }
  }

  function say(text, share) {
    transfer.hidden = !text;
    words.textContent = text;
    bar.hidden = share === undefined;
    bar.value = share ?? 0;
  }

  function show() {
    const view = model.get("view");
    const template = document.createElement("template");
    template.innerHTML = view.html ?? "";
    const [settled, focused] = [view.seen >= stamp, body.contains(document.activeElement)];
    morph(body, template.content, settled);
    root.toggleAttribute("data-busy", !settled || view.busy);
    if (settled && uploading === "sent") {
      uploading = false;
      say("");
    }
    // A button that led to another page has gone, and must not take the keyboard's place with it.
    if (focused && !body.contains(document.activeElement))
      body.querySelector(".page")?.focus({ preventScroll: true });
    for (const place of body.querySelectorAll("[data-picture]")) {
      const id = view.pictures[place.dataset.picture];
      if (!pictures.has(id)) {
        pictures.set(id, document.createElement("div"));
        const holder = pictures.get(id);
        host.getWidget(`anywidget:${id}`).then((picture) => picture.render({ el: holder, signal }));
      }
      if (place.firstChild !== pictures.get(id)) place.replaceChildren(pictures.get(id));
    }
  }

  // ---- Files

  async function send(file, target) {
    if (uploading) return;
    const limits = model.get("limits");
    const most = file.name.endsWith(limits.suffix) ? limits.analysis : limits.file;
    if (file.size > most)
      return say(`${file.name} is over ${most / 1e6} MB, which is the limit. Split it, or use counts.`);
    uploading = true;
    try {
      for (let at = 0, sound = true; sound && (at < file.size || !at); at += limits.part) {
        say(`Uploading ${file.name}…`, at / (file.size || 1));
        const part = await file.slice(at, at + limits.part).arrayBuffer();
        const reply = new Promise((resolve) => (answered = resolve));
        tell({ kind: "part", target, name: file.name, size: file.size, at }, [part]);
        sound = await reply;
      }
      say(`Reading ${file.name}…`, 1);
      uploading = "sent";
      show();
    } catch {
      uploading = false;
      say(`${file.name} could not be read. Close it in any other program, and choose it again.`);
    }
  }

  function heard(message, buffers) {
    if (message.to !== me) return;
    if (message.kind === "next") return answered?.(message.sound);
    if (!message.at) arriving = [];
    arriving.push(buffers[0]);
    if (message.at + buffers[0].byteLength >= message.size) save(message.name, arriving.splice(0));
  }

  on("change", () => chooser.files[0] && send(chooser.files[0], chooser.dataset.target), chooser);
  for (const name of ["dragover", "drop"])
    on(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      if (name === "drop") send(event.dataTransfer.files[0], "data");
    });

  // ---- Boxes, buttons and cells

  function cellOf(box) {
    const [table, row, column] = box.dataset.cell.split(",");
    return { table, row: Number(row), column: Number(column) };
  }

  function commit(box) {
    if (box.type === "text" && !typing(box)) return;
    const value = box.type === "checkbox" ? (box.checked ? "yes" : "") : box.value;
    box.told = box.value;
    if (box.dataset.cell) tell({ kind: "cell", ...cellOf(box), value });
    else if (box.dataset.set) tell({ kind: "set", name: box.dataset.set, value });
  }

  on("change", ({ target }) => commit(target), body);
  on("focusout", ({ target }) => target.type === "text" && commit(target), body);

  on("click", ({ target }) => {
    const button = target.closest("button");
    home = null;
    if (!button) return;
    if (!uploading) say("");
    if (button.dataset.press) return tell({ kind: "press", name: button.dataset.press });
    chooser.value = ""; // or the same file could not be chosen twice
    chooser.dataset.target = button.dataset.upload;
    chooser.accept = ACCEPTED[button.dataset.upload] ?? "";
    chooser.click();
  });

  on("keydown", (event) => {
    const box = event.target;
    if (box.type !== "text" || event.shiftKey || event.ctrlKey || event.metaKey || event.isComposing) return;
    if (event.key === "Enter") commit(box);
    // As in a spreadsheet, Enter goes to the column in which a run of Tabs began.
    if (event.key === "Tab" && box.dataset.cell && home?.table !== cellOf(box).table) home = cellOf(box);
    const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step || !box.dataset.cell) return;
    event.preventDefault();
    const { table, row, column } = cellOf(box);
    const back = event.key === "Enter" && home?.table === table ? home.column : column;
    const next = body.querySelector(`[data-cell="${table},${row + step},${back}"]`);
    home = null;
    next?.focus();
    next?.select();
  });

  on("paste", (event) => {
    const [box, text] = [event.target, event.clipboardData.getData("text/plain")];
    if (!box.dataset.cell || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    event.stopPropagation();
    box.told = box.value;
    const at = cellOf(box);
    if (text.length > LONG_PASTE) send(new File([text], "pasted cells"), at.table);
    else tell({ kind: "paste", ...at, value: text });
  });

  on(
    "beforeunload",
    (event) => {
      const pending = model.get("view").seen < stamp || [...body.querySelectorAll("input")].some(typing);
      if (!ended() && (model.get("view").unsaved || pending)) event.preventDefault();
    },
    window,
  );

  if (model.get("in_voila")) keepKernelUntilGone(model.widget_manager.kernel);
  model.on("change:view", show);
  model.on("msg:custom", heard);
  signal.addEventListener("abort", () => {
    model.off("change:view", show);
    model.off("msg:custom", heard);
  });
  show();
}

// `catchUp` is in late.js, which is served as one module with this file.
export default { initialize: catchUp, render };
