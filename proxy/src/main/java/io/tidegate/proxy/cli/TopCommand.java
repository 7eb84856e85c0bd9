package io.tidegate.proxy.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "top",
    description =
        "Show the hottest keys, each node's load, and what the self-tuning loops decided.")
final class TopCommand extends Subcommand {
  private static final int DECISIONS = 5;
  private static final int BAR = 20;

  @Mixin private final AdminOptions admin = new AdminOptions();

  @Option(names = "--watch", description = "Show it again every second.")
  private boolean watch;

  @Option(
      names = "--keys",
      paramLabel = "COUNT",
      description = "How many keys to show, up to 32. Default: 10.")
  private int keys = 10;

  @Override
  void run() throws InterruptedException {
    if (keys < 0) {
      throw misuse("--keys can't be negative");
    }
    show();
    while (watch && !out().checkError()) {
      Thread.sleep(Screen.WATCH_MILLIS);
      show();
    }
  }

  private void show() {
    new Screen(out(), admin.json, watch).show(admin.client().status(), this::text);
  }

  private String text(Reply status) {
    List<String> lines = new ArrayList<>();
    status.named("pools").forEach((name, pool) -> lines.addAll(pool(name, pool)));
    return String.join(System.lineSeparator(), lines).stripTrailing();
  }

  private List<String> pool(String name, Reply pool) {
    List<Reply> measured =
        pool.objects("servers").stream().filter(node -> node.has("load")).toList();
    if (measured.isEmpty()) {
      return List.of(
          "pool "
              + name
              + (pool.is("sampled")
                  ? ": nothing is measured yet; try again in a few seconds"
                  : ": traffic is not sampled; add \"balance: {hot_keys: advise}\" to the pool"),
          "");
    }
    double total = measured.stream().mapToDouble(node -> node.number("load")).sum();
    List<String> lines =
        new ArrayList<>(
            List.of("pool " + name + ": " + Figures.count(total, "request") + " a second", ""));
    lines.addAll(nodes(measured, total).lines("  "));
    lines.add("");
    if (keys > 0 && !pool.objects("hot_keys").isEmpty()) {
      lines.addAll(hotKeys(pool).lines("  "));
      lines.add("");
    }
    List<Reply> decisions = pool.objects("decisions");
    for (Reply decision :
        decisions.subList(Math.max(0, decisions.size() - DECISIONS), decisions.size())) {
      lines.add(
          "  %s %s%s: %s"
              .formatted(
                  decision.text("time"),
                  decision.text("loop"),
                  decision.is("advised") ? " advises" : "",
                  decision.text("action")));
      lines.add("    " + decision.text("reason"));
    }
    return lines;
  }

  private static Table nodes(List<Reply> nodes, double total) {
    double weights = nodes.stream().mapToDouble(node -> node.number("weight")).sum();
    double busiest = nodes.stream().mapToDouble(node -> node.number("load")).max().orElse(0);
    Table table = new Table("NODE", "REQUESTS/S", "OF FAIR SHARE", "MEMORY", "LOAD");
    for (Reply node : nodes) {
      double load = node.number("load");
      Reply memory = node.object("memory");
      table.row(
          node.text("address"),
          Figures.count(load),
          total == 0 ? "" : Figures.percent(load / (total * node.number("weight") / weights)),
          Figures.bytes(memory.number("used")) + " of " + Figures.bytes(memory.number("limit")),
          "#".repeat((int) Math.round(BAR * load / Math.max(1, busiest))));
    }
    return table;
  }

  private Table hotKeys(Reply pool) {
    Table table = new Table("KEY", "READS/S", "WRITES/S", "READ FROM");
    for (Reply key : pool.objects("hot_keys").stream().limit(keys).toList()) {
      List<String> nodes = key.texts("nodes");
      table.row(
          key.text("key"),
          Figures.count(key.number("reads")),
          Figures.count(key.number("writes")),
          key.is("spread")
              ? Figures.count(nodes.size(), "node")
              : nodes.stream().findFirst().orElse(""));
    }
    return table;
  }
}
