package io.tidegate.bench;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.PrimitiveIterator;
import java.util.stream.IntStream;

/** A {@link CheckingClient} that stores what it missed before it sends its next request. */
final class ReadThroughClient implements Client {
  private final Values values;
  private final Client reader;
  private final List<Integer> missed = new ArrayList<>();
  private PrimitiveIterator.OfInt unstored = IntStream.empty().iterator();
  private Client current;

  ReadThroughClient(Values values, Iterator<int[]> requests) {
    this.values = values;
    reader = new CheckingClient(values, requests, missed::add);
    current = reader;
  }

  @Override
  public void request(ByteBuffer out, Tally tally) {
    if (!missed.isEmpty()) {
      unstored = List.copyOf(missed).stream().mapToInt(key -> key).iterator();
      missed.clear();
    }
    current = unstored.hasNext() ? new StoringClient(values, unstored) : reader;
    current.request(out, tally);
  }

  @Override
  public boolean reply(ByteBuffer in, Tally tally) {
    return current.reply(in, tally);
  }
}
