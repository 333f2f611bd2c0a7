// The browser side of `SizeGuard`. A control first changes its value, and then sends it to the
// kernel. Between those steps, this script clears a value that is too large. It sends the size
// instead, as the upload's `error`.

async function initialize({ model }) {
  const upload = await referredTo(model, "upload");
  const paste = await referredTo(model, "paste");
  const guard = (control, empty, bytesOf) =>
    control.on("change:value", () => {
      const bytes = bytesOf(control.get("value"));
      if (bytes <= model.get("most_bytes")) return;
      control.set("value", empty);
      queueMicrotask(() => {
        control.trigger("change"); // so that the control shows that it is empty
        upload.set("error", String(bytes));
        upload.save_changes();
      });
    });
  guard(upload, [], (files) => files.reduce((sum, file) => sum + file.size, 0));
  guard(paste, "", (text) => new Blob([JSON.stringify(text)]).size);
}

export default { initialize };
