// The browser's side of chooser.py.

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children); // a string among them is text, and never HTML
  return element;
}

const titleOf = (card) => card.querySelector(".xw-caption").textContent;

// The card that a key leads to. Up and down go by what is on the screen, since the columns vary with its width.
function cardAfter(key, card, cards) {
  const k = cards.indexOf(card);
  const nearest = (others) => {
    const box = (one) => one.getBoundingClientRect(), { x, y } = box(card);
    const beyond = others.filter((one) => box(one).y !== y), away = (one) => Math.abs(box(one).x - x);
    return beyond.filter((one) => box(one).y === box(beyond[0]).y).sort((a, b) => away(a) - away(b))[0] ?? card;
  };
  return {
    ArrowLeft: () => cards[k - 1] ?? card,
    ArrowRight: () => cards[k + 1] ?? card,
    ArrowUp: () => nearest(cards.slice(0, k).reverse()),
    ArrowDown: () => nearest(cards.slice(k + 1)),
    Home: () => cards[0],
    End: () => cards.at(-1),
  }[key]?.();
}

// The cards, in `element`. They come from the kernel, and `filled` waits for that.
function shelf(channel, onChosen) {
  const element = make("div", { className: "xw-shelf" }, make("p", { role: "status" }, "Fetching the examples…"));
  const own = make("div", { className: "xw-cards" });
  const yours = make("div", { className: "xw-topic xw-yours", role: "group", ariaLabel: "Yours" },
    make("h3", {}, "Yours"), make("p", {}, "Problems that you have built or changed."), own);
  const cards = () => [...element.querySelectorAll(".xw-card")];
  const update = () => {
    const titles = channel.get("yours");
    // Cards that stay are left alone, since one may have the focus.
    for (const card of [...own.children]) if (!titles.includes(titleOf(card))) card.remove();
    for (const title of titles.slice(own.children.length))
      own.append(make("button", { className: "xw-card", type: "button" }, make("span", { className: "xw-caption" }, title)));
    yours.hidden = !titles.length;
    for (const card of cards()) card.ariaCurrent = String(titleOf(card) === channel.get("present"));
  };
  channel.on("change", update, element);
  element.addEventListener("click", ({ target }) => {
    const card = target.closest(".xw-card");
    if (!card) return;
    channel.send({ chosen: titleOf(card) });
    onChosen();
  });
  element.addEventListener("keydown", (event) => {
    const next = !event.altKey && event.target.matches(".xw-card") && cardAfter(event.key, event.target, cards());
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
  const filled = new Promise((done) => {
    channel.once("msg:custom", (message) => {
      element.innerHTML = message.cards;
      element.firstChild.prepend(yours);
      update();
      done();
    });
    channel.send({});
  });
  return { element, filled, close: () => channel.off("change", update, element) };
}

function inDialog(channel, el) {
  const button = make("button", {
    className: "jupyter-widgets jupyter-button widget-button xw-opener",
    title: "Choose a ready-made example, or go back to a problem of your own",
    ariaLabel: "Examples",
    ariaHasPopup: "dialog",
  }, "Examples ▾");
  const dialog = make("dialog", { className: "xw-chooser", ariaLabel: "Examples" });
  let cards;
  button.addEventListener("click", async () => {
    const first = !cards;
    if (first) {
      cards = shelf(channel, () => dialog.close());
      const close = make("button", { className: "xw-close", ariaLabel: "Close", onclick: () => dialog.close() }, "✕");
      dialog.append(make("header", {}, make("h2", {}, "Choose an example"), close), cards.element);
    }
    dialog.showModal();
    await cards.filled;
    // The first look starts at the top, wherever the present example is.
    dialog.querySelector(first ? ".xw-card" : ".xw-card[aria-current=true]")?.focus();
  });
  dialog.addEventListener("click", ({ target }) => target === dialog && dialog.close()); // on the backdrop
  dialog.addEventListener("close", () => button.focus());
  el.append(button, dialog);
  return () => cards?.close();
}

// What a click opens comes below the cards, and takes a moment to reach its height.
function inPage(channel, el) {
  const reveal = () => el.nextElementSibling?.scrollIntoView({ block: "start" });
  const growth = new ResizeObserver(reveal), stop = () => growth.disconnect();
  const cards = shelf(channel, () => {
    growth.observe(el.parentElement);
    for (const type of ["pointerdown", "wheel", "keydown"]) addEventListener(type, stop, { capture: true, once: true });
  });
  el.append(cards.element);
  return () => (stop(), cards.close());
}

export default {
  async render({ model, el }) {
    // JupyterLab would take the keys for itself. It heeds this only on the very element that has the focus.
    el.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));
    return (model.get("in_page") ? inPage : inDialog)(await channelOf(model), el);
  },
};
