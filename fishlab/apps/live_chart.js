// Draws a Vega-Lite chart once, then replaces only its data. `vegaEmbed` comes from the bundle.
export default {
  async render({ model, el }) {
    const feeds = model.get("feeds").map((id) => model.widget_manager.get_model(id));
    const [specFeed, dataFeed] = await Promise.all(feeds);
    let embedded = null;
    let drawnSpec = null;
    let queue = Promise.resolve();

    const draw = async () => {
      const spec = specFeed.get("value");
      const data = JSON.parse(dataFeed.get("value"))[1];
      if (spec !== drawnSpec) {
        embedded?.finalize();
        embedded = null;
        const whole = JSON.parse(spec);
        whole.datasets = { ...whole.datasets, ...data };
        embedded = await vegaEmbed(el, whole, { renderer: "svg", actions: false });
        drawnSpec = spec;
      } else {
        for (const [name, rows] of Object.entries(data)) embedded.view.data(name, rows);
        await embedded.view.resize().runAsync();
      }
      el.dataset.drawn = Number(el.dataset.drawn ?? 0) + 1;
    };
    // Changes that arrive together, or during a drawing, share the next one.
    let waiting = false;
    const schedule = () => {
      if (waiting) return;
      waiting = true;
      queue = queue.then(() => {
        waiting = false;
        return draw().catch(console.error);
      });
    };

    el.classList.add("fishlab-chart");
    dataFeed.on("change:value", schedule);
    schedule();
    await queue;
    return () => {
      dataFeed.off("change:value", schedule);
      embedded?.finalize();
    };
  },
};
