package io.tidegate.proxy.cli;

import java.io.PrintWriter;
import java.util.function.Function;
import picocli.CommandLine.Help.Ansi;

/** Shows a proxy's status as text or as JSON, once or, with {@code --watch}, over and over. */
record Screen(PrintWriter out, boolean json, boolean watch) {
  static final long WATCH_MILLIS = 1000;

  private static final String CLEAR = "\033[H\033[J";

  void show(Reply status, Function<Reply, String> text) {
    if (json) {
      // One object a line is what a pipe can follow.
      out.println(watch ? status.pretty().replaceAll("\\R *", "") : status.pretty());
      return;
    }
    String shown = text.apply(status);
    if (watch) {
      out.print(Ansi.AUTO.enabled() ? CLEAR : System.lineSeparator());
    }
    out.println(shown);
  }
}
