package io.tidegate.proxy.protocol;

/**
 * A value that a get found.
 *
 * @param cas the token clients see, or 0 if none was asked for
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too hot to wrap.
public record Item(int flags, long cas, byte[] value) {}
