// Tells the kernel which language the address or the browser asks for, and keeps the tab in step with it.
export default {
  render({ model, el }) {
    const browsers = navigator.languages.map((tag) => tag.split("-")[0]);
    const known = model.get("follows_browser") && browsers.find((code) => /^e[ns]$/.test(code));
    const asked = new URLSearchParams(location.search).get("language") || known;
    if (asked && asked !== model.get("language")) {
      model.set("language", asked);
      model.save_changes();
    }
    const update = () => {
      document.title = model.get("title");
      document.documentElement.lang = model.get("language");
    };
    model.on("change:title", update);
    model.on("change:language", update);
    update();

    // The server stops an idle kernel without a word, and the controls would just go dead.
    let timer;
    const expire = () => {
      Object.assign(el, { className: "fishlab-error fishlab-expired", role: "alert" });
      el.textContent = model.get("expired");
    };
    const wait = () => {
      clearTimeout(timer);
      timer = setTimeout(expire, 1000 * model.get("idle_seconds"));
    };
    if (model.get("idle_seconds")) {
      for (const event of ["click", "keydown"]) document.addEventListener(event, wait, true);
      wait();
    }
  },
};
