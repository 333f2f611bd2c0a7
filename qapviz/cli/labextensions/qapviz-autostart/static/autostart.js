// A JupyterLab extension that only `qapviz lab` loads. It runs the first tutorial's first cell,
// so that a new user has nothing to do but press Start. It runs no code but the text below, and
// never in a kernel that has qapviz loaded, where it could end a run.
(() => {
  const CELL = "import qapviz\n\nexplorer = qapviz.explore()\nexplorer";

  async function showExplorer(app, panel) {
    await Promise.all([panel.context.ready, panel.sessionContext.ready, panel.revealed]);
    const kernel = panel.sessionContext.session?.kernel;
    const notebook = panel.content;
    const index = notebook.widgets.findIndex((cell) => cell.model.sharedModel.source === CELL);
    if (!kernel || index < 0) return;
    await kernel.info;
    const user_expressions = { loaded: "'qapviz' in __import__('sys').modules" };
    const reply = await kernel.requestExecute({ code: "", silent: true, user_expressions }).done;
    const fresh = reply.content.user_expressions?.loaded?.data?.["text/plain"] === "False";
    const idle = notebook.widgets[index].model.executionState !== "running";
    if (fresh && idle && app.shell.currentWidget === panel) {
      notebook.activeCellIndex = index;
      await app.commands.execute("notebook:run-cell");
    }
  }

  function activate(app) {
    const seen = new WeakSet();
    const look = () => {
      const panel = app.shell.currentWidget;
      if (!panel?.sessionContext || !panel.context?.path.endsWith("01_explore.ipynb")) return;
      if (!seen.has(panel)) showExplorer(app, panel).catch(console.warn);
      seen.add(panel);
    };
    app.restored.then(() => {
      app.shell.currentChanged?.connect(look);
      look();
    });
  }

  // The container that JupyterLab's module federation expects of a prebuilt extension.
  const plugin = { id: "qapviz-autostart:plugin", autoStart: true, activate };
  (window._JUPYTERLAB ??= {})["qapviz-autostart"] = {
    init: async () => {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
