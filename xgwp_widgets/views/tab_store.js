// The browser's side of TabKeeper in course/keeping.py. Session storage outlasts a reload, and no other tab sees it.
export default {
  initialize({ model }) {
    const key = `${location.pathname} ${model.get("key")}`;
    model.on("msg:custom", ({ keep }) => sessionStorage.setItem(key, keep));
    model.send({ kept: sessionStorage.getItem(key) });
  },
  render() {},
};
