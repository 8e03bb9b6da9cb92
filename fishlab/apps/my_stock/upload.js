// A file that is too large would break the connection to the kernel, so only its size is sent.
export default {
  render({ model, el }) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    const button = document.createElement("button");
    button.className = "jupyter-button widget-button mod-primary";
    button.onclick = () => input.click();
    input.onchange = async () => {
      const [file] = input.files;
      if (!file) return;
      const content = file.size > model.get("limit") ? [] : [await file.arrayBuffer()];
      model.send({ name: file.name }, undefined, content);
      input.value = ""; // So that the same file can be chosen again once it is corrected.
    };
    const label = () => (button.textContent = model.get("description"));
    model.on("change:description", label);
    label();
    el.append(input, button);
  },
};
