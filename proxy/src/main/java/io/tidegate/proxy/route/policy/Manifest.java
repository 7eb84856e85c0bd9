package io.tidegate.proxy.route.policy;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What is stored in place of a value that was split.
 *
 * @param id names this write's pieces, which no other write shares
 * @param flags the client's
 */
record Manifest(UUID id, int flags, int length, int pieceSize) {
  /** A manifest's own client flags: 4275878553, unsigned. */
  static final int FLAGS = 0xFEDCBA99;

  static final int MAX_PIECES = 1 << 14;

  private static final byte[] MAGIC = "tidegate:split:1".getBytes(US_ASCII);
  private static final int SIZE = MAGIC.length + 2 * Long.BYTES + 3 * Integer.BYTES;
  private static final int MAX_LENGTH = 1 << 30;

  /** The manifest that an item is, or null if it is an ordinary value. */
  static @Nullable Manifest parse(int flags, byte[] value) {
    if (flags != FLAGS
        || value.length != SIZE
        || !Arrays.equals(value, 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
      return null;
    }
    ByteBuffer fields = ByteBuffer.wrap(value).position(MAGIC.length);
    Manifest manifest =
        new Manifest(
            new UUID(fields.getLong(), fields.getLong()),
            fields.getInt(),
            fields.getInt(),
            fields.getInt());
    return manifest.isValid() ? manifest : null;
  }

  boolean isValid() {
    return length > 0 && length <= MAX_LENGTH && pieceSize > 0 && pieces() <= MAX_PIECES;
  }

  byte[] encode() {
    return ByteBuffer.allocate(SIZE)
        .put(MAGIC)
        .putLong(id.getMostSignificantBits())
        .putLong(id.getLeastSignificantBits())
        .putInt(flags)
        .putInt(length)
        .putInt(pieceSize)
        .array();
  }

  int pieces() {
    return (length - 1) / pieceSize + 1;
  }

  /** Where a piece starts in the value; for the one after the last, its length. */
  int offset(int piece) {
    return (int) Math.min(length, (long) piece * pieceSize);
  }
}
