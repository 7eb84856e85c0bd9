package io.tidegate.config;

import static java.util.Objects.requireNonNull;

/**
 * A config that can't be used. The message has a line for each problem: where, what, and the
 * remedy.
 */
public final class ConfigException extends Exception {
  private static final long serialVersionUID = 1;

  public ConfigException(String message) {
    super(message);
  }

  @Override
  public String getMessage() {
    return requireNonNull(super.getMessage());
  }
}
