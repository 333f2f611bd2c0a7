// Puts a page into the frame that `framed` of page.py makes, and fits the frame's height to it.
function begin(page) {
  document.open();
  document.write(page);
  document.close();
  const fit = () => {
    const height = document.body.offsetHeight;
    if (frameElement && height) frameElement.style.height = `${height + 4}px`;
  };
  new ResizeObserver(fit).observe(document.documentElement);
}
