// A button that asks the kernel for a file, and saves the reply through the browser.

async function render({ model, el }) {
  const channel = await openChannel(model);
  const button = document.createElement("button");
  button.className = "jupyter-button qapviz-download";
  button.textContent = model.get("description");
  button.title = model.get("tooltip");
  const updateDisabled = () => {
    button.disabled = channel.get("disabled");
  };
  channel.on("change:disabled", updateDisabled);
  updateDisabled();

  // Every view of the widget receives the file, but only the one that asked for it saves it.
  let waiting = false;
  button.onclick = () => {
    waiting = true;
    channel.send({});
  };
  channel.on("msg:custom", ({ name }, buffers) => {
    if (!waiting) return;
    waiting = false;
    const href = URL.createObjectURL(new Blob(buffers));
    const link = document.createElement("a");
    link.href = href;
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  el.append(button);
  return channel.close;
}

export default { render };
