// The browser's side of TabKeeper in course/keeping.py. Session storage outlasts a reload, and no other tab sees it.
export default {
  async initialize({ model }) {
    const channel = await channelOf(model), key = `${location.pathname} ${model.get("key")}`;
    const attempt = (act) => {
      try {
        act();
      } catch (error) {
        channel.send({ refused: error.name }); // storage is switched off, or full
      }
    };
    channel.on("msg:custom", ({ keep }) => attempt(() => sessionStorage.setItem(key, keep)));
    attempt(() => channel.send({ kept: sessionStorage.getItem(key) ?? "" }));
  },
  render() {},
};
