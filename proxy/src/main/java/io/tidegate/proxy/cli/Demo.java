package io.tidegate.proxy.cli;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import com.google.errorprone.annotations.FormatMethod;
import io.tidegate.config.Address;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/**
 * {@code dev --demo}: sends traffic, and takes the last node out and puts it back, over and over.
 * It resizes as a user would, by saving the config, and reports what its own client saw.
 */
final class Demo {
  private static final Duration STEP = Duration.ofMillis(10);
  private static final Duration FIRST_REST = Duration.ofSeconds(4);
  private static final Duration REST = Duration.ofSeconds(6);
  private static final Duration POLL = Duration.ofMillis(250);

  /** The move is slowed down to take about this long, so that it can be watched. */
  private static final int MOVE_SECONDS = 6;

  private final Path config;
  private final List<Address> nodes;
  private final Address listen;
  private final Address admin;
  private final PrintWriter out;
  private final Thread thread = new Thread(this::run, "tidegate-demo");

  Demo(Path config, List<Address> nodes, Address listen, Address admin, PrintWriter out) {
    this.config = config;
    this.nodes = List.copyOf(nodes);
    this.listen = listen;
    this.admin = admin;
    this.out = out;
  }

  /** The config to start the proxy on. */
  String firstConfig() {
    return text(nodes.size(), "warm");
  }

  void start() {
    thread.setDaemon(true);
    thread.start();
  }

  /** Does not wait. Call it before the proxy stops, which would otherwise be reported. */
  void stop() {
    thread.interrupt();
  }

  private void run() {
    try (DemoTraffic traffic = new DemoTraffic(listen)) {
      say("Storing %,d products.", DemoTraffic.PRODUCTS);
      traffic.fill();
      serve(traffic, FIRST_REST);
      report("Before any resize", traffic.take());
      while (true) {
        for (String mode : List.of("warm", "cold")) {
          resize(traffic, nodes.size() - 1, mode);
          resize(traffic, nodes.size(), "warm");
        }
      }
    } catch (IOException | Failure e) {
      if (!Thread.currentThread().isInterrupted()) {
        say("The demo has stopped: %s", String.valueOf(e.getMessage()));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void resize(DemoTraffic traffic, int size, String mode)
      throws IOException, InterruptedException {
    boolean cold = mode.equals("cold");
    say(
        "%s node-%d, %s.",
        size < nodes.size() ? "Removing" : "Adding",
        nodes.size(),
        cold ? "cold for comparison, as other proxies do it" : "warm");
    traffic.take();
    save(size, mode);
    do {
      serve(traffic, POLL);
    } while (!isSettled());
    // A cold resize is over at once, and its misses come afterwards.
    serve(traffic, cold ? REST : Duration.ZERO);
    report((cold ? "Cold" : "Warm") + " resize to " + size, traffic.take());
    serve(traffic, cold ? REST.multipliedBy(3) : REST);
  }

  private boolean isSettled() {
    Reply status = new AdminClient(admin, null).status();
    return !status.object("config").is("pending")
        && status.object("pools").object("main").is("settled");
  }

  private static void serve(DemoTraffic traffic, Duration time)
      throws IOException, InterruptedException {
    long end = System.nanoTime() + time.toNanos();
    for (long now = System.nanoTime(); now - end < 0; now = System.nanoTime()) {
      traffic.step();
      Thread.sleep(Math.max(0, STEP.minusNanos(System.nanoTime() - now).toMillis()));
    }
  }

  private void save(int size, String mode) throws IOException {
    Path draft = config.resolveSibling(config.getFileName() + ".new");
    Files.move(Files.writeString(draft, text(size, mode)), config, ATOMIC_MOVE);
  }

  private String text(int size, String mode) {
    StringBuilder text = new StringBuilder();
    text.append(
        String.format(
            Locale.ROOT,
            """
            # Rewritten by `tidegate dev --demo` at each resize.
            listen: %s
            admin: %s
            pools:
              main:
                %s
                transition: {mode: %s, rate: %d}
                balance: {hot_keys: true, epoch: 1s}
                autoscale: {mode: advise, database_rate: 200, window: 1m, cooldown: 20s}
                servers:
            """,
            listen,
            admin,
            LocalNodes.TIMEOUT_SETTING,
            mode,
            DemoTraffic.PRODUCTS / nodes.size() / MOVE_SECONDS));
    for (int i = 0; i < size; i++) {
      text.append("      - {name: node-" + (i + 1) + ", address: " + nodes.get(i) + "}\n");
    }
    return text.toString();
  }

  private void report(String when, DemoTraffic.Counts counts) {
    say(
        "%s: %.1f%% of %,d reads hit, and %d were stale.",
        when, counts.hitPercent(), counts.reads(), counts.stale());
  }

  @FormatMethod
  private void say(String format, Object... arguments) {
    out.println("demo: " + String.format(Locale.ROOT, format, arguments));
    out.flush();
  }
}
