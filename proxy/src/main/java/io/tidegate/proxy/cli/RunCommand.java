package io.tidegate.proxy.cli;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.ConfigException;
import io.tidegate.proxy.Tidegate;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = RunCommand.NAME, description = "Run the proxy until SIGTERM or Ctrl-C, then drain.")
final class RunCommand extends Subcommand {
  // Main also looks for these, to start without picocli.
  static final String NAME = "run";
  static final String SHORT_OPTION = "-c";
  static final String LONG_OPTION = "--config";

  private static final System.Logger LOG = System.getLogger(RunCommand.class.getName());

  @Option(
      names = {SHORT_OPTION, LONG_OPTION},
      required = true,
      paramLabel = "FILE",
      description = "The config, in YAML or JSON. Saving it applies it.")
  private @Nullable Path config;

  @Override
  void run() throws ConfigException, IOException, InterruptedException {
    serve(requireNonNull(config));
  }

  static void serve(Path config) throws ConfigException, IOException, InterruptedException {
    Signals signals = Signals.stoppingOn("TERM", "INT");
    Signals.on(
        "HUP",
        () -> LOG.log(System.Logger.Level.INFO, "SIGHUP ignored: saving the config reloads it"));
    Tidegate proxy = Tidegate.start(config);
    try {
      signals.awaitStop();
    } finally {
      proxy.close();
    }
  }
}
