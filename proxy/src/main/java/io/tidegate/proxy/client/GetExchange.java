package io.tidegate.proxy.client;

import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Loan;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Output;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A get, asked for in windows and written key by key. A value that arrives while the client is over
 * its budget is dropped, and asked for again when its turn comes.
 */
final class GetExchange extends Exchange {
  private static final Item ASKED = new Item(0, 0, new byte[0]);
  private static final Item MISSED = new Item(0, 0, new byte[0]);

  private final Command.Get command;
  private final byte[][] keys;

  /** By key: null until it is asked for, then a marker or its item. */
  private final @Nullable Item[] items;

  private final long weight;
  private long values;
  private int unsent;
  private int written;
  private boolean inFlight;
  private boolean dropped;

  GetExchange(Pipeline pipeline, Command.Get command) {
    super(pipeline);
    this.command = command;
    keys = command.keys();
    items = new Item[keys.length];
    unsent = keys.length;
    long bytes = 0;
    for (byte[] key : keys) {
      bytes += key.length + OVERHEAD;
    }
    weight = bytes;
    pipeline.hold(weight);
  }

  @Override
  int unsent() {
    return unsent;
  }

  @Override
  void send(int window) {
    int count = Math.min(window, unsent);
    int[] indices = count == keys.length && !dropped ? null : choose(count);
    byte[][] asked = keys;
    if (indices == null) {
      Arrays.fill(items, ASKED);
      unsent = 0;
    } else {
      asked = Arrays.stream(indices).mapToObj(i -> keys[i]).toArray(byte[][]::new);
    }
    if (asked.length == 0) {
      pipeline.progressed();
      return;
    }
    inFlight = true;
    pipeline.sent(asked.length);
    pipeline.router().read(new Window(asked, indices));
  }

  @Override
  boolean isInFlight() {
    return inFlight;
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // The markers are known by identity.
  boolean write(Output out) {
    for (; written < keys.length; written++) {
      Item item = items[written];
      if (item == null || item == ASKED || !pipeline.isWritable()) {
        return false;
      }
      command.format().write(keys[written], item == MISSED ? null : item, out);
      pipeline.hold(-item.value().length);
      values -= item.value().length;
      items[written] = MISSED;
    }
    command.format().end(out);
    pipeline.hold(-weight);
    return true;
  }

  @Override
  boolean names(byte[] key) {
    for (byte[] named : keys) {
      if (Arrays.equals(named, key)) {
        return true;
      }
    }
    return false;
  }

  /** The first unsent keys. One that a later command has changed since can only be a miss now. */
  private int[] choose(int count) {
    IntStream.Builder chosen = IntStream.builder();
    for (int i = written, taken = 0; taken < count; i++) {
      if (items[i] == null) {
        taken++;
        boolean overtaken = dropped && pipeline.isChangedAfter(this, keys[i]);
        items[i] = overtaken ? MISSED : ASKED;
        if (!overtaken) {
          chosen.add(i);
        }
      }
    }
    unsent -= count;
    return chosen.build().toArray();
  }

  private final class Window extends Lookup {
    private final int @Nullable [] indices;

    Window(byte[][] asked, int @Nullable [] indices) {
      super(asked, command.wantsCas());
      this.indices = indices;
    }

    @Override
    protected boolean forwards(int ask, Loan loan) {
      int index = index(ask);
      Output out = index == written ? pipeline.outputFor(GetExchange.this, loan.length()) : null;
      if (out == null) {
        return false;
      }
      command.format().hit(keys[index], loan.flags(), loan.cas(), loan.bytes(), loan.length(), out);
      out.flush();
      items[written++] = MISSED;
      return true;
    }

    @Override
    protected void answered(int ask, @Nullable Item item) {
      int index = index(ask);
      if (item == null) {
        items[index] = MISSED;
      } else if (pipeline.keeps(
          GetExchange.this, index == written ? 0 : values, item.value().length)) {
        values += item.value().length;
        items[index] = item;
      } else {
        items[index] = null;
        unsent++;
        dropped = true;
      }
    }

    @Override
    protected void done() {
      inFlight = false;
      pipeline.answered(size());
    }

    private int index(int ask) {
      return indices == null ? ask : indices[ask];
    }
  }
}
