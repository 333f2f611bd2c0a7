// A plot's menu, which enlarges or saves it. canvas.py joins it with picture.js and canvas.js.

const ENLARGED_HEIGHT = 1.6; // as a multiple of the normal height

function enlarge(el, doc, enlarged) {
  el.classList.toggle("qapviz-enlarged", enlarged);
  if (el.classList.contains("qapviz-fills")) return; // The page's style gives it the room.
  for (const figure of figures(doc)) {
    if (figure.tags.includes("fixed")) continue;
    const height = Math.round(ENLARGED_HEIGHT * figure.height);
    figure.styles = enlarged ? { "min-height": `${height}px` } : {};
  }
}

function addMenu(Bokeh, el, view, fileName) {
  const menu = document.createElement("details");
  menu.className = "qapviz-plot-menu";
  const opener = menu.appendChild(document.createElement("summary"));
  opener.textContent = "⋯";
  opener.title = "Enlarge or save this plot.";
  opener.ariaLabel = `Menu of the ${fileName} plot`;

  function close() {
    menu.open = false;
    opener.focus();
  }

  menu.addEventListener("keydown", (event) => {
    const items = [...menu.children];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      menu.open = true;
      items.at((items.indexOf(event.target) + step) % items.length).focus();
    } else if (event.key === "Escape") {
      close();
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  });
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (relatedTarget && !menu.contains(relatedTarget)) menu.open = false;
  });

  function addButton(label, tooltip, action) {
    const button = document.createElement("button");
    button.textContent = label;
    button.title = tooltip;
    button.onclick = async () => {
      close();
      try {
        await action(button);
      } catch (error) {
        complain(el, error);
      }
    };
    menu.append(button);
  }

  function toggleSize(button) {
    const enlarged = button.textContent === "Enlarge";
    button.textContent = enlarged ? "Shrink" : "Enlarge";
    enlarge(el, view.model.document, enlarged);
  }

  async function save(format) {
    const url = URL.createObjectURL(await picture(Bokeh, view, format));
    const link = document.createElement("a");
    link.href = url;
    link.download = `${fileName}.${format}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
  }

  addButton("Enlarge", "Switch this plot between its normal size and the full width.", toggleSize);
  addButton("Save as PNG", "Download this plot as an image.", () => save("png"));
  addButton("Save as SVG", "Download this plot as a scalable drawing.", () => save("svg"));
  el.append(menu);
}
