// The browser's side of controls/time.py. It keeps the clock, and plays the film if there is one.
const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 4];
const REPORT_EVERY = 250; // milliseconds between the times that the kernel is told while a film plays
const REPAINT_EVERY = 80; // for the slider and the number, which would cost a third of the frames
const PATIENCE = 3000; // for the kernel's answer, after which it is asked again
const NO_SERIAL = -1;

// Stands in for the widget that holds an Image mark's pixels. A data URL needs no freeing, and no wait to load.
function imageOf(png) {
  const base64 = () => png.toBase64?.() ?? btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(""));
  return { get: (key) => (key === "format" ? "url" : new TextEncoder().encode(`data:image/png;base64,${base64()}`)) };
}

// bqplot changes an image's pixels at once, but its place in a transition, a frame later. This makes both wait.
function keepInStep(view) {
  const repaint = () => view.el.parentNode && view.update_image();
  view.stopListening(view.model, "change:image");
  view.listenTo(view.model, "change:image", () => view.im.transition("pixels").duration(0).on("start", repaint));
}

class Player {
  // `model` is the channel, which holds the traits.
  constructor(model) {
    Object.assign(this, { model, views: new Set(), film: null, playing: false, speed: 1, asked: 0, told: 0 });
    this.share = model.get("share"); // of the run
    model.on("change:share", () => {
      if (!this.playing && !this.inHand) this.share = model.get("share");
      this.paint();
    });
    model.on("change:serial", () => (this.film = null));
    model.on("change:t_final change:unit", () => this.paint());
    model.on("msg:custom", (message, buffers) => this.hear(message, buffers));
    model.send({ event: "ready" });
  }

  async hear(message, buffers) {
    if (message.event === "shown") {
      this.asked = 0;
      if (this.untold) this.tell(this.playing || this.inHand);
    } else if (message.event === "seek") {
      this.share = message.share;
      this.paint();
    } else {
      const [view] = buffers;
      const numbers = new Float32Array(view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
      const decode = (value) => {
        if (value?.png) return imageOf(new Uint8Array(numbers.buffer, ...value.png));
        if (!value?.array) return value;
        const [start, length, rows] = value.array, own = length / rows;
        const row = (k) => Object.assign(numbers.subarray(start + k * own, start + (k + 1) * own), { type: "float32" });
        return value.flat ? row(0) : Array.from({ length: rows }, (_, k) => row(k));
      };
      const tracks = await Promise.all(
        message.tracks.map(async ({ id, states, frames }) => ({
          widget: await this.model.widget_manager.get_model(id),
          states: states.map((state) => Object.fromEntries(Object.entries(state).map(([k, v]) => [k, decode(v)]))),
          frames,
        })),
      );
      for (const { widget, states } of tracks) {
        if (states[0].image) for (const view of Object.values(widget.views)) view.then(keepInStep);
      }
      if (message.serial === this.model.get("serial")) this.film = { serial: message.serial, tracks, count: message.count };
      this.paint();
    }
  }

  // With a film the kernel only needs to follow. Without one it draws each frame, and one is asked for at a time.
  tell(moving) {
    const now = performance.now();
    this.untold = moving && ((this.asked && now - this.asked < PATIENCE) || (this.film && now - this.told < REPORT_EVERY));
    if (this.untold) return;
    this.asked = this.told = now;
    this.model.send({ event: "time", share: this.share, serial: moving && this.film ? this.film.serial : NO_SERIAL });
    if (!moving) for (const track of this.film?.tracks ?? []) track.shown = null;
  }

  go(share, moving) {
    this.share = Math.min(Math.max(share, 0), 1);
    if (this.film) {
      const frame = Math.round(this.share * (this.film.count - 1));
      for (const track of this.film.tracks) {
        if (track.shown !== track.frames[frame]) track.widget.set_state(track.states[track.frames[frame]]);
        track.shown = track.frames[frame];
      }
    }
    this.tell(moving);
    if (!this.playing || performance.now() - this.painted > REPAINT_EVERY) this.paint();
  }

  toggle() {
    if (this.playing) {
      this.playing = false;
      return this.go(this.share, false);
    }
    const turn = (this.playing = {});
    if (this.share >= 1) this.share = 0;
    let last = performance.now();
    const tick = () => {
      if (this.playing !== turn) return;
      const now = performance.now(), step = (Math.min(now - last, 200) * this.speed) / this.model.get("milliseconds");
      last = now;
      let share = this.share + (this.inHand ? 0 : step);
      if (share >= 1 && this.repeat) share = 0;
      if (share >= 1 || !this.views.size) this.playing = false;
      this.go(share, Boolean(this.playing));
      requestAnimationFrame(tick);
    };
    tick();
    this.paint();
  }

  paint() {
    this.painted = performance.now();
    for (const view of this.views) view();
  }
}

function element(tag, className, title, more = {}) {
  const made = Object.assign(document.createElement(tag), { className, title, ...more });
  made.setAttribute("aria-label", title);
  return made;
}

export default () => {
  let player;
  return {
    async initialize({ model }) {
      player = new Player(await channelOf(model));
      return () => (player.playing = false);
    },
    render({ el }) {
      const { model } = player;
      const button = "jupyter-widgets jupyter-button widget-button";
      const play = element("button", `${button} xw-play`, "Play or pause the motion", { onclick: () => player.toggle() });
      const repeat = element("button", button, "Repeat", { textContent: "↻" });
      const speed = element("select", "", "The speed of play");
      const track = element("input", "", "The moment on show", { type: "range", min: 0, max: 1000 });
      const number = element("input", "", "The time: type one, and press Enter", { type: "text" });
      const [name, unit, refusal] = Array.from({ length: 3 }, () => document.createElement("span"));
      Object.assign(refusal, { className: "xw-notice", role: "status", hidden: true });
      name.textContent = "Time t";
      speed.append(...SPEEDS.map((factor) => new Option(`${factor}×`, factor)));
      speed.onchange = () => (player.speed = Number(speed.value));
      repeat.onclick = () => ((player.repeat = !player.repeat), player.paint());
      track.oninput = () => ((player.inHand = true), player.go(track.value / 1000, true));
      track.onchange = () => ((player.inHand = false), player.go(track.value / 1000, Boolean(player.playing)));
      let typing = false, refused = "";
      const takeTime = () => {
        if (!typing) return;
        typing = false;
        const end = model.get("t_final"), typed = number.value.replace(model.get("unit"), "").replace(",", ".").replace("−", "-");
        const time = typed.trim() ? Number(typed) : NaN;
        player.go(Number.isNaN(time) ? player.share : time / end, Boolean(player.playing));
        refusal.textContent = `Type a time from 0 to ${Number(end.toPrecision(6))}.`;
        refused = time >= 0 && time <= end ? "" : `${player.share} ${end}`; // it shows until the time moves on
        player.paint();
      };
      number.addEventListener("focus", () => number.select());
      number.addEventListener("mousedown", (event) => {
        if (typing) return;
        event.preventDefault(); // it would only place the caret, and a second number would then join the first
        number.focus();
        number.select();
      });
      number.addEventListener("input", () => (typing = true));
      number.addEventListener("blur", takeTime);
      number.addEventListener("keydown", (event) => {
        if (event.key !== "Enter") return; // JupyterLab keeps Enter from making a change event
        takeTime();
        number.select();
      });
      const set = (target, key, value) => target[key] !== value && (target[key] = value);
      const paint = () => {
        const end = model.get("t_final"), decimals = Math.min(Math.max(3 - Math.floor(Math.log10(end)), 0), 12);
        set(play, "textContent", player.playing ? "❚❚ Pause" : "▶ Play");
        set(speed, "value", String(player.speed));
        set(track, "value", String(Math.round(1000 * player.share)));
        set(unit, "textContent", model.get("unit"));
        const time = (player.share * end).toFixed(decimals), inUnit = (value) => `${value} ${model.get("unit")}`.trim();
        if (!typing && !(player.playing && document.activeElement === number)) set(number, "value", time);
        set(track, "ariaValueText", `time ${inUnit(time)} of ${inUnit(Number(end.toPrecision(6)))}`);
        set(repeat, "ariaPressed", String(Boolean(player.repeat)));
        set(refusal, "hidden", refused !== `${player.share} ${end}`);
        repeat.classList.toggle("mod-active", Boolean(player.repeat));
        set(el.dataset, "film", player.film ? "ready" : "none");
      };
      el.classList.add("xw-player", "widget-play");
      el.append(play, repeat, speed, name, track, number, unit, refusal);
      player.views.add(paint);
      paint();
      return () => player.views.delete(paint);
    },
  };
};
