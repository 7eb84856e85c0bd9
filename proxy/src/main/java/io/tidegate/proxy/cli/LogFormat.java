package io.tidegate.proxy.cli;

import com.google.common.base.Throwables;
import io.tidegate.config.Printable;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Locale;
import java.util.logging.ConsoleHandler;
import java.util.logging.Formatter;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** One line for each record, whatever its message holds, so that no input can forge another. */
final class LogFormat extends Formatter {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSX", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  /** Sends the log to standard error, unless the user has set up java.util.logging. */
  static void install() {
    if (System.getProperty("java.util.logging.config.file") != null) {
      return;
    }
    ConsoleHandler handler = new ConsoleHandler();
    handler.setFormatter(new LogFormat());
    handler.setLevel(Level.ALL);
    Logger root = LogManager.getLogManager().getLogger("");
    Arrays.stream(root.getHandlers()).forEach(root::removeHandler);
    root.addHandler(handler);
  }

  @Override
  public String format(LogRecord record) {
    String source = String.valueOf(record.getLoggerName());
    String message = String.valueOf(formatMessage(record));
    if (record.getThrown() != null) {
      message +=
          ": "
              + Throwables.getStackTraceAsString(record.getThrown())
                  .strip()
                  .replaceAll("\\R\\s*", " | ");
    }
    return String.format(
        "%s %-5s %s: %s%n",
        TIME.format(record.getInstant()),
        label(record.getLevel()),
        source.substring(source.lastIndexOf('.') + 1),
        Printable.escape(message));
  }

  private static String label(Level level) {
    if (level.intValue() >= Level.WARNING.intValue()) {
      return level.intValue() >= Level.SEVERE.intValue() ? "ERROR" : "WARN";
    }
    return level.intValue() >= Level.INFO.intValue() ? "INFO" : "DEBUG";
  }
}
