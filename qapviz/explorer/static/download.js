// A button that asks the kernel for a file, and saves the reply through the browser.

async function render({ model, el }) {
  const channel = await openChannel(model);
  const button = document.createElement("button");
  button.className = "jupyter-button widget-button qapviz-download";
  button.innerHTML = '<i class="fa fa-download" aria-hidden="true"></i>';
  button.append(model.get("description"));
  const update = () => {
    button.disabled = channel.get("disabled");
    button.title = channel.get("title");
  };
  channel.on("change", update);
  update();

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
