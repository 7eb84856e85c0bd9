package io.tidegate.proxy.cli;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.ConfigException;
import io.tidegate.config.ConfigReader;
import io.tidegate.config.importer.Imported;
import io.tidegate.config.importer.Mcrouter;
import io.tidegate.config.importer.Twemproxy;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "import", description = "Print the config that takes over from another proxy.")
final class ImportCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "twemproxy|mcrouter", description = "Whose config it is.")
  private String program = "";

  @Parameters(index = "1", paramLabel = "FILE", description = "Its config.")
  private @Nullable Path file;

  @Option(names = "--pool", paramLabel = "NAME", description = "Which of twemproxy's pools.")
  private @Nullable String pool;

  @Option(
      names = "--route-prefix",
      paramLabel = "/REGION/CLUSTER/",
      description = "Which of mcrouter's routes, as on its command line.")
  private @Nullable String routePrefix;

  @Override
  void run() throws ConfigException {
    boolean twemproxy =
        switch (program.toLowerCase(Locale.ROOT)) {
          case "twemproxy", "nutcracker" -> true;
          case "mcrouter" -> false;
          default ->
              throw misuse("can't import from \"" + program + "\"; name twemproxy or mcrouter");
        };
    if ((twemproxy ? routePrefix : pool) != null) {
      throw misuse("--pool is for twemproxy, and --route-prefix for mcrouter");
    }
    String text = ConfigReader.text(requireNonNull(file));
    Imported imported =
        twemproxy
            ? Twemproxy.read(text, file.toString(), pool)
            : Mcrouter.read(text, file.toString(), routePrefix);
    imported.notes().forEach(err()::println);
    imported.yaml().lines().forEach(out()::println);
  }
}
