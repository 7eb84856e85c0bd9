package io.tidegate.config;

/**
 * Bounds on what clients may ask. Sizes are in bytes.
 *
 * @param maxLine the longest {@code get} line
 * @param maxKeys the most keys in one request
 * @param clientBuffer what one client's requests and replies may hold before it has to wait
 * @param totalBuffer the same for all clients together
 */
public record Limits(
    int maxLine,
    int maxValue,
    int maxKeys,
    int maxConnections,
    long clientBuffer,
    long totalBuffer) {
  public static final Limits DEFAULT =
      new Limits(4 << 20, 8 << 20, 100_000, 20_000, 4 << 20, 64 << 20);
}
