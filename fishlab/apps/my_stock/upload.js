// A file that is too large would break the connection to the kernel, so only its name is sent.
export default {
  async render({ model, el }) {
    const feed = await model.widget_manager.get_model(model.get("feed"));
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    input.multiple = true;
    const button = document.createElement("button");
    button.className = "jupyter-button widget-button mod-primary";
    button.onclick = () => input.click();
    input.onchange = async () => {
      const files = [...input.files];
      if (!files.length) return;
      const fits = files.reduce((sum, file) => sum + file.size, 0) <= model.get("limit");
      const contents = fits ? await Promise.all(files.map((file) => file.arrayBuffer())) : [];
      model.send({ names: files.map((file) => file.name) }, undefined, contents);
      input.value = ""; // So that the same file can be chosen again once it is corrected.
    };
    const label = () => (button.textContent = feed.get("value"));
    feed.on("change:value", label);
    label();
    el.append(input, button);
  },
};
