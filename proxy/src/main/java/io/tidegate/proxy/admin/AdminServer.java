package io.tidegate.proxy.admin;

import io.tidegate.config.Address;
import io.tidegate.proxy.control.Proxy;
import io.tidegate.proxy.control.Workers;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;

/** Serves the admin pages. Those that may block are built on worker threads. */
public final class AdminServer {
  private static final int MAX_BODY = 4 << 20;
  private static final int MAX_REQUEST_LINE = 1 << 20;
  private static final String TEXT = "text/plain; charset=utf-8";
  private static final String JSON = "application/json";

  private final Vertx vertx;
  private final Proxy proxy;
  private final Address address;

  private AdminServer(Vertx vertx, Proxy proxy, Address address) {
    this.address = address;
    this.vertx = vertx;
    this.proxy = proxy;
  }

  /** Returns the address with the port that was bound. */
  public static Address start(Vertx vertx, Proxy proxy, Address address) throws IOException {
    HttpServerOptions options =
        new HttpServerOptions()
            .setHttp2ClearTextEnabled(false)
            .setMaxInitialLineLength(MAX_REQUEST_LINE)
            .setIdleTimeout(600);
    Future<Integer> listening =
        vertx
            .createHttpServer(options)
            .requestHandler(new AdminServer(vertx, proxy, address)::handle)
            .listen(Workers.socket(address))
            .map(HttpServer::actualPort);
    int port = Workers.bound(listening.toCompletionStage().toCompletableFuture(), address);
    return address.isUnix() ? address : new Address(address.host(), port);
  }

  private void handle(HttpServerRequest request) {
    AdminGuard.Refusal refusal =
        AdminGuard.check(request, address, proxy.config().security().adminToken());
    if (refusal != null) {
      if (refusal.status() == 401) {
        request.response().putHeader("WWW-Authenticate", "Bearer");
      }
      refuse(request, refusal.status(), refusal.why());
      return;
    }
    String path = String.valueOf(request.path());
    boolean posts = path.equals("/api/plan");
    HttpMethod method = request.method();
    if (posts
        ? !method.equals(HttpMethod.POST)
        : !method.equals(HttpMethod.GET) && !method.equals(HttpMethod.HEAD)) {
      refuse(request, 405, "use " + (posts ? "POST" : "GET"));
      return;
    }
    switch (path) {
      case "/" -> DashboardPage.send(request);
      case "/api/memory" -> respond(request, JSON, MemoryPage.render(vertx, proxy));
      case "/healthz" -> send(request, 200, TEXT, "ok\n");
      case "/readyz" -> {
        String why = proxy.notReady();
        send(request, why == null ? 200 : 503, TEXT, (why == null ? "ready" : why) + "\n");
      }
      case "/metrics" ->
          respond(request, MetricsPage.CONTENT_TYPE, build(() -> MetricsPage.render(proxy)));
      case "/api/status" -> respond(request, JSON, build(() -> StatusPage.render(proxy).encode()));
      case "/api/route" ->
          respond(
              request,
              JSON,
              build(
                  () -> RoutePage.render(proxy.pools(), request.params().getAll("key")).encode()));
      case "/api/plan" -> plan(request);
      default -> refuse(request, 404, "no such page; try /api/status or /metrics");
    }
  }

  private void plan(HttpServerRequest request) {
    String length = request.getHeader("Content-Length");
    if (length == null || length.length() > 9 || Integer.parseInt(length) > MAX_BODY) {
      refuse(request, 413, "the body needs a Content-Length of at most " + MAX_BODY);
      return;
    }
    Future<String> plan =
        request
            .body()
            .compose(body -> build(() -> PlanPage.render(proxy.pools(), body)))
            .compose(pending -> Future.fromCompletionStage(pending, vertx.getOrCreateContext()))
            .map(JsonObject::encode);
    respond(request, JSON, plan);
  }

  private <T> Future<T> build(Callable<T> page) {
    return vertx.executeBlocking(page, false);
  }

  private static void respond(HttpServerRequest request, String type, Future<String> page) {
    page.onComplete(
        body -> send(request, 200, type, body),
        failure -> {
          Throwable cause =
              failure instanceof CompletionException && failure.getCause() != null
                  ? failure.getCause()
                  : failure;
          refuse(
              request,
              cause instanceof IllegalArgumentException ? 400 : 500,
              String.valueOf(cause.getMessage()));
        });
  }

  private static void refuse(HttpServerRequest request, int status, String why) {
    send(request, status, JSON, JsonObject.of("error", why).encode());
  }

  private static void send(HttpServerRequest request, int status, String type, String body) {
    request
        .response()
        .setStatusCode(status)
        .putHeader("Content-Type", type)
        .putHeader("X-Content-Type-Options", "nosniff")
        .putHeader("Cache-Control", "no-store")
        .end(body);
  }
}
