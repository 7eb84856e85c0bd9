package io.tidegate.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say who is measured. */
final class Lineup {
  enum Entry {
    TIDEGATE,
    BASELINE,
    TWEMPROXY,
    MEMCACHED
  }

  @Option(
      names = {"-c", "--contenders"},
      split = ",",
      paramLabel = "NAME",
      description = {
        "Any of tidegate, twemproxy, memcached (one node, direct) and baseline (a second Tidegate).",
        "Ratios compare the first with each other."
      })
  List<Entry> entries = List.of(Entry.TIDEGATE, Entry.TWEMPROXY);

  @Option(names = "--config", paramLabel = "YAML", description = "Added to Tidegate's config.")
  List<String> config = new ArrayList<>();

  @Option(names = "--pool", paramLabel = "YAML", description = "Added to Tidegate's pool.")
  List<String> pool = new ArrayList<>();

  @Option(
      names = "--baseline-config",
      paramLabel = "YAML",
      description = "The baseline's --config.")
  List<String> baselineConfig = new ArrayList<>();

  @Option(names = "--baseline-pool", paramLabel = "YAML", description = "The baseline's --pool.")
  List<String> baselinePool = new ArrayList<>();

  @Option(
      names = "--baseline-launcher",
      paramLabel = "PATH",
      description = "The bin/tidegate of another checkout, already built.")
  @Nullable String baselineLauncher;

  @Option(
      names = "--baseline-java-opts",
      paramLabel = "OPTIONS",
      description = "Replaces JAVA_OPTS for the baseline.")
  @Nullable String baselineJavaOptions;

  List<Contender> contenders() {
    return entries.stream().map(this::contender).toList();
  }

  private Contender contender(Entry entry) {
    Tidegate ours = Tidegate.standard();
    return switch (entry) {
      case TIDEGATE -> new Tidegate(ours.name(), ours.launcher(), ours.javaOptions(), config, pool);
      case BASELINE ->
          new Tidegate(
              "baseline",
              Objects.requireNonNullElse(baselineLauncher, ours.launcher()),
              Objects.requireNonNullElse(baselineJavaOptions, ours.javaOptions()),
              baselineConfig,
              baselinePool);
      case TWEMPROXY -> new Twemproxy();
      case MEMCACHED -> new Direct();
    };
  }
}
