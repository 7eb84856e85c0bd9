package io.tidegate.proxy.protocol;

/** A node sent something that does not answer what it was asked. Its connection must be dropped. */
public final class OutOfStepException extends Exception {
  private static final long serialVersionUID = 1;
  private static final int QUOTED = 80;

  OutOfStepException(String received) {
    super("unexpected reply: " + printable(received));
  }

  private static String printable(String text) {
    return text.substring(0, Math.min(QUOTED, text.length())).replaceAll("[^ -~]", "?");
  }
}
