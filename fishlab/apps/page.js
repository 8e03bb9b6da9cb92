// Tells the kernel which language the address asks for, and keeps the tab in step with it.
export default {
  render({ model }) {
    const asked = new URLSearchParams(location.search).get("language");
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
  },
};
