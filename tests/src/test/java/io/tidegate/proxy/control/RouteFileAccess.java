package io.tidegate.proxy.control;

/** Lets the fuzzer reach the reader of stored routes. */
public final class RouteFileAccess {
  private RouteFileAccess() {}

  /** The text that the routes in this text would be stored as. */
  public static String rewritten(String text) {
    return RouteFile.encode(RouteFile.decode(text));
  }
}
