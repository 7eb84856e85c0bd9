package io.tidegate.proxy.protocol;

import io.tidegate.view.Claims;
import org.jspecify.annotations.Nullable;

/**
 * A get of one or more keys, on its way to the nodes. Each key is answered, or failed, exactly
 * once, in any order and possibly at once. Keys are always {@linkplain Keys#isText text}. Owned by
 * one event loop.
 */
public abstract class Lookup {
  private final byte[][] keys;
  private final boolean wantsCas;
  private double enough = 1;
  private @Nullable String zone;
  private int pending;
  private int hits;
  private @Nullable Observer observer;
  private long startedAt;

  /** Is told how a lookup ended. */
  public interface Observer {
    void finished(long startedAt, int keys, int hits);
  }

  protected Lookup(byte[][] keys, boolean wantsCas) {
    this.keys = keys;
    this.wantsCas = wantsCas;
    pending = keys.length;
  }

  /** A lookup made on behalf of another, with its options. */
  protected Lookup(byte[][] keys, Lookup parent) {
    this(keys, parent.wantsCas);
    enough = parent.enough;
    zone = parent.zone;
  }

  public final int size() {
    return keys.length;
  }

  public final byte[] key(int index) {
    return keys[index];
  }

  /** All the keys. The array must not be changed. */
  public final byte[][] keys() {
    return keys;
  }

  public final boolean wantsCas() {
    return wantsCas;
  }

  /** How many of the keys are worth asking for. */
  public final int enough() {
    return enough >= 1 ? keys.length : (int) Math.ceil(enough * keys.length - 1e-9);
  }

  public final void settleFor(double fraction) {
    enough = fraction;
  }

  /** The zone whose replicas should be asked first, if any. */
  public final @Nullable String zone() {
    return zone;
  }

  public final void prefer(String ownZone) {
    zone = ownZone;
  }

  public final void observe(Observer watcher, long now) {
    observer = watcher;
    startedAt = now;
  }

  /** Gives a key's item, or null for a miss. A claim becomes a miss here. */
  public final void answer(int index, @Nullable Item item) {
    boolean hit = item != null && !Claims.isClaim(item.flags(), item.value());
    hits += hit ? 1 : 0;
    answered(index, hit ? item : null);
    countDown();
  }

  /** Gives a key's large value, which is copied unless it can be passed on at once. */
  public final void lend(int index, Loan loan) {
    // A claim is never a value, even one that an append has made large.
    if (loan.flags() != Claims.FLAGS && forwards(index, loan)) {
      hits++;
      countDown();
    } else {
      answer(index, loan.copy());
    }
  }

  /** Says that no node answered for the key. */
  public final void fail(int index) {
    failed(index);
    countDown();
  }

  protected abstract void answered(int index, @Nullable Item item);

  /** May use up a value before it returns, in place of {@link #answered}. Says whether it did. */
  protected boolean forwards(int index, Loan loan) {
    return false;
  }

  protected void failed(int index) {
    answered(index, null);
  }

  /** Runs after the last key. */
  protected void done() {}

  private void countDown() {
    if (--pending == 0) {
      if (observer != null) {
        observer.finished(startedAt, keys.length, hits);
      }
      done();
    }
  }
}
