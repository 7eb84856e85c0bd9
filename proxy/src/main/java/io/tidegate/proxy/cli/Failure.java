package io.tidegate.proxy.cli;

/** Ends a command with a message and an exit code, and no stack trace. */
final class Failure extends RuntimeException {
  static final int FAILED = 1;
  static final int UNREACHABLE = 3;
  static final int TIMED_OUT = 4;

  private static final long serialVersionUID = 1;

  private final int exitCode;

  Failure(int exitCode, String message) {
    super(message);
    this.exitCode = exitCode;
  }

  int exitCode() {
    return exitCode;
  }
}
