// anywidget allows a module two seconds to load. A busy browser, as in Run All Cells on a slow
// machine, can take longer. anywidget then drops every message for that widget from then on, and
// it stays blank. This gives the messages back to ipywidgets, and asks for the state again.
function catchUp({ model }) {
  const widget = model.set({}); // the widget's own model, for which `model` only stands in
  widget?._handle_comm_msg?.({ content: { data: {} } }).catch(() => {
    const plain = Object.getPrototypeOf(Object.getPrototypeOf(widget));
    widget.comm?.on_msg(plain._handle_comm_msg.bind(widget));
    widget.comm?.send({ method: "request_state" }, {});
  });
}

