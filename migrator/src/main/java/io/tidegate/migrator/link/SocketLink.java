package io.tidegate.migrator.link;

import com.google.common.base.Splitter;
import io.tidegate.config.Address;
import io.tidegate.view.Claims;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A link that speaks memcached's text and meta protocols over TCP or a Unix socket. */
public final class SocketLink implements NodeLink {
  /** Requests go out in windows that fit a socket's buffer, or both ends could block on writing. */
  private static final int WINDOW_BYTES = 32 * 1024;

  /** One read keeps no more than this. Further values count as misses. */
  private static final int MAX_READ_BYTES = 32 << 20;

  private static final int MAX_STATS = 10_000;
  private static final int MAX_KEY = 250;
  private static final int MAX_BINARY_KEY = MAX_KEY / 4 * 3;
  private static final byte[] CLAIM_BODY = Claims.body();
  private static final String CLAIM =
      " ME c T" + Claims.TTL_SECONDS + " F" + Integer.toUnsignedString(Claims.FLAGS);

  /** A second dump can block one of the node's workers, and pools may share a node. */
  private static final Set<SocketAddress> DUMPING = ConcurrentHashMap.newKeySet();

  private final Wire wire;
  private long readBytes;

  private interface Reply {
    void take(int index, String line) throws IOException;
  }

  /**
   * Makes a link, which connects on first use.
   *
   * @param resolver gives the node's socket address, or null if its name has not resolved
   * @param timeout how long the node may be silent
   */
  public SocketLink(Supplier<@Nullable SocketAddress> resolver, Access access, Duration timeout) {
    wire = new Wire(resolver, access, timeout);
  }

  /** A link to a pool's node. The resolver is not asked about a Unix socket. */
  public static SocketLink to(
      Address node,
      Function<Address, @Nullable SocketAddress> resolver,
      Access access,
      Duration timeout) {
    return new SocketLink(
        () -> node.isUnix() ? UnixDomainSocketAddress.of(node.host()) : resolver.apply(node),
        access,
        timeout);
  }

  /** The lines that answer a command, up to its {@code END}, an error, or the limit. */
  public List<String> lines(String command, int limit) throws IOException {
    List<String> lines = new ArrayList<>(List.of(ask(command)));
    while (lines.size() < limit && !lines.get(lines.size() - 1).matches("END|\\w*ERROR.*")) {
      lines.add(wire.line());
    }
    return lines;
  }

  @Override
  public void probe() throws IOException {
    expect(ask("version"), "VERSION");
  }

  @Override
  public NodeStats stats() throws IOException {
    return Reports.stats(statLines());
  }

  /** The merged replies to {@code stats}, {@code stats settings} and {@code stats slabs}. */
  Map<String, String> statLines() throws IOException {
    Map<String, String> stats = new HashMap<>();
    for (String command : List.of("stats", "stats settings", "stats slabs")) {
      String line = ask(command);
      for (int count = 0; line.startsWith("STAT ") && count < MAX_STATS; count++) {
        List<String> words = Splitter.on(' ').limit(3).splitToList(line);
        stats.putIfAbsent(words.get(1), words.get(words.size() - 1));
        line = wire.line();
      }
      expect(line, "END", "ERROR", "CLIENT_ERROR");
    }
    return stats;
  }

  @Override
  public Dump dump(Consumer<Item> sink) throws IOException {
    SocketAddress peer = wire.peer();
    if (!DUMPING.add(peer)) {
      return Dump.BUSY;
    }
    try {
      // Walking the LRUs instead of the hash table misses items that are read meanwhile.
      String line = ask("lru_crawler metadump hash");
      if (line.equals("OK")) {
        line = wire.line();
      }
      if (line.startsWith("BUSY") || line.contains("try again")) {
        return Dump.BUSY;
      }
      if (line.matches("(CLIENT_ERROR|BADCLASS|ERROR)(?! Too many).*")) {
        return Dump.REFUSED;
      }
      while (line.startsWith("key=")) {
        sink.accept(Reports.item(line));
        line = wire.line();
      }
      expect(line, "END", "NOTSTARTED");
      return Dump.DONE;
    } finally {
      DUMPING.remove(peer);
    }
  }

  @Override
  public long[] claim(List<byte[]> keys) throws IOException {
    long[] claims = new long[keys.size()];
    exchange(
        keys,
        key -> key,
        key -> store(key, !isText(key), CLAIM_BODY, CLAIM),
        (index, line) -> {
          expect(line, "HD", "OK", "NS", "SERVER_ERROR");
          claims[index] = succeeded(line) ? number(line, " c") : NO_CLAIM;
        });
    return claims;
  }

  @Override
  public List<@Nullable Value> read(List<byte[]> keys) throws IOException {
    List<@Nullable Value> values = new ArrayList<>(Collections.nCopies(keys.size(), null));
    List<Version> won = new ArrayList<>();
    readBytes = 0;
    exchange(
        keys,
        key -> key,
        key -> meta("mg ", key, isText(key) ? " v f t h c u k" : " v f t h c u"),
        (index, line) -> {
          expect(line, "VA ", "EN", "SERVER_ERROR");
          if (line.startsWith("VA ")) {
            values.set(index, value(line));
            noteWin(line, keys.get(index), won);
          }
        });
    giveBack(won);
    return values;
  }

  private @Nullable Value value(String line) throws IOException {
    int length = (int) number(line, "VA ");
    if (length < 0) {
      throw unexpected(line);
    }
    boolean keep =
        readBytes + length <= MAX_READ_BYTES
            && !(line.contains(" X") || line.contains(" Z") || line.contains(" W"));
    byte[] data = keep ? new byte[length] : null;
    wire.block(length, data);
    if (data == null) {
      return null;
    }
    readBytes += length;
    // An item that expires during the read reports a time that has wrapped around.
    long left = line.contains(" t-1") ? -1 : Math.max(0, (int) number(line, " t"));
    return new Value(
        data, (int) number(line, " f"), left, line.contains(" h1"), line.contains(" b"));
  }

  @Override
  public int fill(List<Fill> fills) throws IOException {
    BitSet stored = new BitSet();
    exchange(
        fills,
        fill -> fill.claim().key(),
        fill -> {
          byte[] key = fill.claim().key();
          Value value = fill.value();
          String flags = " T" + fill.ttl() + " F" + Integer.toUnsignedString(value.flags());
          store(
              key, value.binaryKey() || !isText(key), value.data(), against(fill.claim()) + flags);
        },
        (index, line) -> {
          expect(line, "HD", "OK", "EX", "NF", "NS", "SERVER_ERROR");
          stored.set(index, succeeded(line));
        });
    markFetched(
        stored.stream()
            .mapToObj(fills::get)
            .filter(fill -> fill.value().fetched())
            .map(fill -> fill.claim().key())
            .toList());
    return stored.cardinality();
  }

  /** An item that was read at its source keeps that mark, for the LRU and for the next resize. */
  private void markFetched(List<byte[]> keys) throws IOException {
    List<Version> won = new ArrayList<>();
    exchange(
        keys,
        key -> key,
        key -> meta("mg ", key, " c"),
        (index, line) -> noteWin(line, keys.get(index), won));
    giveBack(won);
  }

  private static void noteWin(String line, byte[] key, List<Version> won) throws IOException {
    if (line.contains(" W")) {
      won.add(new Version(key, number(line, " c")));
    }
  }

  /** Returns the right to recache, which a read of a stale item takes from the clients. */
  private void giveBack(List<Version> won) throws IOException {
    deleteAll(won, Version::key, version -> meta("md ", version.key(), " I" + against(version)));
  }

  @Override
  public int delete(List<byte[]> keys) throws IOException {
    return deleteAll(
        keys,
        key -> key,
        key -> {
          if (isText(key)) {
            wire.put("delete ").put(key).put("\r\n");
          } else {
            meta("md ", key, "");
          }
        });
  }

  @Override
  public int deleteUnchanged(List<Version> versions) throws IOException {
    return deleteAll(
        versions, Version::key, version -> meta("md ", version.key(), against(version)));
  }

  private <T> int deleteAll(List<T> items, Function<T, byte[]> keyOf, Consumer<T> request)
      throws IOException {
    BitSet deleted = new BitSet();
    exchange(
        items,
        keyOf,
        request,
        (index, line) -> {
          expect(line, "DELETED", "NOT_FOUND", "HD", "OK", "NF", "EX");
          deleted.set(index, line.equals("DELETED") || succeeded(line));
        });
    return deleted.cardinality();
  }

  @Override
  public boolean flush() throws IOException {
    String line = ask("flush_all");
    expect(line, "OK", "CLIENT_ERROR");
    return line.equals("OK");
  }

  @Override
  public void close() {
    wire.close();
  }

  /** Pipelines a request for each item, but for keys that no proxy could ask for either. */
  private <T> void exchange(
      List<T> items, Function<T, byte[]> keyOf, Consumer<T> request, Reply reply)
      throws IOException {
    int next = 0;
    while (next < items.size()) {
      BitSet sent = new BitSet();
      for (; next < items.size() && wire.unsent() < WINDOW_BYTES; next++) {
        byte[] key = keyOf.apply(items.get(next));
        if (key.length <= MAX_BINARY_KEY || (key.length <= MAX_KEY && isText(key))) {
          request.accept(items.get(next));
          sent.set(next);
        }
      }
      wire.send();
      for (int index = sent.nextSetBit(0); index >= 0; index = sent.nextSetBit(index + 1)) {
        reply.take(index, wire.line());
      }
    }
  }

  /** Sends a command, and returns the first line of its answer. */
  String ask(String command) throws IOException {
    wire.put(command).put("\r\n").send();
    String line = wire.line();
    if (Access.isChallenge(line)) {
      throw new AccessException("it requires a login; give the pool an auth block");
    }
    return line;
  }

  private void meta(String command, byte[] key, String flags) {
    boolean binary = !isText(key);
    wire.put(command).put(spell(key, binary)).put(flags).put(binary ? " b\r\n" : "\r\n");
  }

  private void store(byte[] key, boolean binary, byte[] data, String flags) {
    wire.put("ms ").put(spell(key, binary)).put(" " + data.length + flags);
    wire.put(binary ? " b\r\n" : "\r\n").put(data).put("\r\n");
  }

  private static byte[] spell(byte[] key, boolean binary) {
    return binary ? Base64.getEncoder().encode(key) : key;
  }

  private static String against(Version version) {
    return " C" + Long.toUnsignedString(version.cas());
  }

  private static boolean isText(byte[] key) {
    for (byte b : key) {
      if (b == ' ' || b == '\n' || b == 0) {
        return false;
      }
    }
    return true;
  }

  /** Before 1.6.10, the meta commands said OK for HD. */
  private static boolean succeeded(String line) {
    return line.startsWith("HD") || line.startsWith("OK");
  }

  private static long number(String line, String prefix) throws ProtocolException {
    int at = line.indexOf(prefix);
    int end = line.indexOf(' ', at + prefix.length());
    try {
      if (at >= 0) {
        return Long.parseUnsignedLong(
            line, at + prefix.length(), end < 0 ? line.length() : end, 10);
      }
    } catch (NumberFormatException e) {
      throw unexpected(line);
    }
    throw unexpected(line);
  }

  private static void expect(String line, String... prefixes) throws ProtocolException {
    for (String prefix : prefixes) {
      if (line.startsWith(prefix)) {
        return;
      }
    }
    throw unexpected(line);
  }

  private static ProtocolException unexpected(String line) {
    String shown = line.substring(0, Math.min(line.length(), 80)).replaceAll("[^ -~]", "?");
    return new ProtocolException("it answered \"" + shown + "\"");
  }
}
