package io.tidegate.bench;

import io.tidegate.config.Address;
import io.tidegate.rig.Admin;
import io.tidegate.rig.ConfigFile;
import io.tidegate.rig.Memcached;
import io.tidegate.rig.Wait;
import java.io.IOException;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "migration", description = "How fast items move, unthrottled, in a 256 MB heap.")
final class Migration implements Callable<Integer> {
  private static final Pattern HEAP_AFTER_COLLECTION = Pattern.compile("\\d+M->(\\d+)M");
  private static final String UNTHROTTLED = "transition: {rate: 0}";

  @Mixin Cores cores = new Cores();

  @Option(names = "--items", split = ",", paramLabel = "COUNT", description = "The sizes to run.")
  int[] sizes = {500_000, 1_500_000, 5_000_000};

  @Override
  public Integer call() throws IOException {
    cores.pinLoad();
    Table table =
        new Table(
            "Two nodes are replaced by two others, so that every item of 100 bytes moves. Time runs"
                + " from saving the config until the pool is stable; then every item is checked.",
            "Items",
            "Arrived",
            "Seconds",
            "By phase",
            "Items/s",
            "Most heap after a collection, MB",
            "Peak RSS, MB");
    for (int items : sizes) {
      try (Stage stage = new Stage()) {
        move(stage, items, table);
      }
    }
    return 0;
  }

  private void move(Stage stage, int items, Table table) throws IOException {
    Values values = new Values(items, 100);
    List<Memcached> nodes = stage.nodes(4, 64 + items / 5000);
    Tidegate tidegate = Tidegate.standard().withJavaOptions("-Xmx256m -Xlog:gc");
    ConfigFile file = ConfigFile.in(stage.directory());
    Target proxy = tidegate.launch(stage, setup(nodes, 0), file);
    proxy.awaitReady();
    values.store(proxy.address(), IntStream.range(0, items));

    long start = System.nanoTime();
    BooleanSupplier ended = tidegate.resize(file, setup(nodes, 2));
    String phases = timePhases(proxy, new Admin(file.admin()), ended);
    double seconds = (System.nanoTime() - start) / 1e9;
    long rss = proxy.usage().peakRssBytes();
    int heap =
        HEAP_AFTER_COLLECTION
            .matcher(proxy.process().output())
            .results()
            .mapToInt(match -> Integer.parseInt(match.group(1)))
            .max()
            .orElse(0);

    nodes.subList(0, 2).forEach(Memcached::kill);
    Iterator<int[]> everyKey =
        IntStream.iterate(0, key -> key < items, key -> key + 200)
            .mapToObj(key -> IntStream.range(key, Math.min(items, key + 200)).toArray())
            .iterator();
    long arrived =
        Load.toEnd(proxy.address(), 4, () -> new CheckingClient(values, everyKey)).hits();
    table.row(
        "%,d | %,d | %.1f | %s | %,.0f | %d | %d",
        items, arrived, seconds, phases, arrived / seconds, heap, rss >> 20);
  }

  /** Waits for the end. Time spent {@code stable} is the wait for the config to be read. */
  private static String timePhases(Target proxy, Admin admin, BooleanSupplier ended) {
    Map<String, Double> seconds = new LinkedHashMap<>();
    Wait.until(
        () -> "the transition of " + proxy.process(),
        Duration.ofMinutes(30),
        new BooleanSupplier() {
          private long last = System.nanoTime();

          @Override
          public boolean getAsBoolean() {
            proxy.process().requireAlive();
            String phase = admin.pool("main").getString("phase");
            // Seldom, since the status is served from the core that is being measured.
            LockSupport.parkNanos(200_000_000);
            long now = System.nanoTime();
            seconds.merge(phase, (now - last) / 1e9, Double::sum);
            last = now;
            return ended.getAsBoolean();
          }
        });
    return seconds.entrySet().stream()
        .map(phase -> String.format(Locale.ROOT, "%s %.1f", phase.getKey(), phase.getValue()))
        .collect(Collectors.joining(", "));
  }

  private Setup setup(List<Memcached> nodes, int first) {
    List<Address> pair = Stage.addresses(nodes.subList(first, first + 2));
    return new Setup(pair, first, cores.proxyPrefix(), List.of(), List.of(UNTHROTTLED));
  }
}
