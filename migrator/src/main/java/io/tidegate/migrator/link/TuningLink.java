package io.tidegate.migrator.link;

import java.io.IOException;
import java.util.Map;

/**
 * The connection over which a node is measured and its slabs are managed. Calls block, and come
 * from one thread. After an {@link IOException} it is dead.
 */
public final class TuningLink implements AutoCloseable {
  private final SocketLink link;

  public TuningLink(SocketLink link) {
    this.link = link;
  }

  public Vitals vitals() throws IOException {
    Map<String, String> stats = link.statLines();
    return new Vitals(Reports.stats(stats), stats);
  }

  /** Sets memcached's own moving of pages, which 0 turns off. Returns the node's answer. */
  public String automove(int level) throws IOException {
    return link.ask("slabs automove " + level);
  }

  /** Moves a page, and returns the node's answer: OK, BUSY, NOSPARE or an error. */
  public String reassign(int from, int to) throws IOException {
    return link.ask("slabs reassign " + from + " " + to);
  }

  @Override
  public void close() {
    link.close();
  }
}
