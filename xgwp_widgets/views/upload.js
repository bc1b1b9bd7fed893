// A button that sends a chosen file in pieces, each well within a Jupyter server's limit on one message.
const PIECE = 2 ** 21;

export default {
  render({ model, el }) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true, accept: model.get("accept") });
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-widgets jupyter-button widget-button",
      textContent: model.get("description"),
      title: model.get("tooltip"),
    });
    button.style.width = "auto";
    button.onclick = () => input.click();
    input.onchange = async () => {
      const [file] = input.files;
      if (!file) return;
      const about = { name: file.name, size: file.size };
      button.disabled = true;
      try {
        if (file.size > model.get("limit")) return model.send(about);
        const data = await file.arrayBuffer();
        for (let offset = 0; offset === 0 || offset < file.size; offset += PIECE)
          model.send({ ...about, offset }, undefined, [data.slice(offset, offset + PIECE)]);
      } catch (error) {
        model.send({ ...about, error: String(error) });
      } finally {
        input.value = ""; // or choosing the same file again would be no change
        button.disabled = false;
      }
    };
    el.append(button, input);
  },
};
