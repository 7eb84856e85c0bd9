package io.tidegate.proxy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tidegate.config.ConfigException;
import io.tidegate.config.Printable;
import io.tidegate.config.Version;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code tidegate} command. */
@Command(
    name = "tidegate",
    description =
        "A memcached proxy that keeps the cache warm and fresh through resizes and failures.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.class,
    scope = ScopeType.INHERIT,
    subcommands = {
      DevCommand.class,
      RunCommand.class,
      CheckCommand.class,
      StatusCommand.class,
      TopCommand.class,
      RouteCommand.class,
      PlanCommand.class,
      ImportCommand.class
    })
public final class Main implements IVersionProvider {
  Main() {}

  public static void main(String[] args) throws Exception {
    LogFormat.install();
    System.exit(isPlainRun(args) ? run(Path.of(args[2])) : commandLine().execute(args));
  }

  /** Building picocli's model would take a third of the time to a proxy's first reply. */
  private static boolean isPlainRun(String[] args) {
    return args.length == 3
        && args[0].equals(RunCommand.NAME)
        && (args[1].equals(RunCommand.LONG_OPTION) || args[1].equals(RunCommand.SHORT_OPTION))
        && !args[2].startsWith("-");
  }

  private static int run(Path config) throws Exception {
    try {
      RunCommand.serve(config);
      return ExitCode.OK;
    } catch (ConfigException | IOException | Failure e) {
      return failed(e, new PrintWriter(System.err, true, UTF_8));
    }
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setOut(new PrintWriter(System.out, true, UTF_8))
        .setErr(new PrintWriter(System.err, true, UTF_8))
        // A key may start with "@".
        .setExpandAtFiles(false)
        .setParameterExceptionHandler((e, args) -> misused(e, args.length == 0))
        .setExecutionExceptionHandler((e, command, parsed) -> failed(e, command.getErr()));
  }

  @Override
  public String[] getVersion() {
    return new String[] {"tidegate " + Version.current()};
  }

  private static int misused(ParameterException e, boolean noArguments) {
    CommandLine command = e.getCommandLine();
    PrintWriter err = command.getErr();
    if (noArguments) {
      command.usage(err);
    } else {
      err.println("tidegate: " + Printable.escape(String.valueOf(e.getMessage())));
      UnmatchedArgumentException.printSuggestions(e, err);
      err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
    }
    return ExitCode.USAGE;
  }

  private static int failed(Exception e, PrintWriter err) throws Exception {
    if (e instanceof ConfigException) {
      err.println(e.getMessage());
      return Failure.FAILED;
    }
    if (e instanceof Failure || e instanceof IOException) {
      err.println("tidegate: " + Printable.escape(String.valueOf(e.getMessage())));
      return e instanceof Failure failure ? failure.exitCode() : Failure.FAILED;
    }
    throw e;
  }
}
