package io.tidegate.deploy;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.sun.security.auth.module.UnixSystem;
import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.Child;
import io.tidegate.rig.FreePorts;
import io.tidegate.rig.Wait;
import io.vertx.core.json.Json;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/** One tab of headless Chromium, driven by the DevTools protocol. It can reach only loopback. */
final class Browser implements AutoCloseable {
  private final Child chromium;
  private final WebSocket socket;
  private final Map<Integer, CompletableFuture<JsonObject>> calls = new ConcurrentHashMap<>();
  private final List<String> problems = new CopyOnWriteArrayList<>();
  private int lastId;

  Browser(Path profile) {
    Address debugger = FreePorts.address();
    List<String> command =
        new ArrayList<>(
            List.of(
                "chromium",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--disable-dev-shm-usage",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--user-data-dir=" + profile,
                "--remote-debugging-port=" + debugger.port(),
                "about:blank"));
    if (new UnixSystem().getUid() == 0) {
      command.add("--no-sandbox"); // It won't start as root otherwise.
    }
    chromium = Child.start(command, Map.of());
    Wait.until(() -> "a tab of " + chromium, Wait.PATIENCE, () -> tab(debugger).isPresent());
    socket =
        HttpClient.newBuilder()
            .proxy(HttpClient.Builder.NO_PROXY)
            .build()
            .newWebSocketBuilder()
            .buildAsync(tab(debugger).orElseThrow(), new Messages())
            .join();
    call("Runtime.enable", JsonObject.of());
    call("Log.enable", JsonObject.of());
  }

  void open(Address server) {
    call("Page.navigate", JsonObject.of("url", "http://" + server + "/"));
    Wait.until("the page", () -> evaluate("document.title").equals("Tidegate"));
  }

  /** The value of a JavaScript expression, as a string. */
  String evaluate(String expression) {
    JsonObject reply =
        call("Runtime.evaluate", JsonObject.of("expression", "String(" + expression + ")"));
    if (reply.containsKey("exceptionDetails")) {
      throw new IllegalStateException(reply.getJsonObject("result").getString("description"));
    }
    return reply.getJsonObject("result").getString("value");
  }

  /** What a user sees of an element: nothing if it is hidden or missing. */
  String text(String selector) {
    return evaluate(
        "(e => e?.checkVisibility() ? e.innerText : '')(document.querySelector(%s))"
            .formatted(Json.encode(selector)));
  }

  void await(String selector, String text) {
    Wait.until(
        () -> text + " in " + selector + " of:\n" + text("body") + "\n" + problems,
        Wait.PATIENCE,
        () -> text(selector).contains(text));
  }

  /** Types into the field that has the focus, and presses Enter. */
  void enter(String text) {
    call("Input.insertText", JsonObject.of("text", text));
    call(
        "Input.dispatchKeyEvent",
        JsonObject.of("type", "keyDown", "text", "\r", "windowsVirtualKeyCode", 13));
  }

  /** Uncaught exceptions, and violations of the page's policy. */
  List<String> problems() {
    return List.copyOf(problems);
  }

  /** Lets it finish with its profile, which can then be deleted. */
  @Override
  public void close() {
    socket.abort();
    chromium.terminate();
    chromium.awaitExit();
  }

  private static Optional<URI> tab(Address debugger) {
    return new JsonArray(new Admin(debugger).get("/json/list").body())
        .stream()
            .map(JsonObject.class::cast)
            .filter(target -> target.getString("type").equals("page"))
            .map(target -> URI.create(target.getString("webSocketDebuggerUrl")))
            .findFirst();
  }

  private JsonObject call(String method, JsonObject parameters) {
    CompletableFuture<JsonObject> answer = new CompletableFuture<>();
    calls.put(++lastId, answer);
    socket
        .sendText(
            JsonObject.of("id", lastId, "method", method, "params", parameters).encode(), true)
        .join();
    JsonObject reply = answer.orTimeout(Wait.PATIENCE.toSeconds(), SECONDS).join();
    return requireNonNull(reply.getJsonObject("result"), reply::encode);
  }

  private final class Messages implements WebSocket.Listener {
    private final StringBuilder parts = new StringBuilder();

    @Override
    public @Nullable CompletionStage<?> onText(WebSocket from, CharSequence part, boolean last) {
      parts.append(part);
      if (last) {
        receive(new JsonObject(parts.toString()));
        parts.setLength(0);
      }
      from.request(1);
      return null;
    }

    private void receive(JsonObject message) {
      if (message.containsKey("id")) {
        requireNonNull(calls.remove(message.getInteger("id"))).complete(message);
      } else if (message.getString("method").equals("Runtime.exceptionThrown")
          || message.encode().contains("\"source\":\"security\"")) {
        problems.add(message.encode());
      }
    }
  }
}
