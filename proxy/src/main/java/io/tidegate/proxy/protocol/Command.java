package io.tidegate.proxy.protocol;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a client asked, with the format its protocol wants the answer in. */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and too hot to wrap.
public sealed interface Command {
  /** A get without side effects, which may be merged with others. */
  record Get(byte[][] keys, boolean wantsCas, GetFormat format) implements Command {}

  /** Any other command on one key. */
  record Keyed(Request request, ReplyFormat format) implements Command {}

  /** Empties every pool, after the given seconds or at the given Unix time. */
  record FlushAll(int delay, ReplyFormat format) implements Command {}

  /** A group of statistics; the empty name is the general one. */
  record Stats(String group, StatsFormat format) implements Command {}

  /** A command whose answer is known at once, after which the connection may be closed. */
  record Fixed(byte[] reply, boolean closes) implements Command {}

  /** Writes the answer to a {@link Get}, key by key. */
  interface GetFormat {
    /** Writes a value, which is the first {@code length} bytes of the array. */
    void hit(byte[] key, int flags, long cas, byte[] value, int length, Output out);

    default void miss(Output out) {}

    default void write(byte[] key, @Nullable Item item, Output out) {
      if (item == null) {
        miss(out);
      } else {
        hit(key, item.flags(), item.cas(), item.value(), item.value().length, out);
      }
    }

    default void end(Output out) {}
  }

  /** Writes a reply, or nothing if the client asked for quiet. */
  interface ReplyFormat {
    void write(Reply reply, Output out);
  }

  /** Writes statistics. */
  interface StatsFormat {
    void write(Map<String, String> stats, Output out);
  }
}
