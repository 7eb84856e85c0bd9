package io.tidegate.config;

/** A pool's {@code balance} and {@code autoscale} blocks. */
public record TuningConfig(BalanceConfig balance, AutoscaleConfig autoscale) {
  public static final TuningConfig OFF =
      new TuningConfig(BalanceConfig.DEFAULT, AutoscaleConfig.DEFAULT);

  /** Whether any loop acts or advises, so that traffic is sampled. */
  public boolean samples() {
    return balance.hotKeys() != LoopMode.OFF || balance.cachelets() != LoopMode.OFF || traces();
  }

  /** Whether a loop needs to follow single keys from one request to the next. */
  public boolean traces() {
    return balance.slabs() != LoopMode.OFF || autoscale.mode() != LoopMode.OFF;
  }
}
