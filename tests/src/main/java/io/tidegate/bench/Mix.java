package io.tidegate.bench;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;

/** Sends a pipeline of single-key gets and sets, and checks each reply. */
final class Mix implements Client {
  static final int DEPTH = 16;

  private final Values values;
  private final IntSupplier keys;
  private final BooleanSupplier writes;
  private final Queue<Client> waiting = new ArrayDeque<>();

  Mix(Values values, IntSupplier keys, BooleanSupplier writes) {
    this.values = values;
    this.keys = keys;
    this.writes = writes;
  }

  @Override
  public void request(ByteBuffer out, Tally tally) {
    for (int i = 0; i < DEPTH; i++) {
      int key = keys.getAsInt();
      Client one =
          writes.getAsBoolean()
              ? new StoringClient(values, IntStream.of(key).iterator())
              : new CheckingClient(values, List.of(new int[] {key}).iterator());
      one.request(out, tally);
      waiting.add(one);
    }
  }

  @Override
  public boolean reply(ByteBuffer in, Tally tally) {
    while (!waiting.isEmpty() && waiting.element().reply(in, tally)) {
      waiting.remove();
    }
    return waiting.isEmpty();
  }
}
