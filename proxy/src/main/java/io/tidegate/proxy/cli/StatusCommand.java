package io.tidegate.proxy.cli;

import com.google.common.collect.Maps;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

@Command(name = "status", description = "Show a running proxy's pools, nodes and transitions.")
final class StatusCommand extends Subcommand {
  private static final long WAIT_MILLIS = 100;

  @Mixin private final AdminOptions admin = new AdminOptions();

  @Option(names = "--watch", description = "Show it again every second.")
  private boolean watch;

  @Option(
      names = "--wait",
      description = "Return once the saved config is in force and every transition has ended.")
  private boolean wait;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = TimeConverter.class,
      description = "Give up waiting, or stop watching, after this long: 90, 90s or 5m.")
  private @Nullable Duration timeout;

  @Override
  void run() throws InterruptedException {
    if (timeout != null && !wait && !watch) {
      throw misuse("--timeout needs --wait or --watch");
    }
    long start = System.nanoTime();
    while (true) {
      Reply status = admin.client().status();
      boolean late = timeout != null && System.nanoTime() - start >= timeout.toNanos();
      boolean last = late || (wait ? isRefused(status) || awaited(status).isEmpty() : !watch);
      if (watch || last) {
        new Screen(out(), admin.json, watch).show(status, StatusCommand::text);
      }
      if (last || out().checkError()) {
        if (wait) {
          requireSettled(status);
        }
        return;
      }
      Thread.sleep(watch ? Screen.WATCH_MILLIS : WAIT_MILLIS);
    }
  }

  private static String text(Reply status) {
    return String.join(System.lineSeparator(), StatusReport.lines(status));
  }

  private static void requireSettled(Reply status) {
    if (isRefused(status)) {
      throw new Failure(
          Failure.FAILED,
          "the saved config was refused: "
              + String.join("; ", status.object("config").lines("error")));
    }
    List<String> awaited = awaited(status);
    if (!awaited.isEmpty()) {
      throw new Failure(Failure.TIMED_OUT, "gave up waiting for " + String.join(", ", awaited));
    }
    Set<String> refused =
        Maps.filterValues(status.named("pools"), pool -> pool.is("config_refused")).keySet();
    if (!refused.isEmpty()) {
      throw new Failure(
          Failure.FAILED,
          "the cluster did not take this file's layout of pool "
              + String.join(", ", refused)
              + "; bring the file up to date, or raise cluster.revision above the cluster's");
    }
  }

  /** While a newer save is pending, the error is that of a file which may just have been mended. */
  private static boolean isRefused(Reply status) {
    return status.object("config").has("error") && !status.object("config").is("pending");
  }

  private static List<String> awaited(Reply status) {
    List<String> awaited = new ArrayList<>();
    if (status.object("config").is("pending")) {
      awaited.add("the saved config");
    }
    status
        .named("pools")
        .forEach(
            (name, pool) -> {
              if (!pool.is("settled")) {
                awaited.add(
                    "pool " + name + " (" + pool.text(pool.has("note") ? "note" : "phase") + ")");
              }
            });
    return awaited;
  }

  /** As for timeout(1), a bare number is seconds. */
  static final class TimeConverter implements ITypeConverter<Duration> {
    private static final Pattern TIME = Pattern.compile("(\\d{1,6}(?:\\.\\d+)?)(ms|s|m|h|)");

    @Override
    public Duration convert(String text) {
      Matcher parts = TIME.matcher(text);
      if (!parts.matches()) {
        throw new TypeConversionException("write a time such as 90, 90s or 5m");
      }
      long unit =
          switch (parts.group(2)) {
            case "ms" -> 1;
            case "m" -> 60_000;
            case "h" -> 3_600_000;
            default -> 1000;
          };
      return Duration.ofMillis(Math.round(Double.parseDouble(parts.group(1)) * unit));
    }
  }
}
