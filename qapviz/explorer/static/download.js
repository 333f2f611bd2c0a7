// A button that asks the kernel for a file, and saves the answer through the browser.

async function render({ model, el }) {
  const channel = await openChannel(model);
  const button = document.createElement("button");
  button.className = "jupyter-button qapviz-download";
  button.textContent = model.get("description");
  button.title = model.get("tooltip");
  const enable = () => (button.disabled = channel.get("disabled"));
  channel.on("change:disabled", enable);
  enable();

  let waiting = false; // every view of the widget gets the answer, and only this one asked
  button.onclick = () => {
    waiting = true;
    channel.send({});
  };
  channel.on("msg:custom", ({ name }, buffers) => {
    if (!waiting) return;
    waiting = false;
    const href = URL.createObjectURL(new Blob(buffers));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
  el.append(button);
  return channel.close;
}

export default { render };
