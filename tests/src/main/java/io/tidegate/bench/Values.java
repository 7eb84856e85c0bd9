package io.tidegate.bench;

import io.tidegate.config.Address;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** A value for every key that tells it from the others: the key's own window on random letters. */
final class Values {
  private final byte[] letters;
  private final ByteBuffer words;
  private final IntUnaryOperator lengths;

  Values(int keys, int bytes) {
    this(keys, bytes, key -> bytes);
  }

  Values(int keys, int maxBytes, IntUnaryOperator lengths) {
    if (keys > Text.MAX_KEYS) {
      throw new IllegalArgumentException(keys + " keys are more than " + Text.MAX_KEYS);
    }
    this.lengths = lengths;
    letters = new byte[keys + maxBytes];
    words = ByteBuffer.wrap(letters);
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 0; i < letters.length; i++) {
      letters[i] = (byte) ('a' + random.nextInt(26));
    }
  }

  int length(int key) {
    return lengths.applyAsInt(key);
  }

  void putSet(ByteBuffer out, int key) {
    Text.putKey(out.put(Text.SET), key).put(Text.setArguments(length(key)));
    out.put(letters, key, length(key)).putShort(Text.CRLF);
  }

  /** Whether these bytes of the buffer are the key's value. */
  boolean matches(int key, ByteBuffer in, int start, int length) {
    if (length != length(key)) {
      return false;
    }
    long difference = 0;
    int i = 0;
    for (; i + Long.BYTES <= length; i += Long.BYTES) {
      difference |= in.getLong(start + i) ^ words.getLong(key + i);
    }
    for (; i < length; i++) {
      difference |= in.get(start + i) ^ letters[key + i];
    }
    return difference == 0;
  }

  /** Stores the keys in about the order given, and throws unless every one is acknowledged. */
  void store(Address address, IntStream keys) throws IOException {
    var iterator = keys.iterator();
    Load.toEnd(address, 2, () -> new StoringClient(this, iterator));
  }
}
