package io.tidegate.proxy.client;

import io.tidegate.proxy.protocol.Command;
import io.tidegate.proxy.protocol.Output;
import io.tidegate.proxy.route.Router;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One client's commands in the order sent. It starts as many as the client's memory allows, and
 * writes the replies in that order. Where the routes take several steps, a command also waits for
 * earlier ones on its key.
 *
 * <p>The size of a value is unknown until it arrives, and a shared backend connection can't be
 * paused for one client. So the keys in flight are limited by the size of recent values, and a
 * value that still finds no room is dropped and fetched again.
 */
public final class Pipeline {
  private static final int MAX_WINDOW = 4096;
  private static final int FIRST_GUESS = 16 << 10;

  /** Bounds the search for an earlier command on the same key. */
  private static final int MAX_UNORDERED = 256;

  private final Router router;
  private final Budget budget;
  private final Statistics statistics;
  private final Client client;

  private @Nullable Exchange head;
  private @Nullable Exchange tail;
  private int length;
  private int mutators;
  private int keysInFlight;
  private long held;
  private int valueSize = FIRST_GUESS;

  /** The router's ordering under which all of the queue was sent, or -1 if there is no one such. */
  private long ordering;

  /** Whether a value was dropped. Nothing new starts until the queue has emptied. */
  private boolean dropping;

  private boolean ended;

  /** The pipeline's client. */
  public interface Client {
    /** The next command that has arrived whole, if any. */
    @Nullable Command nextCommand();

    /** Whether more output is welcome now. */
    boolean isWritable();

    /** Opens the loop's output on this client, to be used and flushed at once. */
    Output output();

    /** Asks for {@link #write} and {@link #advance} to be called soon, but not from within. */
    void wake();
  }

  public Pipeline(Router router, Budget budget, Statistics statistics, Client client) {
    this.router = router;
    this.budget = budget;
    this.statistics = statistics;
    this.client = client;
  }

  /** Starts what can be started. Returns true if it stopped only for want of a command. */
  public boolean advance() {
    Exchange first = head;
    // The first command always goes on, so that the memory held behind it is freed in the end.
    if (first != null && first.unsent() > 0 && !first.isInFlight() && client.isWritable()) {
      send(first, window());
    }
    while (true) {
      Exchange last = tail;
      if (last != null && !start(last)) {
        return false;
      }
      if (ended || (last != null && (length >= MAX_WINDOW || dropping || budget.mustWait(held)))) {
        return false;
      }
      Command command = client.nextCommand();
      if (command == null) {
        return true;
      }
      append(exchange(command));
    }
  }

  /** Writes the replies that are ready. */
  public void write(Output out) {
    for (Exchange first = head; first != null && first.write(out); first = head) {
      head = first.next;
      length--;
      mutators -= first.mutatedKey() == null ? 0 : 1;
    }
    if (head == null) {
      tail = null;
      dropping = false;
    }
  }

  public boolean isIdle() {
    return head == null;
  }

  /** Whether the client quit, or sent something after which its connection can't go on. */
  public boolean hasEnded() {
    return ended;
  }

  public long held() {
    return held;
  }

  /** Counts bytes against the client, or with a negative number releases them. */
  public void hold(long bytes) {
    held += bytes;
    budget.add(bytes);
  }

  Router router() {
    return router;
  }

  boolean isWritable() {
    return client.isWritable();
  }

  void sent(int keys) {
    keysInFlight += keys;
  }

  void answered(int keys) {
    keysInFlight -= keys;
    client.wake();
  }

  void progressed() {
    client.wake();
  }

  /**
   * Decides whether to keep a value that has arrived, and counts it if so.
   *
   * @param own the bytes of values that its exchange holds, or 0 if this value is due next
   */
  boolean keeps(Exchange exchange, long own, int size) {
    saw(size);
    if (size > Exchange.SMALL_VALUE && budget.mustWait(exchange == head ? own : held)) {
      dropping = true;
      return false;
    }
    hold(size);
    return true;
  }

  /** Where to write a value that has arrived, if its exchange's reply is due and welcome. */
  @Nullable Output outputFor(Exchange exchange, int size) {
    if (exchange != head || !client.isWritable()) {
      return null;
    }
    saw(size);
    client.wake();
    return client.output();
  }

  /** Whether a later command that changes the key has been started. */
  boolean isChangedAfter(Exchange earlier, byte[] key) {
    for (Exchange later = earlier.next; later != null; later = later.next) {
      if (Arrays.equals(later.mutatedKey(), key) && (later != tail || later.unsent() == 0)) {
        return true;
      }
    }
    return false;
  }

  /** Sends the newest command if it may go, and returns whether another may follow it. */
  private boolean start(Exchange last) {
    if (last.unsent() > 0 && !last.isInFlight()) {
      int window = window();
      if (last == head) {
        if (client.isWritable()) {
          send(last, window);
        }
      } else if (!dropping && last.unsent() <= window - keysInFlight && !mustFollow(last)) {
        send(last, window);
      }
    }
    return last.unsent() == 0 && !last.isExclusive();
  }

  private boolean mustFollow(Exchange last) {
    if (last.isExclusive()) {
      return true;
    }
    if (mutators == 0 || (ordering >= 0 && ordering == router.ordering())) {
      return false;
    }
    if (length > MAX_UNORDERED) {
      return true;
    }
    for (Exchange earlier = head; earlier != null && earlier != last; earlier = earlier.next) {
      if (earlier.isInFlight() && earlier.conflictsWith(last)) {
        return true;
      }
    }
    return false;
  }

  private void send(Exchange exchange, int window) {
    long now = router.ordering();
    ordering = keysInFlight == 0 || ordering == now ? now : -1;
    exchange.send(window);
  }

  private void saw(int size) {
    valueSize = Math.max(size, valueSize - (valueSize >> 3));
  }

  private int window() {
    return (int) Math.max(1, Math.min(MAX_WINDOW, budget.clientShare() / valueSize));
  }

  private Exchange exchange(Command command) {
    if (command instanceof Command.Get get) {
      return new GetExchange(this, get);
    } else if (command instanceof Command.Keyed keyed) {
      return new KeyedExchange(this, keyed);
    } else if (command instanceof Command.Fixed fixed) {
      ended = fixed.closes();
      return new FixedExchange(this, fixed);
    } else if (command instanceof Command.FlushAll flush) {
      return BroadcastExchange.flushAll(this, flush);
    }
    return BroadcastExchange.stats(this, (Command.Stats) command, statistics);
  }

  private void append(Exchange exchange) {
    if (tail == null) {
      head = exchange;
    } else {
      tail.next = exchange;
    }
    tail = exchange;
    length++;
    mutators += exchange.mutatedKey() == null ? 0 : 1;
  }
}
