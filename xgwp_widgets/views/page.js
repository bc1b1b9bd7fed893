// The browser's side of page.py.

// Mends what ipywidgets' controls get wrong, within this package's views alone. It runs once a page.
if (!window.xwMended) {
  window.xwMended = true;
  const on = (type, selector, act) =>
    document.addEventListener(type, (event) => event.target.matches?.(`.xw :is(${selector})`) && act(event.target, event), true);

  // A slider's number: typing replaces it, and a decimal comma will do.
  const select = (box) => {
    delete box.dataset.edited;
    setTimeout(() => document.activeElement === box && !box.dataset.edited && getSelection().selectAllChildren(box));
  };
  on("focusin", ".widget-readout", select);
  on("input", ".widget-readout", (box) => (box.dataset.edited = "yes"));
  on("keydown", ".widget-readout", (box, event) => {
    if (event.keyCode !== 13) return;
    box.textContent = box.textContent.replace(",", ".").replace("−", "-");
    select(box);
  });
  // Left without Enter, it would go on showing a number that the model never got.
  on("focusout", ".widget-readout", (box) => {
    if (box.dataset.edited) box.dispatchEvent(new KeyboardEvent("keydown", { keyCode: 13, bubbles: true }));
  });

  // JupyterLab would take these keys for itself: "m" in a menu turns the cell into Markdown.
  on("focusin", "select, .widget-play button", (control) => (control.dataset.lmSuppressShortcuts = "true"));

  // A name for screen readers.
  on("focusin", "select, .noUi-handle, .widget-readout", (control) => {
    const widget = control.closest(".jupyter-widgets");
    const hint = widget.title || widget.querySelector("[title]")?.title;
    control.setAttribute("aria-label", [widget.querySelector("label")?.textContent, hint].filter(Boolean).join(": "));
  });
}

const LINK_TRIES = 100, LINK_WAIT = 50; // milliseconds

function follow(link, tries = LINK_TRIES) {
  const found = document.querySelector(`a[data-xw-link="${link}"]`);
  if (found) found.click();
  else if (tries) setTimeout(() => follow(link, tries - 1), LINK_WAIT);
}

export default {
  initialize({ model }) {
    model.send({}); // from now on, the kernel waits for answers
    model.on("msg:custom", (message) => {
      if ("link" in message) follow(message.link);
      // After a pause, so that values which the kernel's last answer set free go first.
      else setTimeout(() => model.send(message));
    });
  },
  render() {},
};
