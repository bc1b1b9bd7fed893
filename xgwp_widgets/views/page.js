// The browser's side of page.py.

const STEPS = 200; // the fewest that a slider has, as in controls/track.py

function on(type, selector, act, signal) {
  const within = (event) => event.target.matches?.(`.xw :is(${selector})`) && act(event.target, event);
  document.addEventListener(type, within, { capture: true, signal });
}

// Mends what ipywidgets' controls get wrong, within this package's views alone. It runs once a page.
if (!window.xwMended) {
  window.xwMended = true;

  // Between two steps a slider has none, and an arrow key would move it by a tenth of its range.
  on("keydown", ".noUi-handle", (handle, event) => {
    const slider = handle.closest(".noUi-target").noUiSlider, { step, range } = slider.options;
    const direction = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (step || !direction) return;
    event.preventDefault();
    event.stopPropagation();
    slider.set(Number(slider.get()) + (direction * (range.max - range.min)) / STEPS);
  });

  // JupyterLab would take plain keys for itself: "m" turns the cell into Markdown, and Enter presses no button.
  window.addEventListener("keydown", ({ target, key, ctrlKey, metaKey, altKey, shiftKey }) => {
    const forNotebook = ctrlKey || metaKey || altKey || (shiftKey && key === "Enter");
    if (target.matches?.(".xw *")) target.toggleAttribute("data-lm-suppress-shortcuts", !forNotebook);
  }, true);

  // The style sheet starts an empty animation on each control as it appears, which is far cheaper than watching the page.
  document.addEventListener("animationstart", (event) => event.animationName.startsWith("xw-named") && name(event.target), true);

  on("click", ".xw-full, .xw-full *", (button) =>
    document.fullscreenElement ? document.exitFullscreen() : button.closest(".xw-explorer").requestFullscreen());
  for (const type of ["fullscreenchange", "resize"]) window.addEventListener(type, magnify);
}

const idOf = (element) => (element.id ||= `xw-${Math.random().toString(36).slice(2)}`);

// For screen readers. A name that points to a label follows that label's changes.
function name(control) {
  if (control.matches("text")) {
    if (control.style.fontSize !== "0px") return; // only a figure's description, as in plotting/figure.py
    const figure = control.closest(".bqplot.figure");
    figure.role = "img";
    figure.setAttribute("aria-labelledby", idOf(control));
    return measureUnmagnified(figure);
  }
  if (control.matches("button")) return void (control.ariaPressed = control.classList.contains("mod-active"));
  const widget = control.closest(".jupyter-widgets"), label = widget.querySelector("label");
  if (control.matches(".widget-readout")) control.role = "textbox";
  if (label?.textContent.trim() === "∠") control.ariaLabel = label.title.replace(/of \S(?=[₀-₉])/, "of amplitude ");
  else if (label?.textContent.trim()) control.setAttribute("aria-labelledby", idOf(label));
  else control.ariaLabel = control.title || widget.title;
}

// In full screen the Explorer is magnified as a whole, until it is about this many of its own pixels wide or tall.
const PROJECTED = { width: 1120, height: 590 };

// bqplot would take its magnified size for its own.
function measureUnmagnified(figure) {
  figure.getBoundingClientRect = () => {
    const { x, y, width, height } = Element.prototype.getBoundingClientRect.call(figure), zoom = figure.currentCSSZoom ?? 1;
    return new DOMRect(x, y, width / zoom, height / zoom);
  };
}

function magnify() {
  const zoom = Math.max(1, Math.min(innerWidth / PROJECTED.width, innerHeight / PROJECTED.height));
  document.querySelector(".xw-explorer:fullscreen")?.style.setProperty("--xw-zoom", zoom);
}

// What is typed over a slider's number goes to the kernel as it is, on Enter or on leaving. ipywidgets would cut it
// to the slider's range and step. A page may hold several kernels' sliders, and each kernel takes its own.
function sendTypedNumbers(widgets, signal) {
  const onOwn = (type, act) =>
    on(type, ".widget-readout", (box, event) => {
      const id = box.parentElement.className.match(/xw-typed-(\w+)/)?.[1];
      if (id && widgets.has_model(id)) act(box, id, event);
    }, signal);
  const select = (box) => document.activeElement === box && !box.dataset.edited && getSelection().selectAllChildren(box);
  const send = async (box, id) => {
    if (!box.dataset.edited) return;
    delete box.dataset.edited;
    const typed = box.textContent, slider = await widgets.get_model(id);
    slider.once("msg:custom", () => setTimeout(() => {
      if (!box.dataset.edited) slider.trigger("change"); // which shows the value that now holds
      select(box);
    }));
    slider.send({ typed });
  };
  onOwn("focusin", (box) => setTimeout(() => select(box)));
  // A click would only place the caret, and a second number would then join the first.
  onOwn("mousedown", (box, id, event) => {
    if (box.dataset.edited) return;
    event.preventDefault();
    box.focus();
    select(box);
  });
  onOwn("input", (box) => (box.dataset.edited = "yes"));
  onOwn("focusout", send);
  onOwn("keydown", (box, id, event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    event.stopPropagation();
    send(box, id);
    select(box);
  });
}

const LINK_TRIES = 100, LINK_WAIT = 50; // milliseconds

function follow(link, tries = LINK_TRIES) {
  const found = document.querySelector(`a[data-xw-link="${link}"]`);
  if (found) found.click();
  else if (tries) setTimeout(() => follow(link, tries - 1), LINK_WAIT);
}

export default {
  async initialize({ model }) {
    const channel = await channelOf(model), closed = new AbortController();
    sendTypedNumbers(model.widget_manager, closed.signal);
    channel.on("msg:custom", (message) => {
      if ("link" in message) follow(message.link);
      // After a pause, so that values which the kernel's last answer set free go first.
      else setTimeout(() => channel.send(message));
    });
    channel.send({ query: location.search.slice(1) }); // from now on, the kernel waits for answers
    return () => closed.abort();
  },
  render() {},
};
