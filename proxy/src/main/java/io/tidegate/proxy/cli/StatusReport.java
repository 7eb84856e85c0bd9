package io.tidegate.proxy.cli;

import java.util.ArrayList;
import java.util.List;

/** Lays out {@code /api/status} for a person. */
final class StatusReport {
  private static final int BAR_WIDTH = 30;

  private StatusReport() {}

  static List<String> lines(Reply status) {
    List<String> lines = new ArrayList<>();
    lines.add(
        "Tidegate %s, %s, up %s, %s"
            .formatted(
                status.text("version"),
                status.is("ready") ? "ready" : "NOT READY",
                Figures.time(status.number("uptime_seconds")),
                Figures.count(status.number("connections"), "connection")));
    addList(lines, "Listening on ", status.texts("listen"));
    if (status.has("not_ready")) {
      lines.add("Not ready: " + status.text("not_ready"));
    }
    addList(lines, "Cluster: ", status.object("cluster").texts("members"));
    addProxies(lines, status.object("cluster").objects("proxies"));
    Reply config = status.object("config");
    lines.add(
        "Config: "
            + config.text("file")
            + (config.is("pending") ? " (a save is about to be applied)" : ""));
    if (config.has("error")) {
      lines.add("  The saved file was refused; the last good config is in force:");
      config.lines("error").forEach(line -> lines.add("    " + line));
    }
    addList(lines, "  Restart to apply: ", config.texts("restart_needed"));
    for (Reply certificate : status.objects("certificates")) {
      if (certificate.has("expires")) {
        lines.add(
            "Certificate: " + certificate.text("file") + ", until " + certificate.text("expires"));
      }
      if (certificate.has("error")) {
        lines.add("  Not reloaded: " + certificate.text("error"));
      }
    }
    status.named("pools").forEach((name, pool) -> addPool(lines, name, pool));
    return lines;
  }

  private static void addProxies(List<String> lines, List<Reply> proxies) {
    Table table = new Table("PROXY", "ROLE", "EPOCHS");
    for (Reply proxy : proxies) {
      List<String> epochs = new ArrayList<>();
      proxy
          .named("pools")
          .forEach(
              (name, pool) ->
                  epochs.add(
                      name
                          + " "
                          + pool.text("epoch")
                          + (pool.is("config_differs") ? " (its config differs)" : "")));
      table.row(proxy.text("name"), proxy.text("role"), String.join(", ", epochs));
    }
    if (!proxies.isEmpty()) {
      lines.addAll(table.lines("  "));
    }
  }

  private static void addPool(List<String> lines, String name, Reply pool) {
    double reads = pool.number("hits") + pool.number("misses");
    lines.add("");
    lines.add(
        "Pool %s: %s, epoch %s, %s, %s%s"
            .formatted(
                name,
                pool.text("phase"),
                pool.text("epoch"),
                pool.text("placement"),
                Figures.count(pool.number("replicas"), "replica"),
                reads == 0 ? "" : ", hit ratio " + Figures.percent(pool.number("hits") / reads)));
    if (pool.has("transition")) {
      lines.add("  " + progress(pool.object("transition")));
    }
    if (pool.has("note")) {
      lines.add("  Note: " + pool.text("note"));
    }
    if (pool.has("discovery")) {
      Reply discovery = pool.object("discovery");
      lines.add(
          "  Servers from "
              + discovery.text("source")
              + (discovery.has("error") ? ", which is ignored: " + discovery.text("error") : ""));
      addList(lines, "  About to change to: ", discovery.texts("pending"));
    }
    Table servers = new Table("SERVER", "STATE", "WEIGHT", "HOST", "NAME");
    for (Reply server : pool.objects("servers")) {
      String address = server.text("address");
      String alias = server.text("name").equals(address) ? "" : server.text("name");
      servers.row(address, server.text("state"), server.text("weight"), server.text("host"), alias);
    }
    lines.addAll(servers.lines("  "));
    addList(lines, "  Safe to stop: ", pool.texts("retired"));
  }

  private static String progress(Reply transition) {
    double progress = Math.max(0, Math.min(1, transition.number("progress")));
    int filled = (int) (progress * BAR_WIDTH);
    return "[%s%s] %s, %s of %s%s"
        .formatted(
            "#".repeat(filled),
            ".".repeat(BAR_WIDTH - filled),
            Figures.percent(progress),
            Figures.count(transition.number("done")),
            Figures.count(transition.number("total"), "item"),
            transition.has("seconds_left")
                ? ", " + Figures.time(transition.number("seconds_left")) + " left"
                : "");
  }

  private static void addList(List<String> lines, String label, List<String> items) {
    if (!items.isEmpty()) {
      lines.add(label + String.join(", ", items));
    }
  }
}
