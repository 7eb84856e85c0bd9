package io.tidegate.bench;

import java.nio.ByteBuffer;
import java.util.PrimitiveIterator;

/** Stores keys, in deep pipelines, until there are no more. */
final class StoringClient implements Client {
  /** Small enough that storing does not set a proxy's peak memory. */
  private static final int BATCH_BYTES = 16 << 10;

  private final Values values;
  private final PrimitiveIterator.OfInt keys;
  private int awaited;

  StoringClient(Values values, PrimitiveIterator.OfInt keys) {
    this.values = values;
    this.keys = keys;
  }

  @Override
  public void request(ByteBuffer out, Tally tally) {
    int end = out.position() + BATCH_BYTES;
    for (; keys.hasNext() && out.position() < end; awaited++) {
      values.putSet(out, keys.nextInt());
    }
  }

  @Override
  public boolean reply(ByteBuffer in, Tally tally) {
    for (int end = Text.lineEnd(in); end > 0 && awaited > 0; end = Text.lineEnd(in)) {
      if (Text.opening(in) != ('S' << 8 | 'T')) {
        throw Text.unexpected(in);
      }
      in.position(end);
      awaited--;
    }
    return awaited == 0;
  }
}
