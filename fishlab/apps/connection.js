// Tells a visitor when the kernel or the server has gone, and heals the page after a break.
// The app server starts this before the widgets load. Elsewhere page.js does, once they have.
function watchConnection(notices, kernelAddress, language) {
  const [ASK_EVERY, PATIENCE, SLOW_START] = [3000, 10000, 30000];
  // Downloads, tabs and help need no kernel, and stay in use.
  const CONTROLS = ".fishlab :is(.widget-inline-hbox:not(.widget-html), .jupyter-button)";
  const root = document.documentElement;
  let manager, timer, loadingSince;
  let [spoken, heard] = [() => language, 0];
  let [asking, broken, leaving] = [false, false, false];
  addEventListener("beforeunload", () => (leaving = true));

  const show = (state) => {
    if ([state, "stopped"].includes(root.dataset.connection)) return;
    root.dataset.connection = state;
    document.querySelector(".fishlab-notice")?.remove();
    for (const control of document.querySelectorAll(CONTROLS)) control.inert = state !== "live";
    if (state === "live") return;
    const words = notices[spoken()];
    const make = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    const uploads = document.querySelector(".fishlab input[type=file]") ? words.uploads : "";
    const notice = Object.assign(make("div"), { className: "fishlab-notice", role: "alert" });
    const reload = Object.assign(make("button", words.reload), { onclick: () => location.reload() });
    // The style sheet comes with the widgets, which may never have arrived.
    notice.style.cssText = `position: fixed; inset: 0 0 auto; z-index: 10001; padding: 12px 16px;
      display: flex; gap: 16px; align-items: center; justify-content: center; color: #222;
      background: #fdf0e6; border-bottom: 4px solid #d55e00; font: 16px/1.35 Arial, sans-serif`;
    reload.style.cssText = `padding: 10px 16px; border: 0; font: inherit; cursor: pointer;
      background: #0b4f79; color: white`;
    notice.append(make("span", `${words[state]} ${uploads}`), reload);
    document.body.append(notice);
  };

  const stop = () => {
    // Before the app is drawn there is nothing to lose, so another kernel is tried, once.
    if (!manager && !leaving && !history.state?.retried) {
      history.replaceState({ retried: true }, "");
      return location.reload();
    }
    show("stopped");
    manager?.kernel.dispose();
  };

  // A control would go on waiting for an answer that was lost, and never send another value. All
  // then take the kernel's values, so that they agree with the results.
  const heal = async () => {
    for (const model of await Promise.all(Object.values(manager._models))) {
      Object.assign(model, { _pending_msgs: 0, _msg_buffer: null });
      model._expectedEchoMsgIds?.clear();
    }
    await manager.restoreWidgets();
    broken = manager.kernel.connectionStatus !== "connected";
    if (!broken) show("live");
  };

  const beforeTheApp = () => {
    const text = document.getElementById("rendered_cells")?.innerText ?? "";
    if (text.includes("Error displaying widget")) return stop();
    loadingSince = text.includes("Loading widget") ? (loadingSince ?? Date.now()) : undefined;
    show(Date.now() - loadingSince > SLOW_START ? "slow" : "live");
  };

  // A socket says nothing when its kernel is stopped or the Wi-Fi goes, so the server is asked.
  const check = async () => {
    const [since, wasOpen] = [Date.now(), manager?.kernel.connectionStatus === "connected"];
    const options = { cache: "no-store", signal: AbortSignal.timeout?.(PATIENCE) };
    const answer = await fetch(`${kernelAddress}?no_track_activity=1`, options).catch(() => null);
    const state = answer?.ok && (await answer.json().catch(() => null));
    if (answer?.status === 404 || manager?.kernel.isDisposed) return stop();
    if (!state) return heard > since || show("lost");
    if (!manager) return beforeTheApp();
    const open = manager.kernel.connectionStatus === "connected";
    if (open && (state.connections || !wasOpen)) return broken || show("live");
    show("lost");
    // Left alone, Jupyter waits up to a minute between tries, and gives up after seven.
    const opening = manager.kernel._ws?.readyState === WebSocket.CONNECTING;
    if (!opening) manager.kernel.reconnect().catch(() => {});
  };
  const ask = async () => {
    if (asking || root.dataset.connection === "stopped") return;
    clearTimeout(timer);
    asking = true;
    await check().finally(() => ([asking, timer] = [false, setTimeout(ask, ASK_EVERY)]));
  };
  timer = setTimeout(ask, ASK_EVERY);
  for (const event of ["online", "offline", "visibilitychange"]) addEventListener(event, ask);

  return (widgets, languageNow) => {
    [manager, spoken] = [widgets, languageNow];
    history.replaceState(null, "");
    show("live");
    const { kernel } = manager;
    kernel.iopubMessage.connect(() => (heard = Date.now()));
    // A kernel that was started again has none of the page's widgets.
    kernel.statusChanged.connect((_, status) => /restarting|dead/.test(status) && stop());
    kernel.connectionStatusChanged.connect((_, status) => {
      if (status === "connected") return heal();
      if (broken || kernel.isDisposed) return;
      broken = true;
      show("lost");
      ask();
    });
  };
}
