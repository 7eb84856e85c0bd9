package io.tidegate.view;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Agreement within one process, kept across restarts if there is a state directory. Safe for any
 * thread.
 *
 * <p>While the state cannot be written, a change of layout neither begins nor advances, since a
 * restart would then look for keys in the wrong place. Failovers and rejoins go on, and the stored
 * view is marked as outdated, so that a restart purges every node before it reads one.
 */
public final class LocalAgreement implements Agreement {
  private static final System.Logger LOG = System.getLogger(LocalAgreement.class.getName());

  private final @Nullable StateFile file;
  private final List<Member> members = new ArrayList<>();
  private CompletableFuture<Notes> unreported = CompletableFuture.completedFuture(Notes.NONE);
  private @Nullable String unrecorded;
  private volatile View view;

  private LocalAgreement(View view, @Nullable StateFile file) {
    this.view = view;
    this.file = file;
  }

  /**
   * Restores the pool's stored view, or else adopts the configured layout as it is.
   *
   * @throws UncheckedIOException with a message for the operator, if the state cannot be read or
   *     written. A damaged or newer file is left as it is
   */
  public static LocalAgreement open(String pool, Layout.Spec configured, @Nullable Path stateDir) {
    StateFile file = stateDir == null ? null : new StateFile(stateDir, pool);
    try {
      View stored = file == null ? null : file.read();
      View view = stored != null ? stored : View.stable(1, new Layout(configured), Set.of());
      if (file != null) {
        file.write(view);
      }
      return new LocalAgreement(view, file);
    } catch (IOException e) {
      throw unusable(pool, e);
    }
  }

  /** The view that {@link #open} would restore, or null. Throws as that does. */
  public static @Nullable View stored(String pool, @Nullable Path stateDir) {
    try {
      return stateDir == null ? null : new StateFile(stateDir, pool).read();
    } catch (IOException e) {
      throw unusable(pool, e);
    }
  }

  /** Installs the current view in the member before it returns, and every later one. */
  public synchronized void attach(Member member) {
    members.add(member);
    unreported = unreported.thenCombine(member.install(view), Notes::plus);
  }

  @Override
  public View view() {
    return view;
  }

  @Override
  public synchronized CompletableFuture<Notes> publish(View next) {
    if (next.epoch() != view.epoch() + 1) {
      return CompletableFuture.failedFuture(
          new IllegalArgumentException("epoch " + next.epoch() + " cannot follow " + view.epoch()));
    }
    try {
      store(next);
    } catch (IOException e) {
      if (advancesLayout(next)) {
        return CompletableFuture.failedFuture(e);
      }
      goOnUnrecorded(e);
    }
    view = next;
    CompletableFuture<Notes> barrier = unreported;
    unreported = CompletableFuture.completedFuture(Notes.NONE);
    for (Member member : members) {
      barrier = barrier.thenCombine(member.install(next), Notes::plus);
    }
    return barrier;
  }

  @Override
  public synchronized @Nullable String catchUp() {
    if (unrecorded != null) {
      try {
        store(view);
      } catch (IOException e) {
        unrecorded = e.getMessage();
      }
    }
    return unrecorded;
  }

  private static UncheckedIOException unusable(String pool, IOException cause) {
    return new UncheckedIOException("pool " + pool + ": " + cause.getMessage(), cause);
  }

  private void store(View next) throws IOException {
    if (file != null) {
      file.write(next);
    }
    unrecorded = null;
  }

  private boolean advancesLayout(View next) {
    boolean staysOnOldHomes =
        view.phase().isReversible()
            && (next.phase().isReversible() || next.phase() == Phase.STABLE);
    return (view.changesLayout() || next.changesLayout())
        && next.phase() != view.phase()
        && !staysOnOldHomes;
  }

  private void goOnUnrecorded(IOException cause) {
    if (unrecorded == null) {
      LOG.log(Level.ERROR, "Going on without recording the view: " + cause.getMessage());
    }
    unrecorded = cause.getMessage();
    try {
      requireNonNull(file).markOutdated();
    } catch (IOException e) {
      LOG.log(
          Level.ERROR,
          "If the proxy stops before state_dir is writable, flush the pool's nodes: " + e);
    }
  }
}
