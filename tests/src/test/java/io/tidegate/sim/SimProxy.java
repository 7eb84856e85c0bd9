package io.tidegate.sim;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.view.Journal;
import io.tidegate.view.Lease;
import io.tidegate.view.Member;
import io.tidegate.view.Notes;
import io.tidegate.view.View;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** One proxy's data plane, from its start until it is killed. Its loops get a view one by one. */
final class SimProxy implements Member {
  /** Far above the keys of a run. The default filter takes longer to allocate than a run does. */
  private static final int WRITTEN_KEYS = 200;

  final World world;
  final String host;
  final BiConsumer<Address, String> suspect;
  final Lease lease;
  final Journal journal = new Journal(WRITTEN_KEYS);
  final List<SimLoop> loops = new ArrayList<>();

  private final List<Mailbox> mailboxes = new ArrayList<>();
  private PoolConfig config;

  SimProxy(World world, String host, View view, BiConsumer<Address, String> suspect, Lease lease) {
    this.lease = lease;
    this.world = world;
    this.host = host;
    this.suspect = suspect;
    config = world.configs.current();
    for (int i = world.events.between(1, 2); i > 0; i--) {
      loops.add(new SimLoop(this, loops.size(), view));
      mailboxes.add(new Mailbox(world));
    }
  }

  @Override
  public CompletableFuture<Notes> install(View view) {
    CompletableFuture<Notes> barrier = each(loop -> view).thenApply(done -> journal.drain());
    return world.sabotage == Sabotage.NO_NOTES ? barrier.thenApply(notes -> Notes.NONE) : barrier;
  }

  PoolConfig config() {
    return config;
  }

  void configure(PoolConfig next) {
    config = next;
    each(SimLoop::view);
  }

  void kill() {
    loops.forEach(SimLoop::kill);
  }

  private CompletableFuture<Void> each(Function<SimLoop, View> view) {
    PoolConfig settings = config;
    CompletableFuture<?>[] all = new CompletableFuture<?>[loops.size()];
    for (int i = 0; i < all.length; i++) {
      SimLoop loop = loops.get(i);
      CompletableFuture<Void> done = new CompletableFuture<>();
      Runnable install =
          () -> loop.install(view.apply(loop), settings).thenRun(() -> done.complete(null));
      mailboxes.get(i).post(() -> loop.strand.run(install));
      all[i] = done;
    }
    return CompletableFuture.allOf(all);
  }
}
