package io.tidegate.config.importer;

import io.tidegate.config.ConfigException;
import io.tidegate.config.Printable;

/** Ends an import, with the line at fault, the cause and the remedy. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int line;

  Refusal(int line, String message) {
    super(message);
    this.line = line;
  }

  ConfigException in(String fileName) {
    return new ConfigException(Printable.escape(fileName + ":" + line + ": " + getMessage()));
  }
}
