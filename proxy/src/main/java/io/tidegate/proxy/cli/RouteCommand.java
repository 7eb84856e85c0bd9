package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "route",
    description = "Show where keys live, and how a multi-get of them is bundled.")
final class RouteCommand extends Subcommand {
  private static final int MAX_KEY = 250;

  @Mixin private final AdminOptions admin = new AdminOptions();

  @Parameters(
      paramLabel = "KEY",
      arity = "1..*",
      description = "Put -- before keys that start with a dash.")
  private List<String> keys = new ArrayList<>();

  @Override
  void run() {
    String query = keys.stream().map(this::parameter).collect(Collectors.joining("&"));
    Reply reply = admin.client().get("/api/route?" + query, "keys");
    if (admin.json) {
      out().println(reply.pretty());
      return;
    }
    Table homes = new Table("KEY", "POOL", "HOME", "COPIES", "MOVING FROM");
    for (Reply key : reply.objects("keys")) {
      String pool = key.has("pool") ? key.text("pool") : "(no route)";
      String home = key.has("pool") && !key.has("home") ? "(down)" : key.text("home");
      homes.row(
          key.text("key"), pool, home, String.join(", ", key.texts("copies")), key.text("source"));
      for (Reply other : key.objects("other_pools")) {
        homes.row(
            "",
            other.text("pool"),
            other.has("home") ? other.text("home") : "(down)",
            String.join(", ", other.texts("copies")),
            "");
      }
    }
    homes.lines("").forEach(out()::println);
    reply.objects("keys").stream()
        .filter(key -> key.has("route"))
        .forEach(key -> out().println(key.text("key") + " goes to " + key.text("route")));
    List<Reply> bundles = reply.objects("bundles");
    if (keys.size() > 1 && !bundles.isEmpty()) {
      Table plan = new Table("POOL", "NODE", "KEYS");
      bundles.forEach(
          bundle ->
              plan.row(
                  bundle.text("pool"),
                  bundle.text("node"),
                  String.join(" ", bundle.texts("keys"))));
      out().println();
      out()
          .println(
              "A multi-get of these keys takes " + Figures.count(bundles.size(), "bundle") + ":");
      plan.lines("  ").forEach(out()::println);
    }
  }

  private String parameter(String key) {
    if (key.indexOf('\uFFFD') >= 0) {
      throw misuse("a key is not text in this shell's locale; set LC_ALL=C.UTF-8");
    }
    int length = key.getBytes(UTF_8).length;
    if (length == 0 || length > MAX_KEY) {
      throw misuse("a key has from 1 to " + MAX_KEY + " bytes, not " + length);
    }
    return "key=" + URLEncoder.encode(key, UTF_8);
  }
}
