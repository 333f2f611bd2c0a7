// The browser's side of channel.py.

// The model of the widget that a trait of this model refers to.
function referredTo(model, trait) {
  return model.widget_manager.get_model(model.get(trait).replace("IPY_MODEL_", ""));
}

// Connects one view of a widget to the widget's channel. `close` removes that view's listeners.
async function openChannel(model) {
  const channel = await referredTo(model, "channel");
  const owner = {}; // identifies this view's listeners
  return {
    get: (trait) => channel.get(trait),
    send: (message) => channel.send(message),
    on: (event, listener) => channel.on(event, listener, owner),
    close: () => channel.off(null, null, owner),
  };
}

