// A JupyterLab extension that only `qapviz lab` loads. It runs the first tutorial's first cell,
// so that a new user has nothing to do but press Start. The only cell that it runs is CELL, and
// only in the tutorial that the command has copied.
(() => {
  const CELL = "import qapviz\n\nexplorer = qapviz.explore()\nexplorer";
  const NAME = "01_explore.ipynb";
  // A Python expression that says whether CELL is safe to run. It loads no new module, and checks:
  // - that this notebook is the tutorial that `qapviz lab` opened;
  // - that the cell cannot end a run: qapviz is not loaded yet, or the cell would only bring back
  //   its explorer, which a reload has taken off the page;
  // - that the folder has no Python module, which could shadow qapviz or one of its imports.
  const safe = (cell) => `(lambda sys, os: (
      os.environ.get('QAPVIZ_TUTORIAL') == os.path.realpath('${NAME}')
      and ('qapviz' not in sys.modules or (
          ${cell.outputs.length ? "False" : "True"}
          and 'qapviz.explorer.cells' in sys.modules
          and sys.modules['qapviz.explorer.cells'].would_return(
              ${JSON.stringify(cell.id)}, ${JSON.stringify(CELL)})))
      and not any(
          os.path.exists(name + end) if end else name.endswith(('.py', '.pyc', '.pyd', '.so'))
          for name in os.listdir() for end in ('', '/__init__.py', '/__init__.pyc'))
  ))(__import__('sys'), __import__('os'))`;
  const isNamed = (panel) => panel?.context?.path.split("/").pop() === NAME;

  async function showExplorer(app, panel) {
    await Promise.all([panel.context.ready, panel.sessionContext.ready, panel.revealed]);
    const kernel = panel.sessionContext.session?.kernel;
    if (!kernel) return;
    await kernel.info;
    const notebook = panel.content;
    const isOurs = ({ model }) => model.type === "code" && model.sharedModel.source === CELL;
    const cell = notebook.widgets.find(isOurs)?.model;
    if (!cell) return;
    const request = { code: "", silent: true, user_expressions: { safe: safe(cell) } };
    const reply = await kernel.requestExecute(request).done;
    if (reply.content.user_expressions?.safe?.data?.["text/plain"] !== "True") return;

    // Nothing is awaited from here on, so the cell that is found is the one that runs.
    const index = notebook.widgets.findIndex(isOurs);
    if (index < 0 || notebook.widgets[index].model.executionState === "running") return;
    if (app.shell.currentWidget !== panel || !isNamed(panel)) return;
    notebook.deselectAll();
    notebook.activeCellIndex = index;
    await app.commands.execute("notebook:run-cell");
  }

  function activate(app) {
    const seen = new WeakSet();
    const checkCurrentPanel = () => {
      const panel = app.shell.currentWidget;
      if (!panel?.sessionContext || !isNamed(panel)) return;
      if (!seen.has(panel)) showExplorer(app, panel).catch(console.warn);
      seen.add(panel);
    };
    app.restored.then(() => {
      app.shell.currentChanged?.connect(checkCurrentPanel);
      checkCurrentPanel();
    });
  }

  // The container that JupyterLab's module federation expects of a prebuilt extension.
  const plugin = { id: "qapviz-autostart:plugin", autoStart: true, activate };
  (window._JUPYTERLAB ??= {})["qapviz-autostart"] = {
    init: async () => {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
