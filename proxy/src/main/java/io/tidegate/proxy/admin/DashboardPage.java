package io.tidegate.proxy.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import com.google.common.io.Resources;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Base64;

/**
 * {@code /}: one page, with its style and scripts inlined. It holds no data, so it needs no token.
 * Its policy lets only that style and those scripts run, and lets no string become markup.
 */
final class DashboardPage {
  private static final String STYLE = read("style.css");
  private static final String SCRIPT =
      read("draw.js") + read("timeline.js") + read("panels.js") + read("main.js");
  private static final String PAGE =
      read("page.html")
          .replace("<style>", "<style>" + STYLE)
          .replace("<script>", "<script>" + SCRIPT);
  private static final String POLICY =
      String.join(
          "; ",
          "default-src 'none'",
          "style-src " + hash(STYLE),
          "script-src " + hash(SCRIPT),
          "connect-src 'self'",
          "img-src data:",
          "base-uri 'none'",
          "form-action 'none'",
          "frame-ancestors 'none'",
          "require-trusted-types-for 'script'",
          "trusted-types 'none'");

  private DashboardPage() {}

  static void send(HttpServerRequest request) {
    request
        .response()
        .putHeader("Content-Type", "text/html; charset=utf-8")
        .putHeader("Content-Security-Policy", POLICY)
        .putHeader("X-Content-Type-Options", "nosniff")
        .putHeader("Cache-Control", "no-store")
        .end(PAGE);
  }

  private static String read(String name) {
    try {
      // Browsers hash what they parsed, which has no carriage returns.
      return Resources.toString(
              Resources.getResource(DashboardPage.class, "dashboard/" + name), UTF_8)
          .replace("\r", "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String hash(String source) {
    byte[] digest = Hashing.sha256().hashString(source, UTF_8).asBytes();
    return "'sha256-" + Base64.getEncoder().encodeToString(digest) + "'";
  }
}
