package io.tidegate.bench;

import java.util.List;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The entry point of {@code bin/bench}. */
@Command(
    name = "bin/bench",
    description = "Measures Tidegate on memcached nodes of its own, and prints Markdown tables.",
    scope = ScopeType.INHERIT,
    showDefaultValues = true,
    usageHelpWidth = 100,
    subcommands = {
      Speed.class,
      Growth.class,
      Startup.class,
      Social.class,
      Bundling.class,
      Planner.class,
      Resize.class,
      Migration.class,
      Balancing.class,
      Prediction.class,
      Day.class,
      Calcification.class
    })
public final class Bench {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Shows this help.")
  boolean help;

  private Bench() {}

  public static void main(String[] arguments) {
    System.exit(commandLine().execute(arguments));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Bench())
        .setCaseInsensitiveEnumValuesAllowed(true)
        .registerConverter(int.class, text -> (int) positive(Integer.parseInt(text)))
        .registerConverter(Integer.class, text -> (int) positive(Integer.parseInt(text)))
        .registerConverter(double.class, text -> positive(Double.parseDouble(text)))
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> {
              for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
                command.getErr().println("bench: " + cause);
              }
              return 1;
            });
  }

  /** Every number that a benchmark takes is a count, a rate or a duration. */
  private static double positive(double number) {
    if (number > 0) {
      return number;
    }
    throw new CommandLine.TypeConversionException("it must be above zero");
  }

  /** The items with the given names, in the names' order. */
  static <T> List<T> select(List<String> names, List<T> items, Function<T, String> nameOf) {
    List<String> known = items.stream().map(nameOf).toList();
    if (names.contains("all")) {
      return items;
    }
    for (String name : names) {
      if (!known.contains(name)) {
        throw new IllegalArgumentException("\"" + name + "\" is not one of " + known + " or all");
      }
    }
    return names.stream().map(name -> items.get(known.indexOf(name))).toList();
  }
}
