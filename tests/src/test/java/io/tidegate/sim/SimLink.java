package io.tidegate.sim;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.Version;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.NodeStats;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.view.Claims;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A coordinator's link. A call blocks by running the simulation until its replies are in. */
final class SimLink implements NodeLink {
  private static final String CLAIM = new String(Claims.body(), ISO_8859_1);
  private static final int ITEM_HEADER = 60;

  private final World world;
  private final Strand thread;
  private final long timeout;
  private final Network.Connection socket;
  private boolean dead;

  SimLink(World world, String host, Strand thread, Address node, Duration timeout) {
    this.world = world;
    this.thread = thread;
    this.timeout = timeout.toNanos();
    socket = world.network.connect(host, node, this::close);
  }

  @Override
  public void probe() throws IOException {
    ask(store -> true);
  }

  @Override
  public NodeStats stats() throws IOException {
    long time = world.events.unixSeconds();
    List<NodeStats.SlabClass> classes = List.of(new NodeStats.SlabClass(1024, 1));
    return ask(store -> new NodeStats(time, store.uptime(), store.keys().size(), true, 8, classes));
  }

  @Override
  public Dump dump(Consumer<Item> sink) throws IOException {
    if (ask(store -> world.events.chance(0.03))) {
      return Dump.BUSY;
    }
    ask(store -> store.keys().stream().map(key -> item(store, key)).toList()).forEach(sink);
    return Dump.DONE;
  }

  @Override
  public long[] claim(List<byte[]> keys) throws IOException {
    BiFunction<Store, byte[], Long> claim =
        (store, key) ->
            store.store('E', text(key), CLAIM, Claims.FLAGS, Claims.TTL_SECONDS, null)
                    == Store.Result.HD
                ? store.lastCas()
                : NO_CLAIM;
    return each("claim", keys, key -> key, claim).stream().mapToLong(Long::longValue).toArray();
  }

  @Override
  public List<@Nullable Value> read(List<byte[]> keys) throws IOException {
    return each("read", keys, key -> key, SimLink::value);
  }

  @Override
  public int fill(List<Fill> fills) throws IOException {
    BiFunction<Store, Fill, Store.Result> fill =
        (store, f) ->
            socket.node.fill(
                text(f.claim().key()),
                text(f.value().data()),
                f.value().flags(),
                f.ttl(),
                f.claim().cas());
    return done(each("fill", fills, f -> f.claim().key(), fill));
  }

  @Override
  public int delete(List<byte[]> keys) throws IOException {
    if (world.sabotage == Sabotage.NO_PURGE) {
      return 0;
    }
    return done(each("delete", keys, key -> key, (store, key) -> store.delete(text(key), null)));
  }

  @Override
  public int deleteUnchanged(List<Version> versions) throws IOException {
    return done(
        each("release", versions, Version::key, (s, v) -> s.delete(text(v.key()), v.cas())));
  }

  @Override
  public boolean flush() throws IOException {
    return ask(
        store -> {
          store.flush();
          return true;
        });
  }

  @Override
  public void close() {
    dead = true;
    socket.close();
  }

  private Item item(Store store, String key) {
    Store.Entry entry = requireNonNull(store.get(key));
    long lastAccess = world.events.unixSeconds();
    int size = ITEM_HEADER + entry.data().length();
    return new Item(key.getBytes(ISO_8859_1), lastAccess, true, size, entry.cas());
  }

  private static @Nullable Value value(Store store, byte[] key) {
    Store.Entry entry = store.get(text(key));
    return entry == null
        ? null
        : new Value(
            entry.data().getBytes(ISO_8859_1),
            entry.flags(),
            store.secondsLeft(entry),
            true,
            false);
  }

  private <T> T ask(Function<Store, T> request) throws IOException {
    return exchange(List.of(request)).get(0);
  }

  private <T, R> List<R> each(
      String verb, List<T> items, Function<T, byte[]> key, BiFunction<Store, T, R> request)
      throws IOException {
    List<Function<Store, R>> requests = new ArrayList<>();
    for (T item : items) {
      requests.add(
          store -> {
            R result = request.apply(store, item);
            String name = text(key.apply(item));
            world.events.trace(
                socket.node, () -> "coordinator: " + verb + " " + name + " -> " + store.get(name));
            return result;
          });
    }
    return exchange(requests);
  }

  private <R> List<R> exchange(List<Function<Store, R>> requests) throws IOException {
    List<R> results = new ArrayList<>();
    awaitTurn();
    if (dead) {
      throw new IOException("the link is closed");
    }
    for (Function<Store, R> request : requests) {
      socket.send(
          () -> {
            R result = request.apply(requireNonNull(socket.node.store()));
            return () -> results.add(result);
          });
    }
    world.events.await(() -> dead || results.size() == requests.size(), timeout);
    awaitTurn();
    if (dead || results.size() < requests.size()) {
      close();
      throw new IOException("no answer");
    }
    return results;
  }

  private void awaitTurn() {
    world.events.await(() -> dead || !thread.isPaused(), World.PATIENCE);
    if (thread.isDead()) {
      close();
    }
  }

  private static int done(List<Store.Result> results) {
    return Collections.frequency(results, Store.Result.HD);
  }

  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }
}
