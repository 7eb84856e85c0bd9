package io.tidegate.migrator.link;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The connection over which a node is measured and its slabs are managed. Calls block, and come
 * from one thread. After an {@link IOException} it is dead.
 */
public final class TuningLink implements AutoCloseable {
  private static final int MAX_STATS = 10_000;

  private final Wire wire;

  /** The resolver gives the node's socket address, or null if its name has not resolved. */
  public TuningLink(Supplier<@Nullable SocketAddress> resolver, Access access, Duration timeout) {
    wire = new Wire(resolver, access, timeout);
  }

  public Vitals vitals() throws IOException {
    Map<String, String> stats = new HashMap<>();
    for (String command : List.of("stats", "stats settings", "stats slabs")) {
      String line = ask(command);
      for (int count = 0; line.startsWith("STAT "); count++) {
        if (count == MAX_STATS) {
          throw new ProtocolException("its stats have no end");
        }
        List<String> words = Splitter.on(' ').limit(3).splitToList(line);
        stats.putIfAbsent(words.get(1), words.get(words.size() - 1));
        line = wire.line();
      }
    }
    return new Vitals(Reports.stats(stats), stats);
  }

  /** Sets memcached's own moving of pages, which 0 turns off. Returns the node's answer. */
  public String automove(int level) throws IOException {
    return ask("slabs automove " + level);
  }

  /** Moves a page, and returns the node's answer: OK, BUSY, NOSPARE or an error. */
  public String reassign(int from, int to) throws IOException {
    return ask("slabs reassign " + from + " " + to);
  }

  private String ask(String command) throws IOException {
    wire.put(command + "\r\n").send();
    return wire.line();
  }

  @Override
  public void close() {
    wire.close();
  }
}
