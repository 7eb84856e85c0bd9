package io.tidegate.proxy.protocol;

import java.util.Arrays;

/**
 * A value that a get found, in an array that is good only until the call that was given it returns.
 *
 * @param length how many of the bytes are the value; the rest are other values'
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Loan(int flags, long cas, byte[] bytes, int length) {
  Item copy() {
    return new Item(flags, cas, Arrays.copyOf(bytes, length));
  }
}
