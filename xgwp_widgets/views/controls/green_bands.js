// The browser's side of green_bands.py. The bands are rules in a style sheet, so they reach a slider whenever it is drawn.

const sliderOf = (id) => `.xw-typed-${id}`; // as view.py names it

function gradient(stretches, low, high) {
  const at = (value, pixels) => `calc(${(100 * (value - low)) / (high - low)}% + ${pixels}px)`;
  // A single value shows as a tick.
  const stops = stretches.map(([from, to]) => {
    const [left, right] = [at(from, from < to ? 0 : -1), at(to, from < to ? 0 : 1)];
    return `transparent ${left}, var(--xw-band) ${left} ${right}, transparent ${right}`;
  });
  return `linear-gradient(to right, ${stops.join(", ")})`;
}

export default {
  async render({ model, el }) {
    const marks = await channelOf(model), closed = new AbortController();
    const [sheet, key] = ["style", "div"].map((tag) => document.createElement(tag));
    const sliders = new Map(); // their models, by id
    let shown = false;
    const set = (target, name, value) => target[name] !== value && (target[name] = value);

    const describe = () => {
      for (const id of sliders.keys()) {
        const words = shown && marks.get("bands")[id]?.words;
        for (const handle of document.querySelectorAll(`${sliderOf(id)} .noUi-handle`)) {
          if (words) handle.setAttribute("aria-description", words);
          else handle.removeAttribute("aria-description");
        }
      }
    };
    const paint = () => {
      if (closed.signal.aborted) return;
      // The grid can take over in the middle of a drag. The key keeps its room until the handle is let go.
      if (!document.querySelector(".noUi-active")) shown = marks.get("shown");
      const rules = Object.entries(shown ? marks.get("bands") : {}).map(([id, { stretches }]) => {
        if (!sliders.has(id)) follow(id);
        const slider = sliders.get(id);
        if (!slider || !stretches.length) return "";
        const band = gradient(stretches, slider.get("min"), slider.get("max"));
        return `${sliderOf(id)} .noUi-base::before { content: ""; background: ${band}; }`;
      });
      set(sheet, "textContent", rules.join("\n"));
      set(key, "textContent", marks.get("words"));
      set(key, "className", `xw-band-key xw-${marks.get("state")}`);
      set(key, "hidden", !shown);
      describe();
    };
    const follow = async (id) => {
      sliders.set(id, null);
      if (!model.widget_manager.has_model(id)) return;
      sliders.set(id, await model.widget_manager.get_model(id));
      sliders.get(id).on("change:min change:max", paint);
      paint();
    };

    const listen = (type, act) => document.addEventListener(type, act, { capture: true, signal: closed.signal });
    for (const type of ["mouseup", "pointerup", "touchend"]) listen(type, () => setTimeout(paint));
    listen("focusin", describe); // for a slider that was drawn after its band came
    marks.on("change", paint);
    el.append(sheet, key);
    paint();
    marks.send({ event: "ready" });
    return () => {
      closed.abort();
      marks.off("change", paint);
      for (const slider of sliders.values()) slider?.off("change:min change:max", paint);
      shown = false;
      describe();
    };
  },
};
