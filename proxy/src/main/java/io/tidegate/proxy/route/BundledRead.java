package io.tidegate.proxy.route;

import io.tidegate.bundler.Bundler;
import io.tidegate.proxy.metrics.PoolCount;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One lookup in a replicated pool. The first round follows the bundler's plan. Keys that missed at
 * a copy then go to their homes together, and keys whose node failed go to their next replica. A
 * copy is refilled only once the home has shown that the key exists.
 */
final class BundledRead {
  private static final int NONE = -1;

  private final Epoch epoch;
  private final Replicas replicas;
  private final Lookup lookup;
  private final Reminders reminders;
  private final int[] slots;

  /** By key: the rank of the replica whose miss is final, or NONE once the key is answered. */
  private final int[] decider;

  /** By key: the server of the planned copy, if it missed. */
  private final int[] emptyCopy;

  private int unanswered;
  private boolean planned;

  BundledRead(Epoch epoch, Lookup lookup, Reminders reminders) {
    this.epoch = epoch;
    this.replicas = epoch.readable;
    this.lookup = lookup;
    this.reminders = reminders;
    unanswered = lookup.size();
    slots = new int[unanswered];
    decider = new int[unanswered];
    emptyCopy = new int[unanswered];
    for (int key = 0; key < unanswered; key++) {
      slots[key] = replicas.layout().slot(lookup.key(key));
      decider[key] = replicas.firstLive(slots[key], 0);
      emptyCopy[key] = NONE;
    }
  }

  void start(Bundler bundler) {
    String zone = lookup.zone();
    // Only the home's CAS token is of use.
    boolean homesOnly = (lookup.size() == 1 && zone == null) || lookup.wantsCas();
    if (homesOnly && lookup.enough() == lookup.size()) {
      askDeciders();
      return;
    }
    int[] live = new int[replicas.layout().width()];
    bundler.begin(replicas.serverCount());
    for (int slot : slots) {
      int count = replicas.live(slot, live);
      if (zone != null && !homesOnly) {
        count = replicas.narrow(live, count, zone);
      }
      bundler.add(live, homesOnly ? Math.min(count, 1) : count);
      for (int i = 0; i < count; i++) {
        if (replicas.node(live[i]).isContacted()) {
          bundler.prefer(live[i]);
        }
      }
    }
    planned = true;
    epoch.site.count(PoolCount.BUNDLED_REQUESTS);
    epoch.site.tally().add(PoolCount.BUNDLED_TRANSACTIONS, bundler.plan(lookup.enough()));
    boolean hitchhikes = epoch.config.hitchhike() && !homesOnly;
    Asks asks = new Asks(hitchhikes ? slots.length * live.length : slots.length);
    for (int key = 0; key < slots.length; key++) {
      int server = bundler.nodeOf(key);
      if (server == NONE) {
        continue;
      }
      asks.add(key, server);
      for (int i = hitchhikes ? replicas.live(slots[key], live) - 1 : NONE; i >= 0; i--) {
        if (live[i] != server && bundler.uses(live[i])) {
          asks.add(key, live[i]);
        }
      }
    }
    // Answers may start another read, which reuses the bundler, so they come after its last use.
    for (int key = 0, ask = 0; key < slots.length; key++) {
      if (!asks.has(ask, key)) {
        giveUp(key);
      }
      while (asks.has(ask, key)) {
        ask++;
      }
    }
    asks.send();
  }

  private void askDeciders() {
    Asks asks = new Asks(unanswered);
    for (int key = 0; key < slots.length; key++) {
      if (decider[key] == replicas.layout().width()) {
        giveUp(key);
      } else if (decider[key] != NONE) {
        asks.add(key, decidingServer(key));
      }
    }
    if (planned && asks.count > 0) {
      epoch.site.count(PoolCount.SECOND_ROUNDS);
      long nodes = Arrays.stream(asks.servers, 0, asks.count).distinct().count();
      epoch.site.tally().add(PoolCount.BUNDLED_TRANSACTIONS, nodes);
    }
    asks.send();
  }

  private int decidingServer(int key) {
    return replicas.layout().server(slots[key], decider[key]);
  }

  private boolean isOpen(int key) {
    return decider[key] != NONE && decider[key] < replicas.layout().width();
  }

  private void giveUp(int key) {
    decider[key] = NONE;
    unanswered--;
    lookup.fail(key);
  }

  private void found(int key, int server, @Nullable Item item) {
    int home = decidingServer(key);
    if (server != home) {
      reminders.readAtCopy(lookup.key(key), home);
    } else if (item != null
        && emptyCopy[key] != NONE
        && decider[key] == replicas.firstLive(slots[key], 0)) {
      Refill.onDemand(epoch, lookup.key(key), replicas.node(home), replicas.node(emptyCopy[key]));
    }
    decider[key] = NONE;
    unanswered--;
    lookup.answer(key, item);
  }

  /** One round's questions, grouped by key, with each key's planned server first. */
  private final class Asks {
    private final int[] keys;
    private final int[] servers;
    private int count;

    Asks(int capacity) {
      keys = new int[capacity];
      servers = new int[capacity];
    }

    void add(int key, int server) {
      keys[count] = key;
      servers[count++] = server;
    }

    boolean has(int ask, int key) {
      return ask >= 0 && ask < count && keys[ask] == key;
    }

    void send() {
      byte[][] names = new byte[count][];
      for (int ask = 0; ask < count; ask++) {
        names[ask] = lookup.key(keys[ask]);
      }
      Round round = new Round(names, this);
      for (int ask = 0; ask < count; ask++) {
        replicas.node(servers[ask]).get(round, ask);
        reminders.send(servers[ask]);
      }
    }
  }

  private final class Round extends Lookup {
    private final Asks asks;

    Round(byte[][] names, Asks asks) {
      super(names, lookup.wantsCas());
      this.asks = asks;
    }

    @Override
    protected void answered(int ask, @Nullable Item item) {
      int key = asks.keys[ask];
      int server = asks.servers[ask];
      if (!isOpen(key)) {
        return;
      }
      if (item != null || server == decidingServer(key)) {
        found(key, server, item);
      } else if (!asks.has(ask - 1, key)) {
        emptyCopy[key] = server;
      }
    }

    @Override
    protected void failed(int ask) {
      int key = asks.keys[ask];
      if (isOpen(key) && asks.servers[ask] == decidingServer(key)) {
        decider[key] = replicas.firstLive(slots[key], decider[key] + 1);
      }
    }

    @Override
    protected void done() {
      if (unanswered > 0) {
        askDeciders();
      }
    }
  }
}
