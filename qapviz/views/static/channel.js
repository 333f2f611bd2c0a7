// The page's half of channel.py.

// The model of the widget that one of this model's traits refers to.
function referredTo(model, trait) {
  return model.widget_manager.get_model(model.get(trait).replace("IPY_MODEL_", ""));
}

// A view's end of its widget's channel. `close` removes all that the view has listened to.
async function openChannel(model) {
  const channel = await referredTo(model, "channel");
  const view = {};
  return {
    get: (trait) => channel.get(trait),
    send: (message) => channel.send(message),
    on: (event, listener) => channel.on(event, listener, view),
    close: () => channel.off(null, null, view),
  };
}

