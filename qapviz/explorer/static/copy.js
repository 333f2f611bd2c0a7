// The browser side of `CopyButton`.

const SHOWN_MILLISECONDS = 2000;

// A page that is not served securely has no clipboard, but can still copy what is selected.
async function copy(element) {
  try {
    await navigator.clipboard.writeText(element.textContent);
    return true;
  } catch {
    getSelection().selectAllChildren(element);
    return document.execCommand("copy");
  }
}

function render({ el }) {
  const button = document.createElement("button");
  button.className = "jupyter-button widget-button";
  button.title = "Copy this call, to paste it into a cell.";
  button.textContent = "Copy";
  button.onclick = async () => {
    const isCopied = await copy(el.closest(".qapviz").querySelector(".qapviz-call"));
    button.textContent = isCopied ? "Copied" : "Press Ctrl+C";
    setTimeout(() => (button.textContent = "Copy"), SHOWN_MILLISECONDS);
  };
  el.append(button);
}

export default { render };
