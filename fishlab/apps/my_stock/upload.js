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

    const phone = matchMedia("(max-width: 600px)");
    phone.onchange = () => {
      model.set("narrow", true); // Never unset: the page then holds both layouts.
      model.save_changes();
    };
    if (phone.matches) phone.onchange();
    // In JupyterLab the kernel outlives the page.
    const inLab = document.querySelector(".jp-LabShell .jp-NotebookPanel");
    if (!inLab) askBeforeLeaving(feed.widget_manager.kernel);
  },
};

function askBeforeLeaving(kernel) {
  const workbook = () => document.querySelector('.fishlab-results [download$=".xlsx"]');
  let kept;
  document.addEventListener("click", ({ target }) => {
    if (target === workbook()) kept = target.href;
  });
  addEventListener("beforeunload", (event) => {
    const saved = kept && kept === workbook()?.href;
    if (document.querySelector(".fishlab-unsaved") && !saved) event.preventDefault();
  });
  // Voila stops the kernel before the visitor has answered, so that waits until they have left.
  const send = Navigator.prototype.sendBeacon.bind(navigator);
  navigator.sendBeacon = (...message) => addEventListener("pagehide", () => send(...message));
  kernel.dispose = () => {};
}
