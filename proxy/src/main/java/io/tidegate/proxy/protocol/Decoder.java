package io.tidegate.proxy.protocol;

import java.io.ByteArrayOutputStream;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Turns one client's bytes into commands. Nothing comes out until it has arrived whole and been
 * validated, so that what is sent on a shared backend connection can never put it out of step.
 */
public abstract sealed class Decoder permits TextDecoder, BinaryDecoder {
  /** The memcached release whose protocol clients see. Clients parse the bare number. */
  public static final String VERSION = "1.6.18";

  static final Reply TOO_LARGE = Reply.error("SERVER_ERROR object too large for cache");

  private static final Set<String> STATS_GROUPS = Set.of("", "settings", "slabs", "items");

  final Rules rules;

  private long skipping;
  private Command.@Nullable Keyed storing;
  private int length;
  private int filled;

  Decoder(Rules rules) {
    this.rules = rules;
  }

  /** The decoder for a connection whose input, which is not empty, starts like this. */
  public static Decoder detect(Input in, Rules rules) {
    return in.bytes[in.position] == BinaryDecoder.MAGIC
        ? new BinaryDecoder(rules)
        : new TextDecoder(rules);
  }

  /** The next command, or null if more input is needed. */
  public final @Nullable Command next(Input in) {
    if (skipping > 0) {
      int skipped = (int) Math.min(skipping, in.remaining());
      in.position += skipped;
      skipping -= skipped;
      if (skipping > 0) {
        return null;
      }
    }
    if (storing == null) {
      Command command = header(in);
      if (storing == null) {
        return command;
      }
    }
    Command.Keyed store = storing;
    if (!fill(store.request(), in) || in.remaining() < trailerLength()) {
      return null;
    }
    storing = null;
    return finish(store, in);
  }

  /** The bytes held by a value that is still arriving. */
  public final int held() {
    return storing == null ? 0 : storing.request().value.length;
  }

  /** Whether a value has been announced that there is no memory for yet. */
  public final boolean isWaiting() {
    return storing != null && storing.request().value.length != length;
  }

  /** Parses up to where a value would start. Returns null if it needs more, or expects a value. */
  abstract @Nullable Command header(Input in);

  /** How many bytes follow a value. */
  abstract int trailerLength();

  /** Consumes what follows the value. */
  abstract Command finish(Command.Keyed store, Input in);

  static boolean isStatsGroup(String group) {
    return STATS_GROUPS.contains(group);
  }

  final void skip(long bytes) {
    skipping = bytes;
  }

  /**
   * Starts reading a value, or refuses it.
   *
   * @param deletes whether memcached would drop the old value on refusing this one
   */
  final @Nullable Command expect(Command.Keyed store, long bytes, boolean deletes) {
    if (bytes <= rules.limits().maxValue()) {
      storing = store;
      length = (int) bytes;
      filled = 0;
      return null;
    }
    skip(bytes + trailerLength());
    Command.ReplyFormat format = store.format();
    if (deletes) {
      return new Command.Keyed(
          Request.delete(store.request().key), (ignored, out) -> format.write(TOO_LARGE, out));
    }
    return fixed(out -> format.write(TOO_LARGE, out), false);
  }

  static Command.Fixed fixed(Consumer<Output> writer, boolean closes) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Output out = new Output(64);
    out.open((data, count) -> bytes.write(data, 0, count));
    writer.accept(out);
    out.flush();
    return new Command.Fixed(bytes.toByteArray(), closes);
  }

  private boolean fill(Request request, Input in) {
    if (isWaiting()) {
      if (!rules.admits(length)) {
        return false;
      }
      request.value = new byte[length];
    }
    int count = Math.min(length - filled, in.remaining());
    System.arraycopy(in.bytes, in.position, request.value, filled, count);
    in.position += count;
    filled += count;
    return filled == length;
  }
}
