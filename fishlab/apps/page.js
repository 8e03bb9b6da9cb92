// Tells the kernel which language and settings are asked for, and keeps the tab and its address in step.
export default {
  async render({ model, el }) {
    const address = await model.widget_manager.get_model(model.get("feed"));
    // Inside JupyterLab the address is not the app's to read or write.
    const ownsAddress = !document.querySelector(".jp-LabShell .jp-NotebookPanel");
    let [pending, unanswered, arrived] = [null, null, false];

    // The kernel takes messages in turn, so it has done all once it has done the last.
    const sign = () => (document.documentElement.dataset.app = pending || unanswered ? "busy" : "idle");
    const { kernel } = address.widget_manager;
    kernel.anyMessage.connect((_, { direction, msg }) => {
      if (direction !== "send" || msg.header.msg_type !== "comm_msg") return;
      unanswered = msg.header.msg_id;
      sign();
    });
    kernel.iopubMessage.connect((_, { content, parent_header }) => {
      if (content.execution_state !== "idle" || parent_header.msg_id !== unanswered) return;
      unanswered = null;
      if (!arrived) arrive();
      sign();
    });

    // The answer to a message from before a break may never come.
    address.widget_manager.restored.connect(() => unanswered && address.send({}));

    address.on("change:value", () => {
      // Browsers refuse to change the address as often as a slider can ask.
      clearTimeout(pending);
      const write = () => {
        history.replaceState(null, "", `?${address.get("value")}`);
        pending = null;
        sign();
      };
      if (ownsAddress) pending = setTimeout(write, 300);
    });

    const browsers = navigator.languages.map((tag) => tag.split("-")[0]);
    const known = model.get("follows_browser") && browsers.find((code) => /^e[ns]$/.test(code));
    const query = location.search;
    const arrive = () => {
      arrived = true;
      const asked = new URLSearchParams(query).get("language") || known;
      if (asked) model.set("language", asked);
      if (ownsAddress) model.set("query", query);
      model.save_changes();
    };
    // A slider sends its first value back as it is drawn, and that would undo the link's. So the
    // link waits until the kernel has answered those messages and this one.
    address.send({});
    const update = () => {
      document.title = model.get("title");
      document.documentElement.lang = model.get("language");
    };
    model.on("change:title", update);
    model.on("change:language", update);
    update();

    if (!ownsAddress) return;
    const spoken = () => new URLSearchParams(address.get("value")).get("language") ?? model.get("language");
    const status = `${kernel.serverSettings.baseUrl}api/kernels/${kernel.id}`;
    window.fishlabWatch ??= watchConnection(model.get("notices"), status);
    window.fishlabWatch(address.widget_manager, spoken);
  },
};
