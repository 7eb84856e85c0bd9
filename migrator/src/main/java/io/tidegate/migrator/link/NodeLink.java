package io.tidegate.migrator.link;

import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One connection to one node. Calls block, pipeline their batch, and come from one thread at a
 * time. A link connects on first use and never again, because a claim's CAS means nothing to a
 * restarted node: after an {@link IOException} it is dead.
 */
public interface NodeLink extends AutoCloseable {
  /** What {@link #claim} gives for a key that it could not claim. */
  long NO_CLAIM = 0;

  /** How a request for a dump ended. Only {@code DONE} comes after items. */
  enum Dump {
    DONE,
    /** The crawler is at other work. */
    BUSY,
    /** The crawler or dumps are disabled, or the node is too old. */
    REFUSED
  }

  /**
   * One line of a dump.
   *
   * @param lastAccess in Unix seconds, by the node's clock
   * @param size the bytes it takes, with key and header
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared; a copy for each key would cost.
  record Item(byte[] key, long lastAccess, boolean fetched, int size, long cas) {}

  /**
   * What a read found.
   *
   * @param secondsLeft -1 if it never expires
   * @param binaryKey whether it was stored under a base64 key, which replies then echo as such
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Value(byte[] data, int flags, long secondsLeft, boolean fetched, boolean binaryKey) {}

  /** One version of an item. */
  @SuppressWarnings("ArrayRecordComponent")
  record Version(byte[] key, long cas) {}

  /** A value to put in a claim's place, with the expiry as memcached takes it. */
  record Fill(Version claim, Value value, int ttl) {}

  /** Returns if the node answers. */
  void probe() throws IOException;

  NodeStats stats() throws IOException;

  /**
   * Lists every item. The node holds a lock while it waits for the reader, so the sink must be
   * quick, and must not talk to the node. The link is good for nothing else afterwards.
   */
  Dump dump(Consumer<Item> sink) throws IOException;

  /**
   * Stores a claim under each key that holds nothing, and returns each CAS or {@link #NO_CLAIM}.
   */
  long[] claim(List<byte[]> keys) throws IOException;

  /**
   * Reads without touching the LRU. Gives null for a miss, and for an item that is stale or being
   * recached; a claim comes back as any other value.
   */
  List<@Nullable Value> read(List<byte[]> keys) throws IOException;

  /** Stores each value if its claim still stands, and returns how many did. */
  int fill(List<Fill> fills) throws IOException;

  /** Deletes the keys, and returns how many were there. */
  int delete(List<byte[]> keys) throws IOException;

  /** Deletes each item that is still at the given version, and returns how many were. */
  int deleteUnchanged(List<Version> versions) throws IOException;

  /** Empties the node, and returns false if it does not allow that. */
  boolean flush() throws IOException;

  /** Safe for any thread, and makes a call in progress fail. */
  @Override
  void close();
}
