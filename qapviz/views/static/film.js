// The browser's side of film.py: the slider and the Play button of a report.

const FRAME_MS = 300;

// Waits until the page has drawn the plots that have these data sources, and returns the sources.
async function drawn(ids) {
  for (;;) {
    const doc = window.Bokeh?.documents.find((each) => ids.every((id) => each.get_model_by_id(id)));
    if (doc?.is_idle) return ids.map((id) => doc.get_model_by_id(id));
    await new Promise((done) => setTimeout(done, 50));
  }
}

async function begin(content) {
  const { sources: ids, captions, shots, tables } = JSON.parse(content);
  const [button, slider, caption] = document.querySelector(".player").children;
  const last = shots.length - 1;
  caption.textContent = captions[last];
  const sources = await drawn(ids);
  let shown = shots[last];
  let timer = null;

  function show(frame) {
    slider.value = frame;
    slider.ariaValueText = captions[frame];
    caption.textContent = captions[frame];
    shots[frame].forEach((table, place) => {
      if (table !== shown[place]) sources[place].data = JSON.parse(tables[table]);
    });
    shown = shots[frame];
  }

  function pause() {
    clearTimeout(timer);
    timer = null;
    button.textContent = "Play";
  }

  function play(frame) {
    show(frame);
    if (frame === last) return pause();
    button.textContent = "Pause";
    timer = setTimeout(() => play(frame + 1), FRAME_MS);
  }

  button.onclick = () => (timer ? pause() : play((slider.valueAsNumber + 1) % shots.length));
  slider.oninput = () => {
    pause();
    show(slider.valueAsNumber);
  };
  button.disabled = slider.disabled = last === 0;
}
