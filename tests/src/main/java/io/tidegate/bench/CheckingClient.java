package io.tidegate.bench;

import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.function.IntConsumer;

/** Sends multi-gets, and throws unless each reply has only the right values in the right order. */
final class CheckingClient implements Client {
  private final Values values;
  private final Iterator<int[]> requests;
  private final IntConsumer onMiss;
  private int[] keys = {};
  private int next;

  CheckingClient(Values values, Iterator<int[]> requests) {
    this(values, requests, key -> {});
  }

  CheckingClient(Values values, Iterator<int[]> requests, IntConsumer onMiss) {
    this.values = values;
    this.requests = requests;
    this.onMiss = onMiss;
  }

  @Override
  public void request(ByteBuffer out, Tally tally) {
    if (requests.hasNext()) {
      keys = requests.next();
      next = 0;
      tally.keys += keys.length;
      out.put(Text.GET);
      for (int key : keys) {
        Text.putKey(out.put((byte) ' '), key);
      }
      out.putShort(Text.CRLF);
    }
  }

  @Override
  public boolean reply(ByteBuffer in, Tally tally) {
    for (int end = Text.lineEnd(in); end > 0; end = Text.lineEnd(in)) {
      if (Text.opening(in) == ('E' << 8 | 'N')) {
        missUntil(-1);
        tally.requests++;
        in.position(end);
        return true;
      }
      if (Text.opening(in) != ('V' << 8 | 'A')) {
        throw Text.unexpected(in);
      }
      int length = Text.lastNumber(in, end);
      if (in.limit() < end + length + 2) {
        return false;
      }
      int key = Text.number(in, in.position() + "VALUE k:".length());
      missUntil(key);
      if (next++ == keys.length || !values.matches(key, in, end, length)) {
        throw Text.unexpected(in);
      }
      tally.hits++;
      in.position(end + length + 2);
    }
    return false;
  }

  private void missUntil(int key) {
    for (; next < keys.length && keys[next] != key; next++) {
      onMiss.accept(keys[next]);
    }
  }
}
