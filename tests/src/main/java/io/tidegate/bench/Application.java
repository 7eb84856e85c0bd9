package io.tidegate.bench;

import io.tidegate.config.Address;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.SplittableRandom;

/**
 * ElMem's web tier. A page needs 100 items, reads them with one multi-get, asks the database for
 * those that missed, and stores its answers. As in the paper, the page's response time is the mean
 * of its items' latencies. Every run asks for the same keys in the same order.
 */
final class Application {
  static final int KEYS_PER_PAGE = 100;

  private final Catalog catalog;
  private final Database database;
  private final Timeline timeline;
  private final Iterator<int[]> pages;
  private final double seconds;

  Application(Catalog catalog, int databaseRate, double seconds) {
    this.catalog = catalog;
    this.seconds = seconds;
    pages = catalog.gets(new SplittableRandom(3), KEYS_PER_PAGE).iterator();
    database = new Database(databaseRate);
    timeline = new Timeline(seconds);
  }

  Timeline run(Address proxy, int pagesPerSecond) throws IOException {
    try (Load load = new Load(proxy, 32, Page::new)) {
      load.openLoop(seconds, pagesPerSecond);
    }
    return timeline;
  }

  /** Each batch stores what the database has answered since the last, then reads a page. */
  private final class Page implements Client {
    private final List<Integer> missed = new ArrayList<>();
    private final Client reader = new CheckingClient(catalog.values(), pages, missed::add);
    private Client storer = reader;
    private boolean storing;
    private long due;

    @Override
    public void request(ByteBuffer out, Tally tally) {
      due = tally.due - tally.start;
      var answers = database.answered(now(tally)).stream().mapToInt(key -> key).iterator();
      storing = answers.hasNext();
      storer = new StoringClient(catalog.values(), answers);
      while (answers.hasNext()) {
        storer.request(out, tally);
      }
      reader.request(out, tally);
    }

    @Override
    public boolean reply(ByteBuffer in, Tally tally) {
      storing = storing && !storer.reply(in, tally);
      if (storing || !reader.reply(in, tally)) {
        return false;
      }
      long now = now(tally);
      long waited = missed.stream().mapToLong(key -> database.query(key, now) - now).sum();
      timeline.record(
          due, KEYS_PER_PAGE, missed.size(), now - due + Math.max(0, waited) / KEYS_PER_PAGE);
      missed.clear();
      return true;
    }

    private long now(Tally tally) {
      return System.nanoTime() - tally.start;
    }
  }
}
